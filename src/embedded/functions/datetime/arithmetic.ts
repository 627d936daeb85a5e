/** `+`, `-`, `*` and `/` on dates, timestamps and intervals. */

import type { CalendarInterval } from "../../../plan/datum.js";
import { SparkError } from "../../../plan/errors.js";
import { addMonths, dayOfMicros, fitsInt, fitsLong, MICROS_PER_DAY, microsOf } from "../../../plan/time/calendar.js";
import { zoneOf } from "../../../plan/time/zone.js";
import {
  CALENDAR_INTERVAL,
  DATE,
  DAY_TIME,
  type DataType,
  type DayTimeType,
  DOUBLE,
  INT,
  isNumeric,
  isTimestamp,
  sqlString,
  TIMESTAMP,
  TIMESTAMP_NTZ,
} from "../../../plan/types.js";
import { constant, type Fragment, fragment, raise, raw, script, sql, typeName } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import type { Settings } from "../../settings.js";
import { cast } from "../../types/cast.js";
import { commonType } from "../../types/coercion.js";
import { checkedTimestamp, failingScript, type OnError } from "./failure.js";
import { scaleInterval } from "./interval-scaling.js";
import { calendarParts, shiftInstant, wallTime, zoneFor } from "./wall-clock.js";

type Sign = "+" | "-";

interface Operation {
  readonly operator: Sign | "*" | "/";
  readonly left: Typed;
  readonly right: Typed;
  readonly settings: Settings;
  readonly onError: OnError;
}

const DAYS: DayTimeType = { kind: "dayTimeInterval", start: "day", end: "day" };

const isInterval = ({ type }: Typed): boolean => type.kind.endsWith("Interval");
const isPoint = ({ type }: Typed): boolean => type.kind === "date" || isTimestamp(type);
const is = (value: Typed, ...kinds: DataType["kind"][]): boolean => kinds.includes(value.type.kind);

function mismatch({ operator, left, right }: Operation, subClass: string): SparkError {
  const types = `"${sqlString(left.type)}" ${operator} "${sqlString(right.type)}"`;
  return new SparkError(
    `DATATYPE_MISMATCH.${subClass}`,
    `Cannot resolve "(${left.name} ${operator} ${right.name})": ${types} has no meaning. Cast an operand, or use an INTERVAL.`,
  );
}

export function addDays(date: Typed, sign: Sign, days: Typed): Typed {
  return sql(DATE)`${date} ${raw(sign)} ${days}`;
}

export function addMonthsTo(date: Typed, sign: Sign, months: Typed): Typed {
  const far = script(DATE, [date, months], (days: number, count: number) => {
    const moved = addMonths(days, sign === "+" ? count : -count);
    if (fitsInt(moved)) return moved;
    throw new SparkError("ARITHMETIC_OVERFLOW", `Moving a date by ${count} months leaves the range of dates.`);
  });
  // DuckDB goes by way of a timestamp, whose range is narrower.
  return sql(DATE)`CASE WHEN ${date} BETWEEN DATE '0001-01-01' AND DATE '9999-12-31' AND ${months} BETWEEN -1000000 AND 1000000
    THEN CAST(${date} ${raw(sign)} to_months(${months}) AS DATE) ELSE ${far} END`;
}

/** A number of days as an int, if Spark takes it for one. A bigint it does not, and a column of text only in ANSI mode. */
export function daysArgument(days: Typed, settings: Settings): Typed | undefined {
  const fits =
    is(days, "byte", "short", "integer", "null") || (is(days, "string") && (settings.ansi || days.kind === "constant"));
  return fits ? cast(days, INT, settings, "ansi") : undefined;
}

function shiftDate(date: Typed, sign: Sign, interval: Typed, { settings, onError }: Operation): Typed {
  const by = sign === "+" ? 1 : -1;
  if (is(interval, "yearMonthInterval")) return addMonthsTo(date, sign, interval);
  return failingScript(DATE, [date, interval], onError, (days: number, { months, days: more, micros }: CalendarInterval) => {
    if (micros !== 0n && settings.ansi)
      throw new SparkError(
        "INVALID_INTERVAL_WITH_MICROSECONDS_ADDITION",
        "A date takes no hours, minutes or seconds. Cast it to a timestamp.",
      );
    return dayOfMicros(microsOf(addMonths(days, by * months) + by * more) + BigInt(by) * micros);
  });
}

