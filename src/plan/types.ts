/** Spark's data types as immutable data. The public classes in `src/api` convert to and from these. */

export type IntegralKind = "byte" | "short" | "integer" | "long";
export type YearMonthField = "year" | "month";
export type DayTimeField = "day" | "hour" | "minute" | "second";

export type SimpleKind =
  | "null"
  | "boolean"
  | IntegralKind
  | "float"
  | "double"
  | "string"
  | "binary"
  | "date"
  | "timestamp"
  | "timestampNtz"
  | "calendarInterval"
  | "variant";

interface SimpleType<Kind extends SimpleKind> {
  readonly kind: Kind;
  /** Of a string from Spark: the name of the type, such as `time(6)`, whose values it spells. */
  readonly standsFor?: string;
}

export interface DecimalType {
  readonly kind: "decimal";
  readonly precision: number;
  readonly scale: number;
}

export interface YearMonthType {
  readonly kind: "yearMonthInterval";
  readonly start: YearMonthField;
  readonly end: YearMonthField;
}

export interface DayTimeType {
  readonly kind: "dayTimeInterval";
  readonly start: DayTimeField;
  readonly end: DayTimeField;
}

export interface ArrayType {
  readonly kind: "array";
  readonly element: DataType;
  readonly containsNull: boolean;
}

export interface MapType {
  readonly kind: "map";
  readonly key: DataType;
  readonly value: DataType;
  readonly valueContainsNull: boolean;
}

export interface StructField {
  readonly name: string;
  readonly type: DataType;
  readonly nullable: boolean;
  readonly comment?: string;
}

export interface StructType {
  readonly kind: "struct";
  readonly fields: readonly StructField[];
}

export type DataType =
  | { readonly [Kind in SimpleKind]: SimpleType<Kind> }[SimpleKind]
  | DecimalType
  | YearMonthType
  | DayTimeType
  | ArrayType
  | MapType
  | StructType;

export const MAX_DECIMAL_PRECISION = 38;

export const NULL: DataType = { kind: "null" };
export const BOOLEAN: DataType = { kind: "boolean" };
export const BYTE: DataType = { kind: "byte" };
export const SHORT: DataType = { kind: "short" };
export const INT: DataType = { kind: "integer" };
export const LONG: DataType = { kind: "long" };
export const FLOAT: DataType = { kind: "float" };
export const DOUBLE: DataType = { kind: "double" };
export const STRING: DataType = { kind: "string" };
export const BINARY: DataType = { kind: "binary" };
export const DATE: DataType = { kind: "date" };
export const TIMESTAMP: DataType = { kind: "timestamp" };
export const TIMESTAMP_NTZ: DataType = { kind: "timestampNtz" };
export const CALENDAR_INTERVAL: DataType = { kind: "calendarInterval" };
export const VARIANT: DataType = { kind: "variant" };
export const YEAR_MONTH: YearMonthType = { kind: "yearMonthInterval", start: "year", end: "month" };
export const DAY_TIME: DayTimeType = { kind: "dayTimeInterval", start: "day", end: "second" };

export function decimalOf(precision: number, scale: number): DecimalType {
  return { kind: "decimal", precision, scale };
}

export function arrayOf(element: DataType, containsNull = true): ArrayType {
  return { kind: "array", element, containsNull };
}

export function mapOf(key: DataType, value: DataType, valueContainsNull = true): MapType {
  return { kind: "map", key, value, valueContainsNull };
}

export function fieldOf(name: string, type: DataType, nullable = true): StructField {
  return { name, type, nullable };
}

export function structOf(fields: readonly StructField[]): StructType {
  return { kind: "struct", fields };
}

export function isIntegral(type: DataType): type is DataType & { kind: IntegralKind } {
  return type.kind === "byte" || type.kind === "short" || type.kind === "integer" || type.kind === "long";
}

export function isFloating(type: DataType): boolean {
  return type.kind === "float" || type.kind === "double";
}

