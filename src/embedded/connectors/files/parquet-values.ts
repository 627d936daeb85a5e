/** Between the values in Parquet files and their physical types. */
import { SparkError } from "../../../plan/errors.js";
import { type DataType, isTimestamp, type StructField, sqlString } from "../../../plan/types.js";
import { mapElementsAs, mapEntries, memberAt, repack } from "../../formats/nested.js";
import { constant, sql, typeName } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import type { Settings } from "../../settings.js";
import { sameName } from "./columns.js";

/** The types that Spark reads each stored type as, beside itself. */
const READABLE_AS: Readonly<Record<string, readonly DataType["kind"][]>> = {
  byte: ["short", "integer", "long", "double"],
  short: ["integer", "long", "double"],
  integer: ["long", "double", "yearMonthInterval"],
  long: ["dayTimeInterval"],
  float: ["double"],
  date: ["timestampNtz"],
  timestamp: ["timestampNtz"],
  timestampNtz: ["timestamp"],
};

const WHOLE_DIGITS: Readonly<Record<string, number>> = { byte: 10, short: 10, integer: 10, long: 20 };

function isReadableAs(stored: DataType, wanted: DataType): boolean {
  if (wanted.kind !== "decimal")
    return stored.kind === wanted.kind || stored.kind === "null" || READABLE_AS[stored.kind]?.includes(wanted.kind);
  if (stored.kind !== "decimal") return wanted.precision - wanted.scale >= WHOLE_DIGITS[stored.kind];
  return wanted.scale >= stored.scale && wanted.precision - wanted.scale >= stored.precision - stored.scale;
}

export class ParquetReading {
  constructor(
    readonly file: string,
    readonly settings: Settings,
  ) {}

  /** Fields are found by name, and one that the file lacks is null. */
  field({ name, type }: StructField, stored: readonly StructField[], valueAt: (index: number) => Typed): Typed {
    const index = stored.findIndex((field) => sameName(field.name, name, this.settings));
    return index < 0 || type.kind === "null" ? constant(null, type) : this.#value(valueAt(index), type, name);
  }

  #value(value: Typed, wanted: DataType, name: string): Typed {
    const stored = value.type;
    const as = (type: DataType) => (part: Typed) => this.#value(part, type, name);
    if (stored.kind === "array" && wanted.kind === "array") return mapElementsAs(value, stored.element, as(wanted.element));
    if (stored.kind === "map" && wanted.kind === "map") return mapEntries(value, stored, as(wanted.key), as(wanted.value));
    if (stored.kind === "struct" && wanted.kind === "struct") {
      const memberOf = (index: number): Typed => memberAt(value, index, stored.fields[index].type);
      return repack(
        value,
        wanted,
        wanted.fields.map((field) => this.field(field, stored.fields, memberOf)),
      );
    }
    if (stored.kind === "binary" && wanted.kind === "string") return sql(wanted)`decode(${value})`;
    if (stored.kind === "string" && wanted.kind === "binary") return sql(wanted)`encode(CAST(${value} AS VARCHAR))`;
    // A cast from TIMESTAMPTZ would go through ICU.
    if (isTimestamp(stored) && isTimestamp(wanted)) return sql(wanted)`make_timestamp(epoch_us(${value}))`;
    if (isReadableAs(stored, wanted)) return sql(wanted)`CAST(${value} AS ${typeName(wanted)})`;
    const found = stored.kind === "calendarInterval" ? "a type that Spark lacks" : sqlString(stored);
    throw new SparkError(
      "FAILED_READ_FILE.PARQUET_COLUMN_DATA_TYPE_MISMATCH",
      `In ${this.file} the column \`${name}\` holds ${found}, which cannot be read as ${sqlString(wanted)}. Read it as it is, then cast it.`,
    );
  }
}

/** Gives structs their fields' own names, and marks instants as such. */
export function toParquet(value: Typed): Typed {
  const { type } = value;
  switch (type.kind) {
    case "timestamp":
      return sql(type)`make_timestamptz(epoch_us(${value}))`;
    case "array":
      return mapElementsAs(value, type.element, toParquet);
    case "map":
      return mapEntries(value, type, toParquet, toParquet);
    case "struct": {
      const members = type.fields.map((field, i) => toParquet(memberAt(value, i, field.type)));
      return repack(
        value,
        type,
        members,
        type.fields.map((field) => field.name),
      );
    }
    default:
      return value;
  }
}
