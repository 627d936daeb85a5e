/** The three kinds of interval as text. */
import type { CalendarInterval } from "../datum.js";
import { SparkError } from "../errors.js";
import { type DayTimeField, type DayTimeType, sqlString, type YearMonthType } from "../types.js";
import { fitsInt, fitsLong, MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND } from "./calendar.js";
import { fractionText, padded, trimAll } from "./iso.js";

export const FIELD_MICROS: Readonly<Record<DayTimeField, bigint>> = {
  day: MICROS_PER_DAY,
  hour: MICROS_PER_HOUR,
  minute: MICROS_PER_MINUTE,
  second: MICROS_PER_SECOND,
};

const DAY_TIME_FIELDS: readonly DayTimeField[] = ["day", "hour", "minute", "second"];
const LEADING_DIGITS: Readonly<Record<DayTimeField, number>> = { day: 9, hour: 10, minute: 12, second: 13 };

/** What each unit adds to: months, days or microseconds. */
const CALENDAR_UNITS = new Map<string, readonly [part: 0 | 1 | 2, size: bigint]>([
  ["year", [0, 12n]],
  ["month", [0, 1n]],
  ["week", [1, 7n]],
  ["day", [1, 1n]],
  ["hour", [2, MICROS_PER_HOUR]],
  ["minute", [2, MICROS_PER_MINUTE]],
  ["second", [2, MICROS_PER_SECOND]],
  ["millisecond", [2, 1000n]],
  ["microsecond", [2, 1n]],
]);

function fractionMicros(digits = ""): bigint {
  return BigInt(digits.slice(0, 6).padEnd(6, "0"));
}

/** Reads `1 hour 5 minutes`, with or without a leading `interval`. */
export function parseCalendarInterval(text: string): CalendarInterval | undefined {
  const terms = trimAll(text)
    .toLowerCase()
    .replace(/^interval\s+/, "");
  const term = /(?:([+-])\s*)?(?=\.?\d)(\d*)(?:\.(\d{0,9}))?\s+([a-z]+?)s?(?:\s+|$)/y;
  const totals = [0n, 0n, 0n];
  do {
    const [, sign, whole, fraction, unitName] = term.exec(terms) ?? [];
    const unit = CALENDAR_UNITS.get(unitName);
    if (!unit || (unitName !== "second" && fractionMicros(fraction) !== 0n)) return undefined;
    const size = BigInt(whole) * unit[1] + fractionMicros(fraction);
    totals[unit[0]] += sign === "-" ? -size : size;
  } while (term.lastIndex < terms.length);
  const [months, days, micros] = [Number(totals[0]), Number(totals[1]), totals[2]];
  return fitsInt(months) && fitsInt(days) && fitsLong(micros) ? { months, days, micros } : undefined;
}

function fieldsOf({ start, end }: DayTimeType): readonly DayTimeField[] {
  return DAY_TIME_FIELDS.slice(DAY_TIME_FIELDS.indexOf(start), DAY_TIME_FIELDS.indexOf(end) + 1);
}

/** Matches `body`, signed, alone or inside a literal of exactly this type. */
function matchInterval(text: string, type: YearMonthType | DayTimeType, body: string): { sign: bigint; parts: string[] } {
  const units = type.start === type.end ? type.start : `${type.start}\\s+to\\s+${type.end}`;
  const trimmed = trimAll(text);
  const [, outerSign, inner = trimmed] = new RegExp(`^interval\\s+([+-])?'(.*)'\\s+${units}$`, "i").exec(trimmed) ?? [];
  const match = new RegExp(`^([+-])?${body}$`).exec(inner);
  if (match) return { sign: (outerSign === "-") === (match[1] === "-") ? 1n : -1n, parts: match.slice(2) };
  const [subClass, example] =
    type.kind === "yearMonthInterval"
      ? ["UNMATCHED_FORMAT_STRING", formatYearMonth(14, type)]
      : ["UNMATCHED_FORMAT_STRING_WITH_NOTICE", formatDayTime(93_784_000_000n, type)];
  throw new SparkError(
    `INVALID_INTERVAL_FORMAT.${subClass}`,
    `Error parsing '${text}' to ${sqlString(type)}. Write it like the quoted part of ${example}.`,
  );
}

