/** Which fields the scanner can read, and how its columns become theirs. */
import { hasZone, isUtc } from "../../../plan/time/index.js";
import { type DataType, DOUBLE, isTimestamp, LONG, STRING, type StructField, TIMESTAMP_NTZ } from "../../../plan/types.js";
import { raw, sql, typeName } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { instantOf } from "../../types/zones.js";
import { INTEGRAL_MAX } from "../numbers.js";
import type { ScannedField } from "../scanner/scanner.js";
import { NOTHING } from "../spellings.js";
import { patternFor } from "../times.js";
import type { JsonOptions } from "./options.js";
import { jsonSpelling, LARGEST_EPOCH_SECONDS } from "./spellings.js";
import type { JsonNode } from "./syntax.js";

export interface ScannedReading {
  readonly field: ScannedField;
  /** The type of the scanner's column. */
  readonly carrier: DataType;
  /** From that to the field's type, where they differ. */
  readonly convert?: (value: Typed) => Typed;
}

/** Each column may take 100 kB in the scanner, however few rows it has. */
const MOST_FIELDS = 256;

function spellingsOf(pattern: string): RegExp {
  return new RegExp(`(?:${pattern})(?=[\\s,}])`, "y");
}

/** DuckDB refuses a double that is too large for a float. */
function toFloat(value: Typed, type: DataType): Typed {
  return sql(
    type,
  )`coalesce(TRY_CAST(${value} AS FLOAT), CAST(CASE WHEN ${value} > 0 THEN 'inf' WHEN ${value} < 0 THEN '-inf' END AS FLOAT))`;
}

/** For ISO timestamps. Outside UTC, it takes only those that have an offset or only those that lack one, as `sample` does. */
function timeReading(
  { name, type }: StructField,
  { zone }: JsonOptions,
  sample: JsonNode | undefined,
): ScannedReading | undefined {
  const reading = (form: ScannedField["form"]): ScannedReading => ({
    field: { name, form, largest: LARGEST_EPOCH_SECONDS },
    carrier: TIMESTAMP_NTZ,
  });
  if (type.kind === "timestampNtz") return reading("wallTime");
  if (isUtc(zone)) return reading("utcTime");
  if (sample?.kind === "integer" || (sample?.kind === "string" && hasZone(sample.text))) return reading("instant");
  return sample?.kind === "string"
    ? { ...reading("wallTime"), convert: (time) => instantOf({ ...time, type: TIMESTAMP_NTZ }, zone) }
    : undefined;
}

function readingOf(field: StructField, options: JsonOptions, sample: JsonNode | undefined): ScannedReading | undefined {
  const { name, type } = field;
  const time = isTimestamp(type) && patternFor(type, options) === undefined ? timeReading(field, options, sample) : undefined;
  if (time) return time;
  const { pattern, sqlType, convert = (value) => value } = jsonSpelling(type, options);
  switch (type.kind) {
    case "byte":
    case "short":
    case "integer":
    case "long": {
      const narrowed = type.kind === "long" ? undefined : (value: Typed) => sql(type)`CAST(${value} AS ${typeName(type)})`;
      return { field: { name, form: "whole", largest: INTEGRAL_MAX[type.kind] }, carrier: LONG, convert: narrowed };
    }
    case "double":
      return { field: { name, form: "fraction" }, carrier: DOUBLE };
    case "float":
      return { field: { name, form: "fraction" }, carrier: DOUBLE, convert: (value) => toFloat(value, type) };
    case "string":
      return { field: { name, form: "string", spellings: spellingsOf(pattern) }, carrier: STRING };
    default:
      if (pattern === NOTHING) return undefined;
      return {
        field: { name, form: "spelt", spellings: spellingsOf(pattern) },
        carrier: STRING,
        convert: (text) => convert(sql(type)`CAST(${text} AS ${raw(sqlType)})`),
      };
  }
}

/** `first` is a record that others will be like. Undefined if a field is nested, or otherwise beyond the scanner. */
export function scannedReadings(
  fields: readonly StructField[],
  options: JsonOptions,
  first?: JsonNode,
): ScannedReading[] | undefined {
  if (fields.length > MOST_FIELDS || new Set(fields.map(({ name }) => name)).size < fields.length) return undefined;
  const readings = fields.map((field) => readingOf(field, options, first?.items[first.keys.indexOf(field.name)]));
  return readings.every((reading) => reading !== undefined) ? readings : undefined;
}
