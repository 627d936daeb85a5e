/** Reading the options of streaming sources and sinks. Names are given as users spell them, for the messages. */
import { SparkError } from "../../plan/errors.js";
import { invalidOption, option } from "../../plan/options.js";
import type { Options } from "../../plan/plan.js";
import { type StructType, sqlString } from "../../plan/types.js";
import type { ReadRequest } from "./connector.js";

const DURATION_UNITS: readonly (readonly [RegExp, number])[] = [
  [/^(us|microseconds?)$/, 0.001],
  [/^(ms|milliseconds?)$/, 1],
  [/^(s|seconds?)$/, 1000],
  [/^(m|min|minutes?)$/, 60_000],
  [/^(h|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
];

/** In milliseconds. A number without a unit counts in `bareUnit`. */
export function durationOption(options: Options, name: string, bareUnit: "ms" | "s"): number | undefined {
  const text = option(options, name);
  if (text === undefined) return undefined;
  const match = /^(\d+)\s*([a-z]*)$/.exec(text.trim().toLowerCase());
  const unit = match && DURATION_UNITS.find(([pattern]) => pattern.test(match[2] || bareUnit));
  if (!unit) throw invalidOption(name, text, 'a duration such as "500ms", "10s", "5min" or "7d"');
  return Number(match[1]) * unit[1];
}

/** For sources whose columns are fixed. */
export function refuseSchema({ format, schema }: ReadRequest, fixed: StructType, instead: string): void {
  if (!schema) return;
  throw new SparkError(
    "DATA_SOURCE_SCHEMA_NOT_ALLOWED",
    `The ${format} source does not support user-specified schema: its rows are always ${sqlString(fixed)}. Remove .schema(…) and ${instead}.`,
  );
}