function outOfRange(text: string, reason: string): SparkError {
  return new SparkError("INVALID_INTERVAL_FORMAT.INTERVAL_PARSING", `Error parsing '${text}' to interval: ${reason}.`);
}

export function parseYearMonth(text: string, type: YearMonthType): number {
  const { sign, parts } = matchInterval(text, type, type.start === type.end ? "(\\d+)" : "(\\d+)-(\\d+)");
  const extraMonths = BigInt(parts[1] ?? 0);
  if (extraMonths > 11n) throw outOfRange(text, `month ${extraMonths} is outside the range [0, 11]`);
  const months = Number(sign * (BigInt(parts[0]) * (type.start === "year" ? 12n : 1n) + extraMonths));
  if (!fitsInt(months)) throw outOfRange(text, "it is too long");
  return months;
}

export function parseDayTime(text: string, type: DayTimeType): bigint {
  const fields = fieldsOf(type);
  const leading = fields.length === 1 ? "(\\d+)" : `(\\d{1,${LEADING_DIGITS[type.start]}})`;
  const body = fields.map((field, i) => (i === 0 ? leading : `${field === "hour" ? " " : ":"}(\\d\\d?)`)).join("");
  const { sign, parts } = matchInterval(text, type, type.end === "second" ? `${body}(?:\\.(\\d{1,9}))?` : body);
  let micros = fractionMicros(parts[fields.length]);
  for (const [i, field] of fields.entries()) {
    const size = BigInt(parts[i]) * FIELD_MICROS[field];
    if (i > 0 && size >= FIELD_MICROS[fields[i - 1]]) throw outOfRange(text, `${field} ${parts[i]} is outside its range`);
    micros += size;
  }
  if (!fitsLong(sign * micros)) throw outOfRange(text, "it is too long");
  return sign * micros;
}

function literalOf(negative: boolean, body: string, type: YearMonthType | DayTimeType): string {
  return sqlString(type).replace(" ", ` '${negative ? "-" : ""}${body}' `);
}

export function formatYearMonth(months: number, type: YearMonthType): string {
  const size = Math.abs(months);
  const years = `${Math.floor(size / 12)}${type.end === "month" ? `-${size % 12}` : ""}`;
  return literalOf(months < 0, type.start === "month" ? String(size) : years, type);
}

export function formatDayTime(micros: bigint, type: DayTimeType): string {
  let rest = micros < 0n ? -micros : micros;
  let body = "";
  for (const field of fieldsOf(type)) {
    if (body) body += field === "hour" ? " " : ":";
    body += padded(rest / FIELD_MICROS[field], field === "day" ? 1 : 2);
    rest %= FIELD_MICROS[field];
  }
  return literalOf(micros < 0n, type.end === "second" ? body + fractionText(rest) : body, type);
}

export function formatCalendarInterval({ months, days, micros }: CalendarInterval): string {
  const counts = {
    years: Math.trunc(months / 12),
    months: months % 12,
    days,
    hours: micros / MICROS_PER_HOUR,
    minutes: (micros % MICROS_PER_HOUR) / MICROS_PER_MINUTE,
  };
  const terms = Object.entries(counts).flatMap(([unit, count]) => (count ? [`${count} ${unit}`] : []));
  const rest = (micros < 0n ? -micros : micros) % MICROS_PER_MINUTE;
  if (rest || terms.length === 0)
    terms.push(`${micros < 0n ? "-" : ""}${rest / MICROS_PER_SECOND}${fractionText(rest % MICROS_PER_SECOND)} seconds`);
  return terms.join(" ");
}
