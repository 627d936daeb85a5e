/** Reads the `spark.sql.streaming` settings. */
import { SparkError } from "../../plan/errors.js";
import type { Settings } from "../settings.js";

const UNIT_MS: Readonly<Record<string, number>> = { "": 1, ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000, d: 86_400_000 };

export function invalidSetting(key: string, value: string, expected: string): SparkError {
  return new SparkError("INVALID_CONF_VALUE.TYPE_MISMATCH", `"${key}" must be ${expected}, not "${value}".`);
}

export function flagSetting(settings: Settings, key: string, byDefault: boolean): boolean {
  const text = settings.get(key)?.trim().toLowerCase() ?? String(byDefault);
  if (text !== "true" && text !== "false") throw invalidSetting(key, text, "true or false");
  return text === "true";
}

/** A count, or a time in milliseconds, which may be written with a unit. */
export function numberSetting(settings: Settings, key: string, byDefault: number): number {
  const text = settings.get(key)?.trim().toLowerCase() ?? String(byDefault);
  const [, digits, unit] = /^(\d+)(ms|s|min|m|h|d|)$/.exec(text) ?? [];
  if (digits === undefined) throw invalidSetting(key, text, "a whole number");
  return Number(digits) * UNIT_MS[unit];
}