function nativeInterval(interval: Typed): Fragment | Typed {
  if (is(interval, "dayTimeInterval")) return fragment`to_microseconds(${interval})`;
  return is(interval, "yearMonthInterval") ? fragment`to_months(${interval})` : interval;
}

export function shiftTimestamp(
  time: Typed,
  sign: Sign,
  interval: Typed,
  { settings, onError }: Pick<Operation, "settings" | "onError">,
): Typed {
  const zone = zoneFor(time.type, settings);
  const { fixedOffset } = zoneOf(zone);
  const withinDay = interval.kind === "constant" && typeof interval.value === "bigint" && interval.value / MICROS_PER_DAY === 0n;
  const exact = is(interval, "dayTimeInterval") && (fixedOffset !== undefined || withinDay);
  if (onError === "raise" && (exact || fixedOffset === 0)) {
    return sql(time.type)`${time} ${raw(sign)} ${nativeInterval(interval)}`;
  }
  const by = sign === "+" ? 1 : -1;
  return failingScript(time.type, [time, interval], onError, (instant: bigint, value: number | bigint | CalendarInterval) => {
    const { months, days, micros } = calendarParts(value);
    return checkedTimestamp(shiftInstant(instant, zone, by * months, by * days, BigInt(by) * micros));
  });
}

/** A point in time moved by an interval. Spark names these without parentheses, and with the point first. */
function shift(point: Typed, sign: Sign, interval: Typed, operation: Operation): Typed {
  const { settings } = operation;
  const name = `${point.name} ${sign} ${interval.name}`;
  if (is(point, "date") && interval.type.kind === "dayTimeInterval" && interval.type.end === "day") {
    const days = `extractansiintervaldays(${interval.name})`;
    const moved = addDays(point, sign, sql(INT)`CAST(${interval} // ${MICROS_PER_DAY} AS INTEGER)`);
    return { ...moved, name: `date_add(${point.name}, ${sign === "+" ? days : `(- ${days})`})` };
  }
  if (is(point, "date") && !is(interval, "dayTimeInterval")) return { ...shiftDate(point, sign, interval, operation), name };
  if (is(interval, "yearMonthInterval") && !isPoint(point)) throw mismatch(operation, "BINARY_OP_DIFF_TYPES");
  if (!isPoint(point) && !is(point, "string"))
    throw mismatch(operation, is(point, "null") ? "CAST_WITHOUT_SUGGESTION" : "UNEXPECTED_INPUT_TYPE");
  const moved = shiftTimestamp(isTimestamp(point.type) ? point : cast(point, TIMESTAMP, settings), sign, interval, operation);
  return { ...(is(point, "string") ? cast(moved, point.type, settings) : moved), name };
}

function addCalendarIntervals(sign: Sign, { left, right, settings, onError }: Operation): Typed {
  const by = sign === "+" ? 1 : -1;
  return failingScript(CALENDAR_INTERVAL, [left, right], onError, (a: CalendarInterval, b: CalendarInterval) => {
    const [months, days, micros] = [a.months + by * b.months, a.days + by * b.days, a.micros + BigInt(by) * b.micros];
    if ((settings.ansi || onError === "null") && !(fitsInt(months) && fitsInt(days) && fitsLong(micros)))
      throw new SparkError("ARITHMETIC_OVERFLOW", "The interval is too long. Use `try_add` to get NULL instead.");
    return { months: months | 0, days: days | 0, micros: BigInt.asIntN(64, micros) };
  });
}

function addIntervals(sign: Sign, operation: Operation): Typed {
  const { left, right, onError } = operation;
  if (is(left, "null") || is(right, "null")) return constant(null, is(left, "null") ? right.type : left.type);
  if (left.type.kind !== right.type.kind)
    throw mismatch(
      operation,
      (is(left, "dayTimeInterval") && sign === "+") || is(right, "dayTimeInterval")
        ? "UNEXPECTED_INPUT_TYPE"
        : "BINARY_OP_DIFF_TYPES",
    );
  if (is(left, "calendarInterval")) return addCalendarIntervals(sign, operation);
  const type = commonType([left.type, right.type], operation.settings) as DataType;
  const result = sql(type, { nullable: true })`TRY_CAST(CAST(${left} AS HUGEINT) ${raw(sign)} ${right} AS ${typeName(type)})`;
  if (onError === "null") return result;
  const overflow = raise(
    "INTERVAL_ARITHMETIC_OVERFLOW.WITH_SUGGESTION",
    "The interval is too long. Use `try_add` or `try_subtract`.",
  );
  return sql(type, {
    nullable: left.nullable || right.nullable,
  })`CASE WHEN ${left} IS NOT NULL AND ${right} IS NOT NULL THEN coalesce(${result}, ${overflow}) END`;
}

