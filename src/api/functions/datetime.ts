/** Dates, times, intervals and time windows. Patterns are Java's, such as `yyyy-MM-dd HH:mm:ss`. */
import { keywords } from "../arguments.js";
import type { Column } from "../column.js";
import { type Col, define, type Num, type Val } from "./define.js";

const PATTERN = "yyyy-MM-dd HH:mm:ss";

/** The date at which the query, or the batch, began. */
export const current_date: () => Column = define("current_date");
/** The date at which the query, or the batch, began. */
export const curdate: typeof current_date = define("curdate");
/** The instant at which the query, or the batch, began. */
export const current_timestamp: () => Column = define("current_timestamp");
/** The instant at which the query, or the batch, began. */
export const now: typeof current_timestamp = define("now");
/** The local date and time at which the query, or the batch, began. */
export const localtimestamp: () => Column = define("localtimestamp");
/** The session's time zone. */
export const current_timezone: () => Column = define("current_timezone");
/** The year, as a number. */
export const year: (col: Col) => Column = define("year", "col");
/** The quarter, as a number. */
export const quarter: (col: Col) => Column = define("quarter", "col");
/** The month, as a number. */
export const month: (col: Col) => Column = define("month", "col");
/** The day of the month, as a number. */
export const dayofmonth: (col: Col) => Column = define("dayofmonth", "col");
/** The day of the month, as a number. */
export const day: typeof dayofmonth = define("day", "col");
/** The day of the year, as a number. */
export const dayofyear: (col: Col) => Column = define("dayofyear", "col");
/** The ISO week, as a number. */
export const weekofyear: (col: Col) => Column = define("weekofyear", "col");
/** The hour, as a number. */
export const hour: (col: Col) => Column = define("hour", "col");
/** The minute, as a number. */
export const minute: (col: Col) => Column = define("minute", "col");
/** The second, as a number. */
export const second: (col: Col) => Column = define("second", "col");
/** The day of the week, from 1 for Sunday. */
export const dayofweek: (col: Col) => Column = define("dayofweek", "col");
/** The day of the week, from 0 for Monday. */
export const weekday: (col: Col) => Column = define("weekday", "col");
/** The three-letter English name of the month. */
export const monthname: (col: Col) => Column = define("monthname", "col");
/** The three-letter English name of the weekday. */
export const dayname: (col: Col) => Column = define("dayname", "col");
/** One field, such as `YEAR` or `DOW`, of a date, a time or an interval. */
export const extract: (field: Val<string>, source: Col) => Column = define("extract", "'field source");
/** One field, such as `YEAR` or `DOW`, of a date, a time or an interval. */
export const date_part: typeof extract = define("date_part", "'field source");
/** One field, such as `YEAR` or `DOW`, of a date, a time or an interval. */
export const datepart: typeof extract = define("datepart", "'field source");
/** Writes a date or a time by a pattern such as `yyyy-MM-dd`. */
export const date_format: (date: Col, format: Val<string>) => Column = define("date_format", "date 'format");
/** Reads a date, by a pattern or as a cast does. */
export const to_date: (col: Col, format?: Val<string> | { format?: Val<string> }) => Column = define("to_date", "col 'format?");
/** Reads a date, by a pattern or as a cast does, or gives null. */
export const try_to_date: (col: Col, format?: Val<string> | { format?: Val<string> }) => Column = define(
  "try_to_date",
  "col 'format?",
);
/** Reads a timestamp, by a pattern or as a cast does. */
export const to_timestamp: (col: Col, format?: Val<string> | { format?: Val<string> }) => Column = define(
  "to_timestamp",
  "col 'format?",
);
/** Reads a timestamp, by the pattern in a column or as a cast does, or gives null. */
export const try_to_timestamp: (col: Col, format?: Col | { format?: Col }) => Column = define("try_to_timestamp", "col format?");
/** Reads a timestamp in the session's time zone, by the pattern in a column if given. */
export const to_timestamp_ltz: (timestamp: Col, format?: Col | { format?: Col }) => Column = define(
  "to_timestamp_ltz",
  "timestamp format?",
);
/** Reads a timestamp without a time zone, by the pattern in a column if given. */
export const to_timestamp_ntz: (timestamp: Col, format?: Col | { format?: Col }) => Column = define(
  "to_timestamp_ntz",
  "timestamp format?",
);
/** The date so many days later. */
export const date_add: (start: Col, days: Num) => Column = define("date_add", "start days");
/** The date so many days later. */
export const dateadd: typeof date_add = define("dateadd", "start days");
/** The date so many days earlier. */
export const date_sub: (start: Col, days: Num) => Column = define("date_sub", "start days");
/** The date so many months later, kept within that month. */
export const add_months: (start: Col, months: Num) => Column = define("add_months", "start months");
/** The days from `start` to `end`. */
export const datediff: (end: Col, start: Col) => Column = define("datediff", "end start");
/** The days from `start` to `end`. */
export const date_diff: typeof datediff = define("date_diff", "end start");
/** The months from `date2` to `date1`, with a fraction. */
export const months_between: (date1: Col, date2: Col, roundOff?: Val<boolean> | { roundOff?: Val<boolean> }) => Column = define(
  "months_between",
  "date1 date2 'roundOff?",
  { defaults: { roundOff: true } },
);
/** Adds so many of a unit such as `HOUR`. */
export const timestamp_add: (unit: Val<string>, quantity: Num, ts: Col) => Column = define("timestampadd", "'unit quantity ts");
/** The whole units, such as `HOUR`, from `start` to `end`. */
export const timestamp_diff: (unit: Val<string>, start: Col, end: Col) => Column = define("timestampdiff", "'unit start end");
/** The first day of the date's `year`, `quarter`, `month` or `week`. */
export const trunc: (date: Col, format: Val<string>) => Column = define("trunc", "date 'format");
/** The start of the timestamp's unit, from `year` to `microsecond`. */
export const date_trunc: (format: Val<string>, timestamp: Col) => Column = define("date_trunc", "'format timestamp");
/** The first later date that falls on a weekday such as `Mon`. */
export const next_day: (date: Col, dayOfWeek: Val<string>) => Column = define("next_day", "date 'dayOfWeek");
/** The last day of the date's month. */
export const last_day: (date: Col) => Column = define("last_day", "date");
/** Writes seconds since 1970 as text, in the session's time zone. */
export const from_unixtime: (timestamp: Col, format?: Val<string> | { format?: Val<string> }) => Column = define(
  "from_unixtime",
  "timestamp 'format?",
  { defaults: { format: PATTERN } },
);
/** Seconds since 1970, reading text by the pattern in a column if given. */
export const to_unix_timestamp: (timestamp: Col, format?: Col | { format?: Col }) => Column = define(
  "to_unix_timestamp",
  "timestamp format?",
);
/** The days since 1970. */
export const unix_date: (col: Col) => Column = define("unix_date", "col");
/** The seconds since 1970. */
export const unix_seconds: (col: Col) => Column = define("unix_seconds", "col");
/** The milliseconds since 1970. */
export const unix_millis: (col: Col) => Column = define("unix_millis", "col");
/** The microseconds since 1970. */
export const unix_micros: (col: Col) => Column = define("unix_micros", "col");
/** The date so many days after 1970-01-01. */
export const date_from_unix_date: (days: Num) => Column = define("date_from_unix_date", "days");
/** The instant so many seconds after 1970. */
export const timestamp_seconds: (col: Num) => Column = define("timestamp_seconds", "col");
/** The instant so many milliseconds after 1970. */
export const timestamp_millis: (col: Num) => Column = define("timestamp_millis", "col");
/** The instant so many microseconds after 1970. */
export const timestamp_micros: (col: Num) => Column = define("timestamp_micros", "col");
/** Shifts a clock time from UTC to a zone. */
export const from_utc_timestamp: (timestamp: Col, tz: Val<string>) => Column = define("from_utc_timestamp", "timestamp 'tz");
/** Shifts a clock time from a zone to UTC. */
export const to_utc_timestamp: (timestamp: Col, tz: Val<string>) => Column = define("to_utc_timestamp", "timestamp 'tz");
/** The date with these fields. */
export const make_date: (year: Num, month: Num, day: Num) => Column = define("make_date", "year month day");
/** The instant with these fields, in a zone or the session's. */
export const make_timestamp: (years: Num, months: Num, days: Num, hours: Num, mins: Num, secs: Num, timezone?: Col) => Column =
  define("make_timestamp", "years months days hours mins secs timezone?");
