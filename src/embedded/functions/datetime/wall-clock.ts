/** Dates and timestamps as the session's clocks show them. */
import type { CalendarInterval } from "../../../plan/datum.js";
import { addMonths, dayOfMicros, MICROS_PER_DAY, microsOf } from "../../../plan/time/calendar.js";
import { fromLocal, offsetAt, toLocal } from "../../../plan/time/zone.js";
import { DATE, type DataType, TIMESTAMP_NTZ } from "../../../plan/types.js";
import { sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import type { Settings } from "../../settings.js";
import { localTime } from "../../types/zones.js";

/** The zone in which values of a type are read. */
export function zoneFor(type: DataType, settings: Settings): string {
  return type.kind === "timestamp" ? settings.timeZone : "UTC";
}

export function wallTime(value: Typed, settings: Settings): Typed {
  if (value.type.kind === "date") return sql(TIMESTAMP_NTZ)`CAST(${value} AS TIMESTAMP)`;
  return value.type.kind === "timestamp" ? localTime(value, settings.timeZone) : value;
}

export function wallDate(value: Typed, settings: Settings): Typed {
  return value.type.kind === "date" ? value : sql(DATE)`CAST(${wallTime(value, settings)} AS DATE)`;
}

/** Changes what the clock shows. As in Java, a repeated time keeps the offset that it started with. */
export function changeWallTime(instant: bigint, zone: string, change: (local: bigint) => bigint): bigint {
  return fromLocal(change(toLocal(instant, zone)), zone, offsetAt(instant, zone));
}

function plusMonths(local: bigint, months: number): bigint {
  const days = dayOfMicros(local);
  return local + microsOf(addMonths(days, months) - days);
}

/** Months and days move the calendar, and microseconds then pass as real time. */
export function shiftInstant(instant: bigint, zone: string, months: number, days: number, micros: bigint): bigint {
  const inMonth = months ? changeWallTime(instant, zone, (local) => plusMonths(local, months)) : instant;
  return (days ? changeWallTime(inMonth, zone, (local) => local + microsOf(days)) : inMonth) + micros;
}

/** An interval of any of the three types as months, days and microseconds. */
export function calendarParts(value: number | bigint | CalendarInterval): CalendarInterval {
  if (typeof value === "number") return { months: value, days: 0, micros: 0n };
  return typeof value === "bigint" ? { months: 0, days: Number(value / MICROS_PER_DAY), micros: value % MICROS_PER_DAY } : value;
}
