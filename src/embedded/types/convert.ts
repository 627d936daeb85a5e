/** Spark's casts of single values. This is the whole rule: `native-cast.ts` only does the common cases faster. */
import type { Datum, DatumRow, MapEntries } from "../../plan/datum.js";
import { SparkError } from "../../plan/errors.js";
import { datumText, decimalText, javaDecimal } from "../../plan/text.js";
import { dayOfMicros, floorDiv, MICROS_PER_SECOND, microsOf } from "../../plan/time/calendar.js";
import {
  fromLocal,
  parseCalendarInterval,
  parseDate,
  parseDayTime,
  parseTimestamp,
  parseTimestampNtz,
  parseYearMonth,
  toLocal,
} from "../../plan/time/index.js";
import { FIELD_MICROS } from "../../plan/time/interval.js";
import {
  childTypes,
  type DataType,
  type DayTimeType,
  type DecimalType,
  INT,
  isFloating,
  isIntegral,
  LONG,
  MAX_DECIMAL_PRECISION,
  sqlString,
  type YearMonthType,
} from "../../plan/types.js";
import { type CastMode, isDatetime, isNested, sameValues } from "./cast-rules.js";
import { digitCount, doubleOfExact, type Exact, exactOfDouble, fitDecimal, parseExact, powerOfTen, rescale } from "./decimal.js";
import { bitsOf, fitsIn, integerDatum, saturated } from "./integers.js";
import { javaTrim, parseBoolean, parseDouble, parseInteger } from "./parse.js";
import { checkFitsVariant, fromVariant, toVariant } from "./variant.js";

export type Convert = (value: Datum) => Datum;

interface Conversion {
  readonly from: DataType;
  readonly to: DataType;
  readonly mode: CastMode;
  readonly zone: string;
}

type IntervalType = YearMonthType | DayTimeType;

function refuse(errorClass: string, reason: string, value: Datum, { from, to, mode, zone }: Conversion): null {
  if (mode === "try") return null;
  const text = datumText(value, from, zone);
  throw new SparkError(
    errorClass,
    `The value ${from.kind === "string" ? `'${text}'` : text} of the type "${sqlString(from)}" cannot be cast to "${sqlString(to)}" ${reason}. Use \`try_cast\` to get NULL instead.`,
  );
}

function malformed(value: Datum, conversion: Conversion): null {
  return conversion.mode === "legacy" ? null : refuse("CAST_INVALID_INPUT", "because it is malformed", value, conversion);
}

function overflow(value: Datum, conversion: Conversion): null {
  return refuse("CAST_OVERFLOW", "due to an overflow", value, conversion);
}

function textToDecimal(text: string, to: DecimalType, conversion: Conversion): Datum {
  const exact = parseExact(javaTrim(text));
  if (!exact) return malformed(text, conversion);
  if (digitCount(exact.unscaled) - exact.scale <= MAX_DECIMAL_PRECISION) return fitDecimal(exact, to, conversion.mode === "ansi");
  if (conversion.mode === "legacy") return null;
  return refuse("NUMERIC_OUT_OF_SUPPORTED_RANGE", "because it has more than 38 digits", text, conversion);
}

function fromText(text: string, conversion: Conversion): Datum {
  const { to, mode, zone } = conversion;
  switch (to.kind) {
    case "binary":
      return Buffer.from(text);
    case "boolean":
      return parseBoolean(text) ?? malformed(text, conversion);
    case "float":
    case "double": {
      const number = parseDouble(text);
      if (number === undefined) return malformed(text, conversion);
      return to.kind === "float" ? Math.fround(number) : number;
    }
    case "decimal":
      return textToDecimal(text, to, conversion);
    case "date":
      return parseDate(text) ?? malformed(text, conversion);
    case "timestamp":
      return parseTimestamp(text, zone) ?? malformed(text, conversion);
    case "timestampNtz":
      return parseTimestampNtz(text) ?? malformed(text, conversion);
    case "calendarInterval":
      return parseCalendarInterval(text) ?? null;
    case "yearMonthInterval":
      return parseYearMonth(text, to);
    case "dayTimeInterval":
      return parseDayTime(text, to);
    default: {
      const whole = parseInteger(text, mode === "legacy");
      return whole !== undefined && fitsIn(whole, to) ? integerDatum(whole, to) : malformed(text, conversion);
    }
  }
}

function betweenDatetimes(value: Datum, { from, to, zone }: Conversion): Datum {
  const micros = from.kind === "date" ? microsOf(value as number) : (value as bigint);
  const local = from.kind === "timestamp" ? toLocal(micros, zone) : micros;
  if (to.kind === "date") return dayOfMicros(local);
  const result = to.kind === "timestamp" ? fromLocal(local, zone) : local;
  if (fitsIn(result, LONG)) return result;
  throw new SparkError("DATETIME_OVERFLOW", `${datumText(value, from, zone)} is outside the range of ${sqlString(to)}.`);
}

/** How many months or microseconds the last field of an interval counts. */
function unitOf(type: IntervalType): bigint {
  if (type.kind === "dayTimeInterval") return FIELD_MICROS[type.end];
  return type.end === "year" ? 12n : 1n;
}

function storageOf(type: IntervalType): DataType {
  return type.kind === "yearMonthInterval" ? INT : LONG;
}