/** The instant with these fields, in a zone or the session's, or null. */
export const try_make_timestamp: (
  years: Num,
  months: Num,
  days: Num,
  hours: Num,
  mins: Num,
  secs: Num,
  timezone?: Col,
) => Column = define("try_make_timestamp", "years months days hours mins secs timezone?");
/** The instant with these fields, in a zone or the session's. */
export const make_timestamp_ltz: (
  years: Num,
  months: Num,
  days: Num,
  hours: Num,
  mins: Num,
  secs: Num,
  timezone?: Col,
) => Column = define("make_timestamp_ltz", "years months days hours mins secs timezone?");
/** The instant with these fields, in a zone or the session's, or null. */
export const try_make_timestamp_ltz: (
  years: Num,
  months: Num,
  days: Num,
  hours: Num,
  mins: Num,
  secs: Num,
  timezone?: Col,
) => Column = define("try_make_timestamp_ltz", "years months days hours mins secs timezone?");
/** The local date and time with these fields. */
export const make_timestamp_ntz: (years: Num, months: Num, days: Num, hours: Num, mins: Num, secs: Num) => Column = define(
  "make_timestamp_ntz",
  "years months days hours mins secs",
);
/** The local date and time with these fields, or null. */
export const try_make_timestamp_ntz: (years: Num, months: Num, days: Num, hours: Num, mins: Num, secs: Num) => Column = define(
  "try_make_timestamp_ntz",
  "years months days hours mins secs",
);
/** A calendar interval of these parts. */
export const make_interval: (
  years?: Num | Partial<Record<"years" | "months" | "weeks" | "days" | "hours" | "mins" | "secs", Num>>,
  months?: Num,
  weeks?: Num,
  days?: Num,
  hours?: Num,
  mins?: Num,
  secs?: Num,
) => Column = define("make_interval", "years? months? weeks? days? hours? mins? secs?", {
  defaults: { years: 0, months: 0, weeks: 0, days: 0, hours: 0, mins: 0, secs: 0 },
});
/** A calendar interval of these parts, or null on overflow. */
export const try_make_interval: (
  years?: Num | Partial<Record<"years" | "months" | "weeks" | "days" | "hours" | "mins" | "secs", Num>>,
  months?: Num,
  weeks?: Num,
  days?: Num,
  hours?: Num,
  mins?: Num,
  secs?: Num,
) => Column = define("try_make_interval", "years? months? weeks? days? hours? mins? secs?", {
  defaults: { years: 0, months: 0, weeks: 0, days: 0, hours: 0, mins: 0, secs: 0 },
});
/** A day-time interval of these parts. */
export const make_dt_interval: (
  days?: Num | Partial<Record<"days" | "hours" | "mins" | "secs", Num>>,
  hours?: Num,
  mins?: Num,
  secs?: Num,
) => Column = define("make_dt_interval", "days? hours? mins? secs?", { defaults: { days: 0, hours: 0, mins: 0, secs: 0 } });
/** A year-month interval of these parts. */
export const make_ym_interval: (years?: Num | { years?: Num; months?: Num }, months?: Num) => Column = define(
  "make_ym_interval",
  "years? months?",
  { defaults: { years: 0, months: 0 } },
);
/** The event time of a window: one microsecond before its end. */
export const window_time: (windowColumn: Col) => Column = define("window_time", "windowColumn");
/** Groups rows into sessions, which end after a gap such as `"5 minutes"` without rows. */
export const session_window: (timeColumn: Col, gapDuration: Val<string>) => Column = define(
  "session_window",
  "timeColumn 'gapDuration",
);

