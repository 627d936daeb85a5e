/** CSV values to datums. */
import { SparkError } from "../../../plan/errors.js";
import { type DataType, quoteIfNeeded, type StructField, sqlString } from "../../../plan/types.js";
import { plainDecimal, readDecimal, readDouble, readIntegral } from "../numbers.js";
import { misfit, type Parsed, type Problem } from "../record.js";
import { type TextReader, timeReader } from "../times.js";
import type { CsvOptions } from "./options.js";
import type { Split } from "./split.js";

export function csvValueReader(type: DataType, options: CsvOptions): TextReader {
  switch (type.kind) {
    case "string":
      return (text) => text;
    case "null":
      return () => null;
    case "binary":
      return (text) => Buffer.from(text);
    case "boolean":
      return (text) => (/^(true|false)$/i.test(text) ? text.length === "true".length : undefined);
    case "byte":
    case "short":
    case "integer":
    case "long":
      return (text) => readIntegral(text, type.kind);
    case "float":
    case "double": {
      const named = new Map([
        [options.positiveInf, Number.POSITIVE_INFINITY],
        [options.negativeInf, Number.NEGATIVE_INFINITY],
        [options.nanValue, Number.NaN],
      ]);
      return (text) => {
        const value = named.get(text) ?? readDouble(text);
        return type.kind === "float" && value !== undefined ? Math.fround(value) : value;
      };
    }
    case "decimal": {
      const plain = plainDecimal(options.locale);
      return (text) => readDecimal(plain(text), type);
    }
    default: {
      const reader = timeReader(type, options);
      if (reader) return reader;
      throw new SparkError("UNSUPPORTED_DATATYPE", `CSV cannot hold the type ${sqlString(type)}.`);
    }
  }
}

function checkLimits({ values }: Split, { maxColumns, maxCharsPerColumn }: CsvOptions): void {
  const tooLong = maxCharsPerColumn >= 0 && values.some((value) => value !== null && value.length > maxCharsPerColumn);
  if (!tooLong && values.length <= maxColumns) return;
  const limit = tooLong ? `"maxCharsPerColumn" (${maxCharsPerColumn})` : `"maxColumns" (${maxColumns})`;
  throw new SparkError("MALFORMED_CSV_RECORD", `A record goes beyond the option ${limit}. Raise it, or check the quoting.`);
}

/**
 * Reads the columns at `positions` of a record that should hold `fields`. As in Spark, a wrong number of values is only
 * noticed when every column is read.
 */
export function csvRowReader(
  fields: readonly StructField[],
  positions: readonly number[],
  options: CsvOptions,
): (split: Split) => Parsed {
  const readers = fields.map((field) => csvValueReader(field.type, options));
  const countsValues = positions.length === fields.length || !options.columnPruning;
  return (split) => {
    checkLimits(split, options);
    const { values } = split;
    let problem: Problem | undefined;
    if (countsValues && values.length !== fields.length)
      problem = { reason: `it has ${values.length} ${values.length === 1 ? "value" : "values"} for ${fields.length} columns` };
    const row = positions.map((position) => {
      const text = values[position] ?? null;
      if (text === null || text === options.nullValue) return null;
      const value = readers[position](text);
      if (value === undefined) problem ??= misfit(quoteIfNeeded(fields[position].name), fields[position].type, text, `"${text}"`);
      return value ?? null;
    });
    return { rows: [row], problem };
  };
}
