import type { CalendarInterval } from "../../plan/datum.js";
import { SparkError, withoutClass } from "../../plan/errors.js";
import { type Literal, literalOf } from "../../plan/expression.js";
import { fitsLong, MICROS_PER_DAY } from "../../plan/time/calendar.js";
import { parseCalendarInterval, parseDayTime, parseYearMonth } from "../../plan/time/index.js";
import { type Cursor, keywords } from "../cursor.js";
import { DAY_TIME_FIELDS, intervalFields, intervalType, YEAR_MONTH_FIELDS } from "../data-types.js";
import type { Token } from "../lexer.js";

const UNITS = keywords("YEAR MONTH WEEK DAY HOUR MINUTE SECOND MILLISECOND MICROSECOND NANOSECOND");
const FIELD_OF_UNIT: Readonly<Record<string, string>> = { week: "day", millisecond: "second", microsecond: "second" };

/** How many tokens a value such as `-1` or `'2'` takes if a unit follows it, and otherwise 0. */
function valueLength(cursor: Cursor, ahead: number): number {
  const signs = cursor.key(ahead) === "-" || cursor.key(ahead) === "+" ? 1 : 0;
  const { kind } = cursor.peek(ahead + signs);
  return (kind === "number" || kind === "string") && UNITS.has(cursor.key(ahead + signs + 1).replace(/S$/, "")) ? signs + 1 : 0;
}

export function atInterval(cursor: Cursor): boolean {
  return cursor.at("INTERVAL") && (cursor.atString(1) || valueLength(cursor, 1) > 0);
}

/** The narrowest interval type that spans the units in `text`. */
function typedByUnits(cursor: Cursor, start: Token, text: string, interval: CalendarInterval): Literal {
  const units = (text.toLowerCase().match(/[a-z]+/g) ?? []).map((word) => word.replace(/s$/, ""));
  const fields = [...YEAR_MONTH_FIELDS, ...DAY_TIME_FIELDS].filter((field) =>
    units.some((unit) => (FIELD_OF_UNIT[unit] ?? unit) === field),
  );
  const type = intervalType(fields[0], fields[fields.length - 1]);
  if (!type) {
    const message = "An interval cannot mix years or months with days or less. Add two intervals, or use make_interval.";
    throw cursor.error("_LEGACY_ERROR_TEMP_0029", message, start);
  }
  if (type.kind === "yearMonthInterval") return literalOf(interval.months, type);
  const micros = BigInt(interval.days) * MICROS_PER_DAY + interval.micros;
  if (!fitsLong(micros))
    throw cursor.error("INTERVAL_ARITHMETIC_OVERFLOW.WITHOUT_SUGGESTION", "This interval is too long.", start);
  return literalOf(micros, type);
}

/** The value as text, with its sign folded in. */
function signedValue(cursor: Cursor): string {
  const negative = cursor.acceptAny("-", "+") === "-";
  const value = cursor.atString() ? cursor.string() : cursor.next().text;
  if (!negative) return value;
  return value.startsWith("-") ? value.slice(1) : `-${value}`;
}

function atRange(cursor: Cursor): boolean {
  const length = valueLength(cursor, 0);
  return length > 0 && cursor.key(length + 1) === "TO";
}

function oneRangeOnly(cursor: Cursor): Error {
  return cursor.error("_LEGACY_ERROR_TEMP_0024", "An interval with TO can have no other part. Add two intervals.");
}

/** `'1 12:30' DAY TO MINUTE`. */
function rangeInterval(cursor: Cursor): Literal {
  if (!cursor.atString(valueLength(cursor, 0) - 1)) {
    throw cursor.error("_LEGACY_ERROR_TEMP_0027", "The value of an interval with TO must be in quotes.");
  }
  const token = cursor.peek();
  const value = signedValue(cursor);
  const type = intervalFields(cursor);
  if (valueLength(cursor, 0) > 0) throw oneRangeOnly(cursor);
  try {
    return literalOf(type.kind === "yearMonthInterval" ? parseYearMonth(value, type) : parseDayTime(value, type), type);
  } catch (error) {
    throw error instanceof SparkError ? cursor.error(error.errorClass, withoutClass(error), token) : error;
  }
}

/** `1 DAY 2 HOURS`, as text. */
function unitsText(cursor: Cursor): string {
  const parts: string[] = [];
  while (valueLength(cursor, 0) > 0) {
    if (atRange(cursor)) throw oneRangeOnly(cursor);
    const token = cursor.peek();
    const value = signedValue(cursor);
    if (/[a-z]/i.test(value))
      throw cursor.error("_LEGACY_ERROR_TEMP_0026", "Only a number can stand before an interval's unit.", token);
    if (cursor.key().startsWith("NANO")) {
      throw cursor.error("INVALID_INTERVAL_FORMAT.INVALID_UNIT", "The smallest unit of an interval is the microsecond.");
    }
    parts.push(value, cursor.next().text);
  }
  return parts.join(" ");
}

export function intervalLiteral(cursor: Cursor): Literal {
  const start = cursor.next();
  if (atRange(cursor)) return rangeInterval(cursor);
  const quoted = valueLength(cursor, 0) === 0;
  const text = quoted ? cursor.string() : unitsText(cursor);
  const interval = parseCalendarInterval(text);
  if (interval) return typedByUnits(cursor, start, text, interval);
  throw cursor.error(
    quoted ? "INVALID_TYPED_LITERAL" : "INVALID_INTERVAL_FORMAT.INVALID_VALUE",
    `'${text}' is not a valid INTERVAL. Write it as in INTERVAL '1 hour 30 minutes'; only seconds may have a fraction.`,
    start,
  );
}