export function isNumeric(type: DataType): boolean {
  return isIntegral(type) || isFloating(type) || type.kind === "decimal";
}

export function isTimestamp(type: DataType): boolean {
  return type.kind === "timestamp" || type.kind === "timestampNtz";
}

export function childTypes(type: DataType): readonly DataType[] {
  if (type.kind === "array") return [type.element];
  if (type.kind === "map") return [type.key, type.value];
  return type.kind === "struct" ? type.fields.map((field) => field.type) : [];
}

/** Whether `type`, or any type nested in it, passes `test`. */
export function containsType(type: DataType, test: (type: DataType) => boolean): boolean {
  return test(type) || childTypes(type).some((child) => containsType(child, test));
}

/** Equality that ignores nullability and the letter case of field names, as Spark's `sameType` does. */
export function sameType(a: DataType, b: DataType): boolean {
  return a === b || (a.kind === b.kind && simpleString(a).toLowerCase() === simpleString(b).toLowerCase());
}

/** The same type with every field, element and map value nullable, as file sources force it. */
export function asNullable<T extends DataType>(type: T): T;
export function asNullable(type: DataType): DataType {
  if (type.kind === "array") return arrayOf(asNullable(type.element));
  if (type.kind === "map") return mapOf(asNullable(type.key), asNullable(type.value));
  if (type.kind !== "struct") return type;
  return structOf(type.fields.map((field) => ({ ...field, type: asNullable(field.type), nullable: true })));
}

const SIMPLE_NAMES: Partial<Record<SimpleKind, string>> = {
  null: "void",
  byte: "tinyint",
  short: "smallint",
  integer: "int",
  long: "bigint",
  timestampNtz: "timestamp_ntz",
  calendarInterval: "interval",
};

/** Spark's short text for a type: `struct<a:int,b:array<string>>`. */
export function simpleString(type: DataType): string {
  switch (type.kind) {
    case "decimal":
      return `decimal(${type.precision},${type.scale})`;
    case "yearMonthInterval":
    case "dayTimeInterval":
      return type.start === type.end ? `interval ${type.start}` : `interval ${type.start} to ${type.end}`;
    case "array":
      return `array<${simpleString(type.element)}>`;
    case "map":
      return `map<${simpleString(type.key)},${simpleString(type.value)}>`;
    case "struct":
      return `struct<${type.fields.map((field) => `${field.name}:${simpleString(field.type)}`).join(",")}>`;
    default:
      return type.standsFor ?? SIMPLE_NAMES[type.kind] ?? type.kind;
  }
}

/** A type as checkpoints store it: without the names of fields, which may change freely. */
export function namelessString(type: DataType): string {
  return childTypes(type).length ? `${type.kind}<${childTypes(type).map(namelessString).join(",")}>` : simpleString(type);
}

export function backquote(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

/** Backquotes a name unless SQL can take it bare. */
export function quoteIfNeeded(name: string): string {
  return /^[A-Za-z_][A-Za-z0-9_]*$/.test(name) ? name : backquote(name);
}

/** Text as a string literal of Spark SQL. */
export function quoteString(text: string): string {
  return `'${text.replace(/['\\]/g, "\\$&")}'`;
}

/** A type as SQL and Spark's messages spell it: `STRUCT<a: INT, b: ARRAY<STRING>>`. */
export function sqlString(type: DataType): string {
  switch (type.kind) {
    case "array":
      return `ARRAY<${sqlString(type.element)}>`;
    case "map":
      return `MAP<${sqlString(type.key)}, ${sqlString(type.value)}>`;
    case "struct": {
      const field = ({ name, type, nullable }: StructField): string =>
        `${quoteIfNeeded(name)}: ${sqlString(type)}${nullable ? "" : " NOT NULL"}`;
      return `STRUCT<${type.fields.map(field).join(", ")}>`;
    }
    default:
      return simpleString(type).toUpperCase();
  }
}