const secondsOf = define("unix_timestamp", "timestamp 'format?", { defaults: { format: PATTERN } });
/** Seconds since 1970 of a time, or of text read by a pattern. Without arguments, of now. */
export function unix_timestamp(timestamp?: Col, format?: string | { format?: string }): Column {
  return secondsOf(timestamp ?? current_timestamp(), format);
}

const convertZone = define("convert_timezone", "sourceTz? targetTz sourceTs");
/** Converts a local date and time between the zones in two columns. A null `sourceTz` is the session's. */
export function convert_timezone(sourceTz: Col | null, targetTz: Col, sourceTs: Col): Column {
  return convertZone(sourceTz, targetTz, sourceTs);
}

/** Where time windows begin. */
interface Sliding {
  /** The time between the starts of windows; by default their length, so that they do not overlap. */
  readonly slideDuration?: string;
  /** How far the starts are shifted from 1970-01-01 00:00 UTC. */
  readonly startTime?: string;
}

const timeWindow = define("window", "timeColumn 'windowDuration 'slideDuration? 'startTime?");
/** Groups rows into windows of event time, such as `"10 minutes"`: a struct `window` of `start`, included, and `end`, not. */
export function window(
  timeColumn: Col,
  windowDuration: string | (Sliding & { readonly windowDuration: string }),
  slideDuration?: string | null | Sliding,
  startTime?: string | Sliding,
): Column;
export function window(timeColumn: Col, ...args: unknown[]): Column {
  const names = ["windowDuration", "slideDuration", "startTime"];
  const { windowDuration, slideDuration, startTime } = keywords<Record<string, string>>("window", names, args);
  return timeWindow(timeColumn, windowDuration, slideDuration ?? (startTime && windowDuration), startTime);
}
/** The start of the bucket that holds a timestamp. Buckets are an interval long, and counted from `origin` or 1970. */
export const time_bucket: (bucketSize: Col, ts: Col, origin?: Col) => Column = define("time_bucket", "bucketSize ts origin?");
