/** Rounding down: to a calendar unit, or to a bucket of any length. */
import { civilTime, floorDiv, MICROS_PER_DAY } from "../../../plan/time/calendar.js";
import { FIELD_MICROS } from "../../../plan/time/interval.js";
import { fromLocal, toLocal, zoneOf } from "../../../plan/time/zone.js";
import { DATE, type DataType, STRING, TIMESTAMP, TIMESTAMP_NTZ } from "../../../plan/types.js";
import { constant, fragment, list, raw, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import type { Settings } from "../../settings.js";
import { instantOf } from "../../types/zones.js";
import { constantArgument, type FunctionCall, type ScalarDefinition, typeMismatch } from "../definition.js";
import { checkedTimestamp } from "./failure.js";
import { changeWallTime, shiftInstant, wallDate, wallTime, zoneFor } from "./wall-clock.js";

/** Each unit's spellings, of which the first is its name. */
const DATE_UNITS = [["year", "yyyy", "yy"], ["quarter"], ["month", "mon", "mm"], ["week"]];
const TIME_UNITS = [["day", "dd"], ["hour"], ["minute"], ["second"], ["millisecond"], ["microsecond"]];

/** An unknown unit gives null. */
function byUnit(unit: Typed, units: readonly string[][], type: DataType, truncate: (unit: string) => Typed): Typed {
  if (unit.kind === "constant") {
    const known = units.find((spellings) => spellings.includes(String(unit.value).toLowerCase()));
    return known ? sql(type, { nullable: true })`${truncate(known[0])}` : constant(null, type);
  }
  const branches = units.map((spellings) => fragment`WHEN lower(${unit}) IN (${list(spellings)}) THEN ${truncate(spellings[0])}`);
  return sql(type, { nullable: true })`CASE ${list(branches, " ")} END`;
}

/** DuckDB's own `date_trunc` has the range of a timestamp, and its quarters are wrong before the year 1. */
function truncateDate(date: Typed, unit: string): Typed {
  if (unit === "quarter") return sql(DATE)`make_date(year(${date}), quarter(${date}) * 3 - 2, 1)`;
  const position = { week: "isodow", month: "day" }[unit] ?? "dayofyear";
  return sql(DATE)`${date} - CAST(${raw(position)}(${date}) - 1 AS INTEGER)`;
}

function truncateTimestamp(time: Typed, unit: string, settings: Settings): Typed {
  const zone = settings.timeZone;
  if (unit.endsWith("second")) return sql(TIMESTAMP)`date_trunc(${unit}, ${time})`;
  if (unit !== "day" && unit !== "hour" && unit !== "minute")
    return instantOf(wallTime(truncateDate(wallDate(time, settings), unit), settings), zone);
  if (zoneOf(zone).fixedOffset !== undefined)
    return instantOf(sql(TIMESTAMP_NTZ)`date_trunc(${unit}, ${wallTime(time, settings)})`, zone);
  const size = FIELD_MICROS[unit];
  return script(TIMESTAMP, [time], (micros: bigint) => changeWallTime(micros, zone, (local) => floorDiv(local, size) * size));
}

/** The start of the last bucket that begins by `time`. `guess` is within a bucket or two of that one's number. */
function bucketStart(time: bigint, guess: bigint, startOf: (bucket: bigint) => bigint): bigint {
  let bucket = guess;
  while (startOf(bucket + 1n) <= time) bucket++;
  while (startOf(bucket) > time) bucket--;
  return checkedTimestamp(startOf(bucket));
}

function timeBucket(call: FunctionCall): Typed {
  const time = call.args[1];
  const zone = zoneFor(time.type, call.settings);
  if (call.args.length > 2 && call.args[2].type.kind !== time.type.kind)
    throw typeMismatch(call, "UNEXPECTED_INPUT_TYPE", "the origin must have the same type as the timestamp.");
  const size = constantArgument<number | bigint>(call, 0);
  const origin = call.args.length > 2 ? constantArgument<bigint>(call, 2) : fromLocal(0n, zone);
  if (size === null || origin === null) return constant(null, time.type);
  if (size <= 0) throw typeMismatch(call, "VALUE_OUT_OF_RANGE", "the bucket size must be positive.");
  if (typeof size === "number") {
    const monthOf = (micros: bigint): number => {
      const { year, month } = civilTime(toLocal(micros, zone));
      return year * 12 + month;
    };
    const startOf = (bucket: bigint): bigint => shiftInstant(origin, zone, Number(bucket) * size, 0, 0n);
    return script(time.type, [time], (micros: bigint) =>
      bucketStart(micros, BigInt(Math.floor((monthOf(micros) - monthOf(origin)) / size)), startOf),
    );
  }
  if (size < MICROS_PER_DAY || zoneOf(zone).fixedOffset !== undefined)
    return sql(time.type)`${time} - to_microseconds(((epoch_us(${time}) - ${origin}) % ${size} + ${size}) % ${size})`;
  const startOf = (bucket: bigint): bigint =>
    shiftInstant(origin, zone, 0, Number((bucket * size) / MICROS_PER_DAY), (bucket * size) % MICROS_PER_DAY);
  return script(time.type, [time], (micros: bigint) => bucketStart(micros, floorDiv(micros - origin, size), startOf));
}

export const TRUNCATION: ScalarDefinition[] = [
  {
    name: "trunc",
    params: [DATE, STRING],
    fold: [1],
    resolve: ({ args: [date, unit] }) => byUnit(unit, DATE_UNITS, DATE, (name) => truncateDate(date, name)),
  },
  {
    name: "date_trunc",
    params: [STRING, TIMESTAMP],
    fold: [0],
    resolve: ({ args: [unit, time], settings }) =>
      byUnit(unit, [...DATE_UNITS, ...TIME_UNITS], TIMESTAMP, (name) => truncateTimestamp(time, name, settings)),
  },
  {
    name: "time_bucket",
    params: [["dayTimeInterval", "yearMonthInterval"], "anyTimestamp", "anyTimestamp"],
    required: 2,
    fold: [0, 2],
    display([size, time, origin], { args }) {
      const epoch = `${args[1].type.kind === "timestamp" ? "TIMESTAMP" : "TIMESTAMP_NTZ"} '1970-01-01 00:00:00'`;
      return `time_bucket(${size}, ${time}, ${origin ?? epoch})`;
    },
    resolve: timeBucket,
  },
];
