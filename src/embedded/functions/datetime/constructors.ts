/** Dates, timestamps and intervals made from their parts. */

import type { CalendarInterval } from "../../../plan/datum.js";
import { SparkError } from "../../../plan/errors.js";
import {
  daysOf,
  fitsInt,
  fitsLong,
  isValidDate,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  microsOf,
} from "../../../plan/time/calendar.js";
import { fromLocal } from "../../../plan/time/zone.js";
import {
  CALENDAR_INTERVAL,
  DATE,
  DAY_TIME,
  type DataType,
  decimalOf,
  INT,
  STRING,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  YEAR_MONTH,
} from "../../../plan/types.js";
import { constant, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { cast } from "../../types/cast.js";
import { argumentAs } from "../checks.js";
import { type FunctionCall, type ScalarDefinition, typeMismatch } from "../definition.js";
import { checkedTimestamp, failingScript, onErrorOf } from "./failure.js";

/** Their unscaled values are microseconds. */
const CLOCK_SECONDS = decimalOf(16, 6);
const INTERVAL_SECONDS = decimalOf(18, 6);

function outOfBounds(what: string): SparkError {
  const wayRound = 'Use `try_make_timestamp`, or set "spark.sql.ansi.enabled" to "false", to get NULL instead.';
  return new SparkError("DATETIME_FIELD_OUT_OF_BOUNDS.WITH_SUGGESTION", `${what}. ${wayRound}`);
}

function checkedDays(year: number, month: number, day: number): number {
  if (isValidDate(year, month, day) && fitsInt(daysOf(year, month, day))) return daysOf(year, month, day);
  throw outOfBounds(`There is no day ${day} in month ${month} of the year ${year}`);
}

function makeDate(call: FunctionCall): Typed {
  const [year, month, day] = call.args;
  const exact = failingScript(DATE, call.args, onErrorOf(call), checkedDays);
  return sql(DATE)`CASE WHEN ${year} BETWEEN 1 AND 9999 AND ${month} BETWEEN 1 AND 12 AND ${day} BETWEEN 1 AND 28
    THEN make_date(${year}, ${month}, ${day}) ELSE ${exact} END`;
}

function timestampOf(
  year: number,
  month: number,
  day: number,
  hour: number,
  minute: number,
  micros: bigint,
  zone: string,
): bigint {
  if (micros > MICROS_PER_MINUTE && micros < MICROS_PER_MINUTE + MICROS_PER_SECOND)
    throw new SparkError("INVALID_FRACTION_OF_SECOND", "The 60th second takes no fraction. Give seconds from 0 to 60.");
  const days = checkedDays(year, month, day);
  if (hour < 0 || hour > 23 || minute < 0 || minute > 59 || micros < 0n || micros > MICROS_PER_MINUTE)
    throw outOfBounds(`There is no time of day ${hour}:${minute}:${Number(micros) / 1e6}`);
  return checkedTimestamp(fromLocal(microsOf(days, hour, minute) + micros, zone));
}

/** The form that takes a date and a TIME. We have no TIME, so that can only be absent or null. */
function fromDate(call: FunctionCall, type: DataType): Typed {
  const [date, time] = call.args;
  if (!["date", "null"].includes(date.type.kind) || (time && time.type.kind !== "null"))
    throw typeMismatch(call, "UNEXPECTED_INPUT_TYPE", "give a date, or a year, month, day, hour, minute and second.");
  return time ? constant(null, type) : sql(type)`${cast(date, type, call.settings)}`;
}

function timestampMaker(name: string, type: DataType): ScalarDefinition {
  const zoned = type.kind === "timestamp";
  const types = [INT, INT, INT, INT, INT, CLOCK_SECONDS, ...(zoned ? [STRING] : [])];
  return {
    name,
    aliases: [`try_${name}`],
    params: types.map(() => "any"),
    required: name === "make_timestamp" ? 1 : 2,
    display(args, call) {
      if (call.name === "try_make_timestamp_ntz" && args.length === 2) return `${call.name}(${name}(${args.join(", ")}))`;
      return `${call.name}(${args.slice(0, call.name === "try_make_timestamp" ? 6 : 7).join(", ")})`;
    },
    resolve(call) {
      const count = call.args.length;
      if (count <= (zoned ? 3 : 2)) return fromDate(call, type);
      if (count < 6)
        throw new SparkError("WRONG_NUM_ARGS.WITHOUT_SUGGESTION", `\`${call.name}\` takes 6 parts, but was given ${count}.`);
      const zone = count > 6 ? [] : [constant(zoned ? call.settings.timeZone : "UTC", STRING)];
      const parts = call.args.map((_, i) => argumentAs(call, i, types[i]));
      return failingScript(type, [...parts, ...zone], onErrorOf(call), timestampOf);
    },
  };
}

function tooLong(errorClass = "INTERVAL_ARITHMETIC_OVERFLOW.WITHOUT_SUGGESTION"): never {
  throw new SparkError(errorClass, "The interval is too long for its type.");
}

function clockMicros(hours: number, minutes: number, micros: bigint): bigint {
  return BigInt(hours) * MICROS_PER_HOUR + BigInt(minutes) * MICROS_PER_MINUTE + micros;
}

function calendarInterval(
  years: number,
  months: number,
  weeks: number,
  days: number,
  ...clock: Parameters<typeof clockMicros>
): CalendarInterval {
  const interval = { months: years * 12 + months, days: weeks * 7 + days, micros: clockMicros(...clock) };
  return fitsInt(interval.months) && fitsInt(interval.days) && fitsLong(interval.micros)
    ? interval
    : tooLong("ARITHMETIC_OVERFLOW");
}

function dayTimeInterval(days: number, ...clock: Parameters<typeof clockMicros>): bigint {
  const micros = BigInt(days) * MICROS_PER_DAY + clockMicros(...clock);
  return fitsLong(micros) ? micros : tooLong();
}

function yearMonthInterval(years: number, months: number): number {
  return fitsInt(years * 12 + months) ? years * 12 + months : tooLong();
}

/** Parts that are left out are zero. */
function intervalMaker(
  name: string,
  params: readonly DataType[],
  make: (parts: Typed[], call: FunctionCall) => Typed,
): ScalarDefinition {
  return {
    name,
    params,
    required: 0,
    display: (args, call) => `${call.name}(${params.map((type, i) => args[i] ?? (type === INT ? "0" : "0.000000")).join(", ")})`,
    resolve: (call) =>
      make(
        params.map((type, i) => call.args[i] ?? constant(type === INT ? 0 : 0n, type)),
        call,
      ),
  };
}

const MAKE_INTERVAL = intervalMaker("make_interval", [INT, INT, INT, INT, INT, INT, INTERVAL_SECONDS], (parts, call) =>
  failingScript(CALENDAR_INTERVAL, parts, onErrorOf(call), calendarInterval),
);

export const CONSTRUCTORS: ScalarDefinition[] = [
  { name: "make_date", params: [INT, INT, INT], resolve: makeDate },
  timestampMaker("make_timestamp", TIMESTAMP),
  timestampMaker("make_timestamp_ltz", TIMESTAMP),
  timestampMaker("make_timestamp_ntz", TIMESTAMP_NTZ),
  MAKE_INTERVAL,
  { ...MAKE_INTERVAL, name: "try_make_interval", required: 1 },
  intervalMaker("make_dt_interval", [INT, INT, INT, INTERVAL_SECONDS], (parts) => script(DAY_TIME, parts, dayTimeInterval)),
  intervalMaker("make_ym_interval", [INT, INT], (parts) => script(YEAR_MONTH, parts, yearMonthInterval)),
];
