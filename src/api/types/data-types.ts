import { SparkError } from "../../plan/errors.js";
import * as plan from "../../plan/types.js";
import { parseDataType, parseSchema } from "../../sql/index.js";
import { typeOfJson } from "../../sql/type-json.js";
import { flag, integer, text, withOptionalCall, wrongArgument } from "../arguments.js";
import { INSPECT, TYPE } from "../internals.js";
import { fieldDdl, jsonValue, treeString, typeName } from "./type-text.js";

/** A type, or its DDL text such as `"array<int>"`. */
export type DataTypeLike = DataType | string;
/** A schema, or its DDL text such as `"time TIMESTAMP, temp STRING"`. */
export type SchemaLike = StructType | string;

/** The type of a column. */
export class DataType {
  /** @internal */
  readonly [TYPE]: plan.DataType;

  /** Use a named type such as `StringType`, or `DataType.fromDDL`. */
  constructor(...notForUsers: never);
  /** @internal */
  constructor(type: plan.DataType);
  constructor(type: plan.DataType) {
    this[TYPE] = type;
  }

  /** Reads a type such as `"map<string,int>"`, or a list of fields such as `"a INT, b STRING"`. */
  static fromDDL(ddl: string): DataType {
    return publicType(planType(ddl));
  }

  /** Reads what `json()` or `jsonValue()` gave. */
  static fromJson(json: string | object): DataType {
    return publicType(typeOfJson(typeof json === "string" ? parsedJson(json) : json));
  }

  /** Spark's short text for the type: `struct<a:int>`. */
  simpleString(): string {
    return plan.simpleString(this[TYPE]);
  }

  /** The type as SQL spells it: `STRUCT<a: INT>`. */
  sql(): string {
    return plan.sqlString(this[TYPE]);
  }

  /** The name that `printSchema` uses: `integer`, `long`, `array`. */
  typeName(): string {
    return typeName(this[TYPE]);
  }

  /** The type in Spark's JSON form, as a value. */
  jsonValue(): unknown {
    return jsonValue(this[TYPE]);
  }

  /** The type in Spark's JSON form, as text. */
  json(): string {
    return JSON.stringify(this.jsonValue());
  }

  /** Whether both are the same type, with the same names and nullability. */
  equals(other: DataType): boolean {
    return other instanceof DataType && this.json() === other.json();
  }

  /** The same as `simpleString()`. */
  toString(): string {
    return this.simpleString();
  }

  /** @internal */
  [INSPECT](): string {
    return this.simpleString();
  }
}

/** An exact number of `precision` digits, `scale` of them after the point. Its values are strings. */
export class DecimalType extends DataType {
  constructor(
    readonly precision: number = 10,
    readonly scale: number = 0,
  ) {
    super(parseDataType(`decimal(${integer(precision, "A precision", 1)},${integer(scale, "A scale", 0)})`));
  }
}

/** A list of values of one type. */
export class ArrayType extends DataType {
  /** The type of the elements. */
  readonly elementType: DataType;

  constructor(
    elementType: DataTypeLike,
    readonly containsNull: boolean = true,
  ) {
    super(plan.arrayOf(planType(elementType), flag(containsNull, "containsNull")));
    this.elementType = asType(elementType);
  }
}

/** Values by key. Its values are `Map`s. */
export class MapType extends DataType {
  /** The type of the keys. */
  readonly keyType: DataType;
  /** The type of the values. */
  readonly valueType: DataType;

  constructor(
    keyType: DataTypeLike,
    valueType: DataTypeLike,
    readonly valueContainsNull: boolean = true,
  ) {
    super(plan.mapOf(planType(keyType), planType(valueType), flag(valueContainsNull, "valueContainsNull")));
    this.keyType = asType(keyType);
    this.valueType = asType(valueType);
  }
}

/** One named field of a `StructType`. */
export class StructField {
  /** The field's type. */
  readonly dataType: DataType;

  constructor(
    readonly name: string,
    dataType: DataTypeLike,
    readonly nullable: boolean = true,
    readonly metadata: { readonly comment?: string } = {},
  ) {
    text(name, "A field's name");
    flag(nullable, "nullable");
    this.dataType = asType(dataType);
  }

  /** The field as `name:type`. */
  simpleString(): string {
    return `${this.name}:${this.dataType.simpleString()}`;
  }

  /** The field as in `CREATE TABLE`. */
  toDDL(): string {
    return fieldDdl(planField(this));
  }
}

/** A schema, or the type of a nested record. */
export class StructType extends DataType {
  /** The fields, in order. */
  readonly fields: readonly StructField[];

  constructor(fields: readonly StructField[] = []) {
    if (!Array.isArray(fields) || !fields.every((field) => field instanceof StructField)) {
      throw wrongArgument("A StructType's fields", "an array of StructField", fields);
    }
    super(plan.structOf(fields.map(planField)));
    this.fields = [...fields];
  }

