/** Intervals multiplied and divided by numbers. Spark rounds these half up, exactly, and fails on overflow even with ANSI off. */

import type { CalendarInterval, Datum } from "../../../plan/datum.js";
import { SparkError } from "../../../plan/errors.js";
import { fitsInt, fitsLong } from "../../../plan/time/calendar.js";
import { CALENDAR_INTERVAL, DAY_TIME, type DataType, DOUBLE, isFloating, YEAR_MONTH } from "../../../plan/types.js";
import type { Typed } from "../../ir/typed.js";
import type { Settings } from "../../settings.js";
import { cast } from "../../types/cast.js";
import { divideRounded } from "../../types/decimal.js";
import { failingScript, type OnError } from "./failure.js";

function overflow(errorClass = "ARITHMETIC_OVERFLOW"): SparkError {
  return new SparkError(errorClass, "The interval is too long. Use `try_multiply` or `try_divide` to get NULL instead.");
}

function dividedByZero(): SparkError {
  return new SparkError("INTERVAL_DIVIDED_BY_ZERO", "Division by zero. Use `try_divide` to get NULL instead.");
}

function scaled(size: bigint, divide: boolean, factor: number | bigint, type: DataType): bigint {
  if (divide && Number(factor) === 0) throw dividedByZero();
  if (isFloating(type)) {
    const result = divide ? Number(size) / Number(factor) : Number(size) * Number(factor);
    if (!Number.isFinite(result)) throw overflow();
    return BigInt(Math.sign(result) * Math.round(Math.abs(result)));
  }
  const unit = type.kind === "decimal" ? 10n ** BigInt(type.scale) : 1n;
  return divide ? divideRounded(size * unit, BigInt(factor)) : divideRounded(size * BigInt(factor), unit);
}

function scaledCalendar({ months, days, micros }: CalendarInterval, divide: boolean, factor: number, exact: boolean): Datum {
  if (divide && factor === 0) {
    if (exact) throw dividedByZero();
    return null;
  }
  const [allMonths, allDays, allMicros] = [months, days, Number(micros)].map((part) => (divide ? part / factor : part * factor));
  const whole = (value: number, limit: number): number => Math.max(-limit - 1, Math.min(limit, Math.trunc(value) || 0));
  if (exact && !(fitsInt(Math.trunc(allMonths) || 0) && fitsInt(Math.trunc(allDays) || 0))) throw overflow();
  const [wholeMonths, wholeDays] = [whole(allMonths, 2 ** 31 - 1), whole(allDays, 2 ** 31 - 1)];
  const rest = BigInt(whole(Math.round(allMicros + 86_400e6 * (allDays - wholeDays)), 2 ** 63));
  return { months: wholeMonths, days: wholeDays, micros: fitsLong(rest) ? rest : rest - 1n };
}

export function scaleInterval(interval: Typed, divide: boolean, factor: Typed, settings: Settings, onError: OnError): Typed {
  if (interval.type.kind === "calendarInterval") {
    const exact = settings.ansi || onError === "null";
    return failingScript(
      CALENDAR_INTERVAL,
      [interval, cast(factor, DOUBLE, settings)],
      onError,
      (value: CalendarInterval, by: number) => scaledCalendar(value, divide, by, exact),
    );
  }
  const months = interval.type.kind === "yearMonthInterval";
  const wholeDivisor = divide && !isFloating(factor.type) && factor.type.kind !== "decimal";
  return failingScript(
    months ? YEAR_MONTH : DAY_TIME,
    [interval, factor],
    onError,
    (size: number | bigint, by: number | bigint) => {
      const result = scaled(BigInt(size), divide, by, factor.type);
      if (months ? fitsInt(Number(result)) : fitsLong(result)) return months ? Number(result) : result;
      throw overflow(wholeDivisor ? "INTERVAL_ARITHMETIC_OVERFLOW.WITH_SUGGESTION" : undefined);
    },
  );
}
