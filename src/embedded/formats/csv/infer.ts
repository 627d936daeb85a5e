/** Spark's schema inference for CSV. */
import {
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  decimalOf,
  INT,
  LONG,
  MAX_DECIMAL_PRECISION,
  STRING,
  TIMESTAMP,
} from "../../../plan/types.js";
import { readExact } from "../numbers.js";
import { widerNumber } from "../widen.js";
import type { CsvOptions } from "./options.js";
import { csvValueReader } from "./read.js";

/** Column names for a first record: its values if it is a header, made distinct as Spark does. */
export function csvColumnNames(values: readonly (string | null)[], options: CsvOptions, caseSensitive: boolean): string[] {
  const fold = (name: string): string => (caseSensitive ? name : name.toLowerCase());
  const counts = new Map<string, number>();
  for (const value of values) if (value) counts.set(fold(value), (counts.get(fold(value)) ?? 0) + 1);
  return values.map((value, i) => {
    if (!options.header || !value || value === options.nullValue) return `_c${i}`;
    return counts.get(fold(value)) === 1 ? value : `${value}${i}`;
  });
}

function wholeDecimal(text: string): DataType | undefined {
  const number = readExact(text);
  return number?.scale === 0 && number.precision <= MAX_DECIMAL_PRECISION ? decimalOf(number.precision, 0) : undefined;
}

/** Gives a column's type after one more value. It starts as the null type, and is `known` itself if that will do. */
export function csvTyper(options: CsvOptions): (known: DataType, text: string | null) => DataType {
  const dateFormat = options.dateFormat ?? "yyyy-MM-dd";
  const strict = { ...options, dateFormat, timeFallback: false };
  const attempt = (type: DataType): ((text: string) => DataType | undefined) => {
    const read = csvValueReader(type, strict);
    return (text) => (read(text) === undefined ? undefined : type);
  };
  // A value is tried from the column's present type onwards.
  const ladder: readonly (readonly [DataType["kind"], (text: string) => DataType | undefined])[] = [
    ["integer", attempt(INT)],
    ["long", attempt(LONG)],
    ["decimal", wholeDecimal],
    ["double", attempt(DOUBLE)],
    ["date", options.preferDate ? attempt(DATE) : () => undefined],
    ["timestamp", attempt(TIMESTAMP)],
    ["boolean", attempt(BOOLEAN)],
  ];
  const datesAreTimestamps =
    options.timestampFormat === undefined ? /^yyyy(-MM?(-dd?)?)?$/.test(dateFormat) : options.timestampFormat === dateFormat;
  return (known, text) => {
    if (!text || text === options.nullValue || known.kind === "string") return known;
    let type: DataType | undefined;
    const first = known.kind === "null" ? 0 : ladder.findIndex(([kind]) => kind === known.kind);
    for (let step = first; !type && step < ladder.length; step++) type = ladder[step][1](text);
    if (!type || type === known || known.kind === "null") return type ?? STRING;
    if (known.kind === "date" && type.kind === "timestamp" && datesAreTimestamps) return type;
    return widerNumber(known, type) ?? STRING;
  };
}