  /** Reads a list of fields such as `"a INT, b STRING"`. */
  static override fromDDL(ddl: string): StructType {
    return publicSchema(planSchema(ddl).fields);
  }

  /** Reads what a schema's `json()` or `jsonValue()` gave. */
  static override fromJson(json: string | object): StructType {
    const type = DataType.fromJson(json);
    if (type instanceof StructType) return type;
    throw wrongArgument("The JSON", "that of a struct", type);
  }

  /** The names of the fields. */
  get names(): string[] {
    return this.fields.map((field) => field.name);
  }

  /** The number of fields. */
  get length(): number {
    return this.fields.length;
  }

  /** A new schema with one more field. As in Scala, this one stays as it is. */
  add(field: StructField): StructType;
  add(name: string, dataType: DataTypeLike, nullable?: boolean, comment?: string): StructType;
  add(field: StructField | string, dataType?: DataTypeLike, nullable = true, comment?: string): StructType {
    const metadata = typeof comment === "string" ? { comment } : comment;
    const added = field instanceof StructField ? field : new StructField(field, dataType as DataTypeLike, nullable, metadata);
    return new StructType([...this.fields, added]);
  }

  /** The names of the fields. */
  fieldNames(): string[] {
    return this.names;
  }

  /** The position of a field, counted from 0. */
  fieldIndex(name: string): number {
    const index = this.names.indexOf(name);
    if (index < 0) throw new SparkError("FIELD_NOT_FOUND", `No such struct field ${name} in ${this.names.join(", ")}.`);
    return index;
  }

  /** The field of this name or at this position: PySpark's `schema["name"]` and Scala's `schema("name")`. */
  apply(nameOrIndex: string | number): StructField {
    const field = this.fields[typeof nameOrIndex === "number" ? nameOrIndex : this.fieldIndex(nameOrIndex)];
    if (!field) throw wrongArgument("A field's position", `from 0 to ${this.length - 1}`, nameOrIndex);
    return field;
  }

  /** The fields, for `for … of`. */
  [Symbol.iterator](): Iterator<StructField> {
    return this.fields.values();
  }

  /** The fields as in `CREATE TABLE`: `a INT,b STRING`. */
  toDDL(): string {
    return this.fields.map((field) => field.toDDL()).join(",");
  }

  /** The tree that `printSchema` prints, down to `maxDepth` levels. */
  treeString(maxDepth = 0): string {
    return treeString(this.fields.map(planField), integer(maxDepth, "The depth") > 0 ? maxDepth : Number.POSITIVE_INFINITY);
  }
}

/** Text that is no JSON may be a type's bare name, as `jsonValue()` gives it. */
function parsedJson(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return json;
  }
}

function planField({ name, dataType, nullable, metadata }: StructField): plan.StructField {
  return { name, type: dataType[TYPE], nullable, ...(metadata?.comment === undefined ? {} : { comment: metadata.comment }) };
}

function asType(type: DataTypeLike): DataType {
  return type instanceof DataType ? type : publicType(planType(type));
}

export function planType(type: DataTypeLike): plan.DataType {
  if (type instanceof DataType) return type[TYPE];
  if (typeof type !== "string") throw wrongArgument("A type", 'a DataType or DDL text such as "array<int>"', type);
  return parseDataType(type);
}

export function planSchema(schema: SchemaLike, what = "A schema"): plan.StructType {
  if (typeof schema === "string") return parseSchema(schema);
  if (schema instanceof StructType) return schema[TYPE] as plan.StructType;
  throw wrongArgument(what, 'a StructType or DDL text such as "id INT, name STRING"', schema);
}

export function publicSchema(fields: readonly plan.StructField[]): StructType {
  const publicField = ({ name, type, nullable, comment }: plan.StructField): StructField =>
    new StructField(name, publicType(type), nullable, comment === undefined ? {} : { comment });
  return new StructType(fields.map(publicField));
}

/** A type without parameters, which may be written `StringType`, `StringType()` or `new StringType()`. */
export type SimpleType = DataType & (() => DataType) & (new () => DataType);

const simpleTypes = new Map<string, SimpleType>();

/** One object per type, so that `field.dataType === StringType` holds, as does `instanceof`. */
export function simpleType(type: plan.DataType): SimpleType {
  const name = plan.simpleString(type);
  const known = simpleTypes.get(name);
  if (known) return known;
  const isOfKind = (value: unknown): boolean => value instanceof DataType && value[TYPE].kind === type.kind;
  const made = Object.assign(withOptionalCall(new DataType(type)), { [Symbol.hasInstance]: isOfKind });
  simpleTypes.set(name, made);
  return made;
}

export function publicType(type: plan.DataType): DataType {
  if (type.kind === "decimal") return new DecimalType(type.precision, type.scale);
  if (type.kind === "array") return new ArrayType(publicType(type.element), type.containsNull);
  if (type.kind === "map") return new MapType(publicType(type.key), publicType(type.value), type.valueContainsNull);
  return type.kind === "struct" ? publicSchema(type.fields) : simpleType(type);
}
