/** Data types and literals in Spark Connect's messages. */
import type { CalendarInterval, Datum, DatumRow, MapEntries } from "../../plan/datum.js";
import { unsupported } from "../../plan/errors.js";
import { decimalText } from "../../plan/text.js";
import {
  arrayOf,
  type DataType,
  decimalOf,
  mapOf,
  type SimpleKind,
  STRING,
  type StructType,
  sqlString,
  structOf,
} from "../../plan/types.js";
import type { Message, TypeMessage } from "../transport/messages.js";

const YEAR_MONTH_FIELDS = ["year", "month"] as const;
const DAY_TIME_FIELDS = ["day", "hour", "minute", "second"] as const;
const SIMPLE_KINDS: readonly SimpleKind[] = [
  "null",
  "boolean",
  "byte",
  "short",
  "integer",
  "long",
  "float",
  "double",
  "string",
  "binary",
  "date",
  "timestamp",
  "timestampNtz",
  "calendarInterval",
  "variant",
];

/** Types and literals are both named after the kind: `timestampNtz` is `timestamp_ntz`. */
function fieldName(kind: DataType["kind"]): string {
  return kind.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

function typeBody(type: DataType): Message {
  switch (type.kind) {
    case "decimal":
      return { precision: type.precision, scale: type.scale };
    case "yearMonthInterval":
      return { start_field: YEAR_MONTH_FIELDS.indexOf(type.start), end_field: YEAR_MONTH_FIELDS.indexOf(type.end) };
    case "dayTimeInterval":
      return { start_field: DAY_TIME_FIELDS.indexOf(type.start), end_field: DAY_TIME_FIELDS.indexOf(type.end) };
    case "array":
      return { element_type: encodeType(type.element), contains_null: type.containsNull };
    case "map":
      return { key_type: encodeType(type.key), value_type: encodeType(type.value), value_contains_null: type.valueContainsNull };
    case "struct":
      return {
        fields: type.fields.map(({ name, type: member, nullable }) => ({ name, data_type: encodeType(member), nullable })),
      };
    default:
      return {};
  }
}

export function encodeType(type: DataType): Message {
  return { [fieldName(type.kind)]: typeBody(type) };
}

export function decodeType(message: TypeMessage): DataType {
  const { decimal, year_month_interval: months, day_time_interval: time, array, map, struct, udt } = message;
  if (decimal) return decimalOf(decimal.precision ?? 10, decimal.scale ?? 0);
  if (months)
    return {
      kind: "yearMonthInterval",
      start: YEAR_MONTH_FIELDS[months.start_field ?? 0],
      end: YEAR_MONTH_FIELDS[months.end_field ?? 1],
    };
  if (time)
    return { kind: "dayTimeInterval", start: DAY_TIME_FIELDS[time.start_field ?? 0], end: DAY_TIME_FIELDS[time.end_field ?? 3] };
  if (array) return arrayOf(decodeType(array.element_type), array.contains_null === true);
  if (map) return mapOf(decodeType(map.key_type), decodeType(map.value_type), map.value_contains_null === true);
  if (struct)
    return structOf(
      struct.fields.map(({ name = "", data_type, nullable = false }) => ({ name, type: decodeType(data_type), nullable })),
    );
  if (udt) return decodeType(udt.sql_type);
  if (message.char || message.var_char) return STRING;
  if (message.time) return { kind: "string", standsFor: `time(${message.time.precision ?? 6})` };
  const kind = SIMPLE_KINDS.find((candidate) => message[fieldName(candidate)]);
  if (!kind) throw unsupported("A column of a geospatial or nanosecond type", "Cast it to a string or a timestamp.");
  return { kind };
}

/** A schema as DDL with every name quoted, which is how readers and local data take it. */
export function schemaDdl(schema: StructType): string {
  return schema.fields
    .map(({ name, type, nullable }) => `${quoteParts([name])} ${sqlString(type)}${nullable ? "" : " NOT NULL"}`)
    .join(", ");
}

export function quoteParts(parts: readonly string[]): string {
  return parts.map((part) => `\`${part.replaceAll("`", "``")}\``).join(".");
}

function literalBody(value: NonNullable<Datum>, type: DataType): unknown {
  switch (type.kind) {
    case "decimal":
      return { value: decimalText(value as bigint, type.scale), precision: type.precision, scale: type.scale };
    case "calendarInterval": {
      const { months, days, micros } = value as CalendarInterval;
      return { months, days, microseconds: String(micros) };
    }
    case "array":
      return {
        element_type: encodeType(type.element),
        elements: (value as DatumRow).map((element) => encodeLiteral(element, type.element)),
      };
    case "map":
      return {
        key_type: encodeType(type.key),
        value_type: encodeType(type.value),
        keys: (value as MapEntries).map(([key]) => encodeLiteral(key, type.key)),
        values: (value as MapEntries).map(([, entry]) => encodeLiteral(entry, type.value)),
      };
    case "struct":
      return {
        struct_type: encodeType(type),
        elements: type.fields.map((field, i) => encodeLiteral((value as DatumRow)[i], field.type)),
      };
    case "variant":
      throw unsupported("A variant literal", "Write parse_json(lit(text)).");
    default:
      return typeof value === "bigint" ? String(value) : value;
  }
}

export function encodeLiteral(value: Datum, type: DataType): Message {
  return value === null ? { null: encodeType(type) } : { [fieldName(type.kind)]: literalBody(value, type) };
}
