/** Moving through the calendar, and measuring distances in it. */
import { SparkError } from "../../../plan/errors.js";
import {
  civilDate,
  dayOfMicros,
  daysInMonth,
  floorMod,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  microsOf,
  SECONDS_PER_DAY,
  weekdayOf,
} from "../../../plan/time/calendar.js";
import { FIELD_MICROS } from "../../../plan/time/interval.js";
import { DAY_NAMES } from "../../../plan/time/pattern-parts.js";
import { fromLocal, toLocal } from "../../../plan/time/zone.js";
import { BOOLEAN, DATE, DAY_TIME, DOUBLE, INT, LONG, STRING, TIMESTAMP, YEAR_MONTH } from "../../../plan/types.js";
import { constant, raise, script, sql, typeName } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { constantArgument, type FunctionCall, type ScalarDefinition, typeMismatch } from "../definition.js";
import { addDays, addMonthsTo, daysArgument, shiftTimestamp } from "./arithmetic.js";
import { failingScript, onErrorOf } from "./failure.js";
import { wallTime } from "./wall-clock.js";

/** Each unit's length: a number of months, or a bigint of microseconds. */
const UNITS = new Map<string, number | bigint>(
  Object.entries({
    year: 12,
    quarter: 3,
    month: 1,
    week: 7n * MICROS_PER_DAY,
    ...FIELD_MICROS,
    millisecond: 1000n,
    microsecond: 1n,
  }),
);

function unitOf(call: FunctionCall): number | bigint {
  const name = String(constantArgument<string>(call, 0)).toLowerCase();
  const unit = UNITS.get(name === "dayofyear" && call.name === "timestampadd" ? "day" : name);
  if (unit) return unit;
  const known = [...UNITS.keys()].join(", ").toUpperCase();
  throw new SparkError(
    "INVALID_PARAMETER_VALUE.DATETIME_UNIT",
    `The unit of \`${call.name}\` must be one of ${known}, not ${name}.`,
  );
}

function timestampAdd(call: FunctionCall): Typed {
  const [unit, [, count, time]] = [unitOf(call), call.args];
  const type = typeof unit === "number" ? YEAR_MONTH : DAY_TIME;
  const overflow = raise("DATETIME_OVERFLOW", "timestampadd cannot add ", count, " units of that size.");
  const interval = sql(type)`CASE WHEN ${count} IS NOT NULL
    THEN coalesce(TRY_CAST(CAST(${count} AS HUGEINT) * ${unit} AS ${typeName(type)}), ${overflow}) END`;
  // Hours and less are real time, however many there are. Days follow the calendar.
  if (typeof unit === "bigint" && unit < MICROS_PER_DAY) return sql(time.type)`${time} + to_microseconds(${interval})`;
  return shiftTimestamp(time, "+", interval, { settings: call.settings, onError: "raise" });
}

/** Whole months from one wall time to another, counted as Java counts them. */
function wholeMonths(start: bigint, end: bigint): number {
  const [from, to] = [dayOfMicros(start), dayOfMicros(end)];
  const lead = end - microsOf(to) - (start - microsOf(from));
  const lastDay = to - Number(to > from && lead < 0n) + Number(to < from && lead > 0n);
  const position = (days: number): number => {
    const { year, month, day } = civilDate(days);
    return (year * 12 + month) * 32 + day;
  };
  return Math.trunc((position(lastDay) - position(from)) / 32);
}

function timestampDiff(call: FunctionCall): Typed {
  const unit = unitOf(call);
  const [start, end] = call.args.slice(1).map((time) => wallTime(time, call.settings));
  if (typeof unit === "bigint") return sql(LONG)`(epoch_us(${end}) - epoch_us(${start})) // ${unit}`;
  return script(LONG, [start, end], (from: bigint, to: bigint) => BigInt(Math.trunc(wholeMonths(from, to) / unit)));
}

function monthsBetween(zone: string): (end: bigint, start: bigint, round: boolean) => number {
  const place = (instant: bigint): { months: number; day: number; isLast: boolean; seconds: number } => {
    const days = dayOfMicros(toLocal(instant, zone));
    const { year, month, day } = civilDate(days);
    const seconds = day * SECONDS_PER_DAY + Number((instant - fromLocal(microsOf(days), zone)) / MICROS_PER_SECOND);
    return { months: year * 12 + month, day, isLast: day === daysInMonth(year, month), seconds };
  };
  return (end, start, round) => {
    const [to, from] = [place(end), place(start)];
    if (to.day === from.day || (to.isLast && from.isLast)) return to.months - from.months;
    const months = to.months - from.months + (to.seconds - from.seconds) / (31 * SECONDS_PER_DAY);
    return round ? Math.round(months * 1e8) / 1e8 + 0 : months;
  };
}

const WEEKDAYS = new Map(
  DAY_NAMES.flatMap((name, i) => [2, 3, name.length].map((size) => [name.slice(0, size).toUpperCase(), i])),
);

function nextDay(days: number, name: string): number {
  const weekday = WEEKDAYS.get(name.toUpperCase());
  if (weekday !== undefined) return days + 1 + floorMod(weekday - weekdayOf(days + 1), 7);
  throw new SparkError("ILLEGAL_DAY_OF_WEEK", `Illegal input for day of week: ${name}. Write it like MO, MON or MONDAY.`);
}

function dayStepper(name: string, sign: "+" | "-", aliases: readonly string[]): ScalarDefinition {
  return {
    name,
    aliases,
    params: [DATE, "any"],
    display: (args) => `${name}(${args.join(", ")})`,
    resolve(call) {
      const days = daysArgument(call.args[1], call.settings);
      if (days) return addDays(call.args[0], sign, days);
      throw typeMismatch(
        call,
        "UNEXPECTED_INPUT_TYPE",
        "the number of days must be an INT, SMALLINT or TINYINT. Cast it to INT.",
      );
    },
  };
}

export const STEPS: ScalarDefinition[] = [
  dayStepper("date_add", "+", ["dateadd"]),
  dayStepper("date_sub", "-", []),
  {
    name: "datediff",
    aliases: ["date_diff"],
    params: [DATE, DATE],
    resolve: ({ args }) => sql(INT)`CAST(${args[0]} - ${args[1]} AS INTEGER)`,
  },
  { name: "add_months", params: [DATE, INT], resolve: ({ args }) => addMonthsTo(args[0], "+", args[1]) },
  { name: "last_day", params: [DATE], resolve: ({ args }) => sql(DATE)`last_day(${args[0]})` },
  { name: "next_day", params: [DATE, STRING], resolve: (call) => failingScript(DATE, call.args, onErrorOf(call), nextDay) },
  {
    name: "months_between",
    params: [TIMESTAMP, TIMESTAMP, BOOLEAN],
    required: 2,
    display: ([end, start, round = "true"]) => `months_between(${end}, ${start}, ${round})`,
    resolve: ({ args: [end, start, round = constant(true, BOOLEAN)], settings }) =>
      script(DOUBLE, [end, start, round], monthsBetween(settings.timeZone)),
  },
  { name: "timestampadd", params: [STRING, LONG, "anyTimestamp"], fold: [0], resolve: timestampAdd },
  { name: "timestampdiff", params: [STRING, TIMESTAMP, TIMESTAMP], fold: [0], resolve: timestampDiff },
];