function difference(operation: Operation): Typed {
  const { left, right, settings } = operation;
  // With ANSI off, the only text that Spark takes here is text from which a date is subtracted.
  const takesText = settings.ansi || is(right, "date");
  if (![left, right].every((side) => isPoint(side) || is(side, "null") || (is(side, "string") && takesText)))
    throw mismatch(operation, "UNEXPECTED_INPUT_TYPE");
  if (!isTimestamp(left.type) && !isTimestamp(right.type))
    return sql(DAYS)`(${cast(left, DATE, settings)} - ${cast(right, DATE, settings)}) * ${MICROS_PER_DAY}`;
  const type = is(left, "timestampNtz") || is(right, "timestampNtz") ? TIMESTAMP_NTZ : TIMESTAMP;
  const [end, start] = [left, right].map((side) => wallTime(cast(side, type, settings), settings));
  return sql(DAY_TIME)`epoch_us(${end}) - epoch_us(${start})`;
}

function plusDays(date: Typed, sign: Sign, days: Typed, operation: Operation): Typed {
  const count = is(days, "string") ? undefined : daysArgument(days, operation.settings);
  if (!count) throw mismatch(operation, "UNEXPECTED_INPUT_TYPE");
  const name = `${sign === "+" ? "date_add" : "date_sub"}(${date.name}, ${days.name})`;
  return { ...addDays(date, sign, count), name };
}

function addOrSubtract(sign: Sign, operation: Operation): Typed {
  const { left, right } = operation;
  const adding = sign === "+";
  if ([left, right].every((side) => isInterval(side) || is(side, "null"))) return addIntervals(sign, operation);
  if (isInterval(right)) return shift(left, sign, right, operation);
  if (isInterval(left) && adding) return shift(right, sign, left, operation);
  if (isInterval(left)) throw mismatch(operation, isPoint(right) ? "UNEXPECTED_INPUT_TYPE" : "BINARY_OP_DIFF_TYPES");
  if (!adding)
    return is(left, "date") && !isPoint(right) && !is(right, "string", "null")
      ? plusDays(left, sign, right, operation)
      : difference(operation);
  const [point, other] = is(left, "date") || (isPoint(left) && !is(right, "date")) ? [left, right] : [right, left];
  if (is(other, "null")) return shift(point, sign, { ...constant(null, DAY_TIME), name: other.name }, operation);
  if (is(point, "date")) return plusDays(point, sign, other, operation);
  throw mismatch(operation, isPoint(other) || is(other, "string") ? "BINARY_OP_WRONG_TYPE" : "BINARY_OP_DIFF_TYPES");
}

function multiplyOrDivide(operation: Operation): Typed {
  const { operator, left, right, settings, onError } = operation;
  const [interval, factor] = operator === "*" && !isInterval(left) ? [right, left] : [left, right];
  if (!isInterval(interval))
    throw mismatch(operation, left.type.kind === right.type.kind ? "BINARY_OP_WRONG_TYPE" : "BINARY_OP_DIFF_TYPES");
  if (!isNumeric(factor.type) && !is(factor, "string", "null")) throw mismatch(operation, "UNEXPECTED_INPUT_TYPE");
  const number = isNumeric(factor.type) ? factor : cast(factor, DOUBLE, settings);
  const name = is(interval, "calendarInterval")
    ? `${operator === "*" ? "multiply" : "divide"}_interval(${interval.name}, ${factor.name})`
    : `(${interval.name} ${operator} ${factor.name})`;
  return { ...scaleInterval(interval, operator === "/", number, settings, onError), name };
}

/** Undefined when neither operand is a date, a timestamp or an interval. A `name` on the result is Spark's for the column. */
export function datetimeArithmetic(
  operator: Operation["operator"],
  left: Typed,
  right: Typed,
  settings: Settings,
  onError: OnError,
): Typed | undefined {
  if (![left, right].some((side) => isPoint(side) || isInterval(side))) return undefined;
  const operation = { operator, left, right, settings, onError };
  return operator === "+" || operator === "-" ? addOrSubtract(operator, operation) : multiplyOrDivide(operation);
}
