import { unsupported } from "../plan/errors.js";
import * as T from "../plan/types.js";
import { type Cursor, keywords } from "./cursor.js";

const NAMED_TYPES = new Map<string, T.DataType>(
  Object.entries({
    BOOLEAN: T.BOOLEAN,
    TINYINT: T.BYTE,
    BYTE: T.BYTE,
    SMALLINT: T.SHORT,
    SHORT: T.SHORT,
    INT: T.INT,
    INTEGER: T.INT,
    BIGINT: T.LONG,
    LONG: T.LONG,
    FLOAT: T.FLOAT,
    REAL: T.FLOAT,
    DOUBLE: T.DOUBLE,
    DATE: T.DATE,
    TIMESTAMP: T.TIMESTAMP,
    TIMESTAMP_LTZ: T.TIMESTAMP,
    TIMESTAMP_NTZ: T.TIMESTAMP_NTZ,
    STRING: T.STRING,
    BINARY: T.BINARY,
    VOID: T.NULL,
    VARIANT: T.VARIANT,
  }),
);
const MISSING_TYPES = keywords("TIME GEOMETRY GEOGRAPHY");

export const YEAR_MONTH_FIELDS: readonly T.YearMonthField[] = ["year", "month"];
export const DAY_TIME_FIELDS: readonly T.DayTimeField[] = ["day", "hour", "minute", "second"];

function span<Field extends string>(
  fields: readonly Field[],
  from: string,
  to: string,
): { start: Field; end: Field } | undefined {
  const start = fields.indexOf(from as Field);
  const end = fields.indexOf(to as Field);
  return start >= 0 && end >= start ? { start: fields[start], end: fields[end] } : undefined;
}

/** The interval type from one field to another, if there is one. */
export function intervalType(from: string, to: string): T.YearMonthType | T.DayTimeType | undefined {
  const months = span(YEAR_MONTH_FIELDS, from, to);
  if (months) return { kind: "yearMonthInterval", ...months };
  const time = span(DAY_TIME_FIELDS, from, to);
  return time && { kind: "dayTimeInterval", ...time };
}

/** `DAY` or `DAY TO SECOND`. */
export function intervalFields(cursor: Cursor): T.YearMonthType | T.DayTimeType {
  const token = cursor.peek();
  const from = cursor.word().toLowerCase();
  const to = cursor.accept("TO") ? cursor.word().toLowerCase() : undefined;
  const type = from === to ? undefined : intervalType(from, to ?? from);
  if (type) return type;
  throw cursor.error("INVALID_INTERVAL_FORMAT.UNSUPPORTED_FROM_TO_EXPRESSION", `No interval runs from ${from} to ${to}.`, token);
}

export function decimalType(cursor: Cursor, precision: number, scale: number): T.DecimalType {
  if (precision > T.MAX_DECIMAL_PRECISION) {
    const message = `Decimal precision ${precision} exceeds max precision ${T.MAX_DECIMAL_PRECISION}.`;
    throw cursor.error("DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION", message, cursor.peek(-1));
  }
  if (scale > precision) {
    const message = `Decimal scale (${scale}) cannot be greater than precision (${precision}).`;
    throw cursor.error("_LEGACY_ERROR_TEMP_1228", message, cursor.peek(-1));
  }
  return T.decimalOf(precision, scale);
}

/** Takes a `COLLATE` clause. Only the default collation exists here. */
export function collation(cursor: Cursor): boolean {
  if (!cursor.at("COLLATE") || !cursor.atIdentifier(1)) return false;
  if (cursor.accept("COLLATE", "UTF8_BINARY")) return true;
  throw unsupported(`COLLATE ${cursor.peek(1).text}`, "Compare lower(…) of both sides to ignore letter case.");
}

export function field(cursor: Cursor): T.StructField {
  const name = cursor.word();
  cursor.accept(":");
  const type = dataType(cursor);
  let nullable = true;
  let comment: string | undefined;
  for (;;) {
    if (cursor.accept("NOT", "NULL")) nullable = false;
    else if (cursor.accept("COMMENT")) comment = cursor.string();
    else return comment === undefined ? { name, type, nullable } : { name, type, nullable, comment };
  }
}

function complexType(cursor: Cursor, name: string): T.DataType {
  if (name === "STRUCT" && (cursor.accept("<>") || cursor.accept("<", ">"))) return T.structOf([]);
  if (!cursor.accept("<")) {
    const example = { ARRAY: "ARRAY<INT>", MAP: "MAP<STRING, INT>" }[name] ?? "STRUCT<a: INT>";
    throw cursor.error(`INCOMPLETE_TYPE_DEFINITION.${name}`, `${name} needs the types that it holds, as in ${example}.`);
  }
  let type: T.DataType;
  if (name === "STRUCT") type = T.structOf(cursor.list(() => field(cursor)));
  else if (name === "ARRAY") type = T.arrayOf(dataType(cursor));
  else {
    const key = dataType(cursor);
    cursor.expect(",");
    type = T.mapOf(key, dataType(cursor));
  }
  cursor.expectClosingAngle();
  return type;
}

export function dataType(cursor: Cursor): T.DataType {
  if (!cursor.atIdentifier()) throw cursor.unexpected("a data type");
  const token = cursor.peek();
  const name = cursor.word().toUpperCase();
  if (name === "ARRAY" || name === "MAP" || name === "STRUCT") return cursor.nested(() => complexType(cursor, name));
  if (name === "INTERVAL") {
    const unit = cursor.key().toLowerCase();
    return intervalType(unit, unit) ? intervalFields(cursor) : T.CALENDAR_INTERVAL;
  }
  if (MISSING_TYPES.has(name)) throw unsupported(`The ${name} type`);
  if (name === "TIMESTAMP" && cursor.accept("WITHOUT", "TIME", "ZONE")) return T.TIMESTAMP_NTZ;
  if (name === "TIMESTAMP" && cursor.accept("WITH", "LOCAL", "TIME", "ZONE")) return T.TIMESTAMP;
  const sizes = cursor.at("(") ? cursor.parenthesizedList(() => cursor.integer()) : [];
  if (name.startsWith("TIMESTAMP") && sizes.length === 1) {
    if (sizes.pop() !== 6) throw unsupported("A timestamp with a precision other than 6", "Leave the precision out.");
  }
  if (["DECIMAL", "DEC", "NUMERIC"].includes(name) && sizes.length <= 2)
    return decimalType(cursor, sizes[0] ?? 10, sizes[1] ?? 0);
  const sized = ["CHAR", "CHARACTER", "VARCHAR"].includes(name);
  if (sized && sizes.length === 0) {
    throw cursor.error("DATATYPE_MISSING_SIZE", `${name} needs a length, as in ${name}(10). STRING needs none.`, token);
  }
  const type = sized ? T.STRING : NAMED_TYPES.get(name);
  if (!type || sizes.length !== (sized ? 1 : 0)) {
    const written = sizes.length > 0 ? `${name}(${sizes.join(",")})` : name;
    const message = `Unsupported data type "${written}". Common ones are STRING, INT, BIGINT, DOUBLE, DECIMAL(p,s), BOOLEAN, DATE and TIMESTAMP.`;
    throw cursor.error("UNSUPPORTED_DATATYPE", message, token);
  }
  if (type === T.STRING) collation(cursor);
  return type;
}
