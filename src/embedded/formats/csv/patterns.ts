/** The CSV records that DuckDB reads as Spark does. */
import type { DataType } from "../../../plan/types.js";
import { physicalType } from "../../engine/physical.js";
import {
  asBytes,
  escapePattern,
  FLOAT_PATTERN,
  integralPattern,
  NOTHING,
  type Spelling,
  timeSpelling,
  wholePattern,
} from "../spellings.js";
import type { CsvOptions } from "./options.js";

/** Whether the marks are single bytes that no number or date holds. */
export function isNativeCsv({ separator, quote, escape: escapeMark, nullValue, maxCharsPerColumn }: CsvOptions): boolean {
  const marks = [separator, quote, escapeMark, "\r", "\n", "\0"].filter(Boolean);
  return (
    ",;|^~\t\x01".split("").includes(separator) &&
    ["", '"', "'"].includes(quote) &&
    ["\\", quote].includes(escapeMark) &&
    !marks.some((mark) => nullValue.includes(mark)) &&
    nullValue.trim() === nullValue &&
    maxCharsPerColumn < 0
  );
}

/** For any type but the string. Of one that DuckDB cannot read as Spark does, it is left only the nulls. */
export function csvSpelling(type: DataType, options: CsvOptions): Spelling {
  const direct = (pattern: string): Spelling => ({ pattern, sqlType: physicalType(type) });
  switch (type.kind) {
    case "boolean":
      return direct("true|false|True|False|TRUE|FALSE");
    case "byte":
    case "short":
    case "integer":
    case "long":
      return direct(`${integralPattern(type.kind)}|0\\d{1,${type.kind === "byte" || type.kind === "short" ? 2 : 9}}`);
    case "float":
    case "double":
      return direct(/\d/.test(options.nanValue + options.positiveInf + options.negativeInf) ? NOTHING : FLOAT_PATTERN);
    case "decimal": {
      const fraction = type.scale > 0 && !options.locale ? `(?:\\.\\d{1,${type.scale}})?` : "";
      return direct(`-?${wholePattern(type.precision - type.scale)}${fraction}`);
    }
    default:
      return timeSpelling(type, options) ?? direct(NOTHING);
  }
}

function stringPattern(options: CsvOptions): string {
  const [separator, quote, escapeMark] = [options.separator, options.quote, options.escape].map(escapePattern);
  const bare = `${options.trimsStart ? "(?![\\0- ])" : ""}[^${separator}${quote}\\r\\n\\0]+${options.trimsEnd ? "(?<![\\0- ])" : ""}`;
  if (!quote) return bare;
  const run = `[^${quote}${escapeMark}\\r\\0${options.multiLine ? "" : "\\n"}]*`;
  // DuckDB takes an empty value for null even in quotes.
  const notEmpty = options.nullValue === options.emptyValue ? "" : `(?!${quote}(?:${separator}|[\\r\\n]))`;
  return `${bare}|${quote}${notEmpty}${run}(?:${escapeMark}[${quote}${escapeMark}]${run})*${quote}`;
}

/** A record without its line ending. Each column is a pattern for its values, or undefined for any string. */
export function csvRecordPattern(columns: readonly (string | undefined)[], options: CsvOptions): string {
  const [quote, separator, nullValue] = [options.quote, options.separator, asBytes(options.nullValue)].map(escapePattern);
  const anyString = stringPattern(options);
  const values = columns.map((column) => {
    if (column === undefined) return `(?:${anyString}|)`;
    const quoted = quote && `|${quote}(?:${column}${options.nullValue === options.emptyValue ? "|" : ""})${quote}`;
    return nullValue ? `(?:${nullValue}|(?!${nullValue}[${separator}\\r\\n])(?:${column}${quoted}|))` : `(?:${column}${quoted}|)`;
  });
  // Spark skips a line that is blank or a comment.
  const notSkipped = `(?![\\0-\\t\\v\\f\\x0e- ]*[\\r\\n]${options.comment && `|${escapePattern(asBytes(options.comment))}`})`;
  return notSkipped + values.join(separator);
}
