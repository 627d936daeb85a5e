/** Dates and timestamps as Spark's casts read and write them. */
import { civilDate, civilTime, dayOfMicros, daysOf, fitsInt, fitsLong, isValidDate, microsOf } from "./calendar.js";
import { findZone, fromLocal, toLocal } from "./zone.js";

const DATE = /^([+-]?\d{4,7})(?:-(\d\d?)(?:-(\d\d?)(?:[ T].*)?)?)?$/s;
const DATE_AND_REST = /^([+-]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:[ T](.*))?)?)?$/s;
const TIME = /^(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?(\D.*)?)?)?$/s;

/** Drops spaces and control characters from both ends, as Spark's `trimAll` does. */
export function trimAll(text: string): string {
  const isBlank = (at: number): boolean => text.charCodeAt(at) <= 0x20 || text.charCodeAt(at) === 0x7f;
  let [start, end] = [0, text.length];
  while (start < end && isBlank(start)) start++;
  while (start < end && isBlank(end - 1)) end--;
  return text.slice(start, end);
}

function matchedDays(match: RegExpExecArray): number | undefined {
  const [year, month, day] = [Number(match[1]), Number(match[2] ?? 1), Number(match[3] ?? 1)];
  return isValidDate(year, month, day) ? daysOf(year, month, day) : undefined;
}

export function parseDate(text: string): number | undefined {
  const match = DATE.exec(trimAll(text));
  const days = match ? matchedDays(match) : undefined;
  return days !== undefined && fitsInt(days) ? days : undefined;
}

interface WrittenTime {
  /** Absent when the text gives only a time of day. */
  readonly days?: number;
  readonly ofDay: bigint;
  readonly zone?: string;
}

function readTime(text: string, days?: number): WrittenTime | undefined {
  const match = TIME.exec(text);
  if (!match) return undefined;
  const [hour, minute, second] = [Number(match[1]), Number(match[2] ?? 0), Number(match[3] ?? 0)];
  const zone = match[5] === undefined ? undefined : trimAll(match[5]);
  if (hour > 23 || minute > 59 || second > 59 || (zone !== undefined && !findZone(zone))) return undefined;
  return { days, ofDay: microsOf(0, hour, minute, second, Number((match[4] ?? "").slice(0, 6).padEnd(6, "0"))), zone };
}

function readTimestamp(text: string): WrittenTime | undefined {
  const trimmed = trimAll(text);
  const match = DATE_AND_REST.exec(trimmed);
  if (!match) {
    if (text.startsWith("T")) return readTime(trimmed.slice(1));
    return trimmed.includes(":") ? readTime(trimmed) : undefined;
  }
  const days = matchedDays(match);
  if (days === undefined) return undefined;
  return match[4] === undefined ? { days, ofDay: 0n } : readTime(match[4], days);
}

/** `zone` applies when the text names none. A time of day alone is today's. */
export function parseTimestamp(text: string, zone: string): bigint | undefined {
  const written = readTimestamp(text);
  if (!written) return undefined;
  const inZone = written.zone ?? zone;
  const days = written.days ?? dayOfMicros(toLocal(BigInt(Date.now()) * 1000n, inZone));
  const micros = fromLocal(microsOf(days) + written.ofDay, inZone);
  return fitsLong(micros) ? micros : undefined;
}

/** A zone in the text is ignored. */
export function parseTimestampNtz(text: string): bigint | undefined {
  const written = readTimestamp(text);
  if (written?.days === undefined) return undefined;
  const micros = microsOf(written.days) + written.ofDay;
  return fitsLong(micros) ? micros : undefined;
}

export function hasZone(text: string): boolean {
  return readTimestamp(text)?.zone !== undefined;
}

export function padded(value: number | bigint, width = 2): string {
  return String(value).padStart(width, "0");
}

/** `.25` for 250,000 microseconds, and nothing for none. */
export function fractionText(micro: number | bigint): string {
  return micro ? `.${padded(micro, 6).replace(/0+$/, "")}` : "";
}

function dateText(year: number, month: number, day: number): string {
  const plus = year > 9999 ? "+" : "";
  return `${year < 0 ? "-" : plus}${padded(Math.abs(year), 4)}-${padded(month)}-${padded(day)}`;
}

export function formatDate(days: number): string {
  const { year, month, day } = civilDate(days);
  return dateText(year, month, day);
}

/** Pass `UTC` for a timestamp without a zone. */
export function formatTimestamp(micros: bigint, zone: string): string {
  const { year, month, day, hour, minute, second, micro } = civilTime(toLocal(micros, zone));
  return `${dateText(year, month, day)} ${padded(hour)}:${padded(minute)}:${padded(second)}${fractionText(micro)}`;
}
