/** Dates, times and intervals in JSON and CSV text. */
import type { Datum } from "../../plan/datum.js";
import { SparkError } from "../../plan/errors.js";
import {
  hasZone,
  parseCalendarInterval,
  parseDate,
  parseDayTime,
  parseTimestamp,
  parseTimestampNtz,
  parseYearMonth,
} from "../../plan/time/index.js";
import { datePattern } from "../../plan/time/pattern.js";
import type { DataType } from "../../plan/types.js";
import type { TextOptions } from "./options.js";

export const MICROS_PER_DAY = 86_400_000_000n;

export type TextReader = (text: string) => Datum | undefined;

/** The pattern that the options give for a type. */
export function patternFor(type: DataType, options: TextOptions): string | undefined {
  if (type.kind === "date") return options.dateFormat;
  return type.kind === "timestamp" ? options.timestampFormat : options.timestampNtzFormat;
}

/** Checks the pattern on first use, because Spark ignores a bad one that no value needs. */
function byPattern(pattern: string, zone: string): (text: string) => bigint | undefined {
  let compiled: ReturnType<typeof datePattern> | undefined;
  return (text) => {
    compiled ??= datePattern(pattern);
    return compiled.parse(text, zone);
  };
}

function daysOf(micros: bigint | undefined): number | undefined {
  if (micros === undefined) return undefined;
  return Number(micros / MICROS_PER_DAY) - (micros % MICROS_PER_DAY < 0n ? 1 : 0);
}

function orUndefined(read: TextReader): TextReader {
  return (text) => {
    try {
      return read(text);
    } catch (error) {
      if (error instanceof SparkError) return undefined;
      throw error;
    }
  };
}

/** Undefined if `type` is no date, timestamp or interval. */
export function timeReader(type: DataType, options: TextOptions): TextReader | undefined {
  const pattern = patternFor(type, options);
  const withFallback = (strict: TextReader | undefined, lenient: TextReader): TextReader => {
    const fallback = options.timeFallback ?? strict === undefined;
    return (text) => (strict ?? lenient)(text) ?? (fallback ? lenient(text.replace("GMT", "")) : undefined);
  };
  switch (type.kind) {
    case "date": {
      const strict = pattern === undefined ? undefined : byPattern(pattern, "UTC");
      return withFallback(strict && ((text) => daysOf(strict(text))), parseDate);
    }
    case "timestamp": {
      const strict = pattern === undefined ? undefined : byPattern(pattern, options.zone);
      return withFallback(strict, (text) => parseTimestamp(text, options.zone));
    }
    case "timestampNtz":
      return pattern === undefined ? (text) => (hasZone(text) ? undefined : parseTimestampNtz(text)) : byPattern(pattern, "UTC");
    case "yearMonthInterval":
      return orUndefined((text) => parseYearMonth(text, type));
    case "dayTimeInterval":
      return orUndefined((text) => parseDayTime(text, type));
    case "calendarInterval":
      return parseCalendarInterval;
    default:
      return undefined;
  }
}