function fromInterval(value: Datum, from: IntervalType, conversion: Conversion): Datum {
  const { to, mode } = conversion;
  const size = BigInt(value as number | bigint);
  if (to.kind === "yearMonthInterval" || to.kind === "dayTimeInterval")
    return integerDatum(size - (size % unitOf(to)), storageOf(to));
  const count = size / unitOf(from);
  if (to.kind !== "decimal") return fitsIn(count, to) ? integerDatum(count, to) : overflow(value, conversion);
  return fitDecimal(from.end === "second" ? { unscaled: size, scale: 6 } : { unscaled: count, scale: 0 }, to, mode !== "try");
}

function fromDouble(number: number, value: Datum, conversion: Conversion): Datum {
  const { to, mode } = conversion;
  const toInteger = (size: number, type: DataType): Datum => {
    if (mode === "legacy") return integerDatum(saturated(size, type.kind === "long" ? LONG : INT), type);
    // Java compares with the limits as doubles, so 2^63 passes for the largest bigint.
    const limit = 2 ** (bitsOf(type) - 1);
    const fits = Math.floor(size) <= limit - 1 && Math.ceil(size) >= -limit;
    return fits ? integerDatum(saturated(size, type), type) : overflow(value, conversion);
  };
  switch (to.kind) {
    case "boolean":
      return number !== 0;
    case "float":
      return Math.fround(number);
    case "double":
      return number;
    case "decimal":
      return Number.isFinite(number) ? fitDecimal(exactOfDouble(number), to, mode === "ansi") : null;
    case "timestamp":
      return Number.isFinite(number) ? toInteger(number * 1e6, LONG) : malformed(value, conversion);
    default:
      return toInteger(number, to);
  }
}

function fromExact(exact: Exact, value: Datum, conversion: Conversion): Datum {
  const { from, to, mode } = conversion;
  const { unscaled, scale } = exact;
  switch (to.kind) {
    case "boolean":
      return unscaled !== 0n;
    case "float":
      return Math.fround(doubleOfExact(exact));
    case "double":
      return doubleOfExact(exact);
    case "decimal":
      return fitDecimal(exact, to, mode === "ansi");
    case "binary":
      return Buffer.from(
        BigInt.asUintN(bitsOf(from), unscaled)
          .toString(16)
          .padStart(bitsOf(from) / 4, "0"),
        "hex",
      );
    case "timestamp": {
      if (from.kind === "boolean") return unscaled;
      const micros = (unscaled * MICROS_PER_SECOND) / powerOfTen(scale);
      return from.kind === "decimal" ? integerDatum(micros, LONG) : saturated(micros);
    }
    case "yearMonthInterval":
    case "dayTimeInterval": {
      const size = rescale({ unscaled: unscaled * unitOf(to), scale }, 0);
      return fitsIn(size, storageOf(to)) ? integerDatum(size, storageOf(to)) : overflow(value, conversion);
    }
    default: {
      const whole = unscaled / powerOfTen(scale);
      return mode === "legacy" || fitsIn(whole, to) ? integerDatum(whole, to) : overflow(value, conversion);
    }
  }
}

function fromTimestamp(micros: bigint, conversion: Conversion): Datum {
  const { to, mode } = conversion;
  if (!isIntegral(to)) return fromDouble(Number(micros) / 1e6, micros, conversion);
  const seconds = floorDiv(micros, MICROS_PER_SECOND);
  if (fitsIn(seconds, to)) return integerDatum(seconds, to);
  return mode === "legacy" ? null : overflow(micros, conversion);
}

function nestedConverter({ from, to, mode, zone }: Conversion): Convert {
  const targets = childTypes(to);
  const children = childTypes(from).map((child, i) => converter(child, targets[i], mode, zone));
  const [first, second] = children;
  if (from.kind === "array") return (value) => (value as DatumRow).map(first);
  if (from.kind === "struct") return (value) => children.map((convert, i) => convert((value as DatumRow)[i]));
  return (value) => (value as MapEntries).map(([key, item]) => [first(key), second(item)]);
}

function valueConverter(conversion: Conversion): Convert {
  const { from, to, mode, zone } = conversion;
  if (sameValues(from, to)) return (value) => value;
  if (to.kind === "variant") {
    checkFitsVariant(from);
    return (value) => toVariant(value, from, zone);
  }
  if (from.kind === "variant") {
    return (json) =>
      fromVariant(json as string, to, mode !== "try", (value, source, target) => converter(source, target, "try", zone)(value));
  }
  if (to.kind === "string") return (value) => datumText(value, from, zone, mode === "legacy" ? javaDecimal : decimalText);
  if (isNested(from)) return nestedConverter(conversion);
  if (isDatetime(from) && isDatetime(to)) return (value) => betweenDatetimes(value, conversion);
  if (isFloating(from)) return (value) => fromDouble(value as number, value, conversion);
  switch (from.kind) {
    case "string":
      return (value) => fromText(value as string, conversion);
    case "date":
      return () => null;
    case "timestamp":
      return (value) => fromTimestamp(value as bigint, conversion);
    case "yearMonthInterval":
    case "dayTimeInterval":
      return (value) => fromInterval(value, from, conversion);
    default: {
      const scale = from.kind === "decimal" ? from.scale : 0;
      return (value) => fromExact({ unscaled: BigInt(value as boolean | number | bigint), scale }, value, conversion);
    }
  }
}

/** The cast between two types that `canCast` allows. `zone` is the session's time zone. */
export function converter(from: DataType, to: DataType, mode: CastMode, zone: string): Convert {
  const convert = valueConverter({ from, to, mode, zone });
  return (value) => {
    try {
      return value === null ? null : convert(value);
    } catch (error) {
      if (mode === "try" && error instanceof SparkError) return null;
      throw error;
    }
  };
}
