import type { Datum } from "../../../plan/datum.js";
import { SparkError } from "../../../plan/errors.js";
import { fitsLong } from "../../../plan/time/calendar.js";
import type { DataType } from "../../../plan/types.js";
import { script } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import type { FunctionCall } from "../definition.js";

export type OnError = "raise" | "null";

/** Errors about the query itself, which neither a `try_` function nor ANSI off turns into null. */
const ALWAYS_RAISED = /^(INVALID_TIMEZONE|INVALID_DATETIME_PATTERN|INCONSISTENT_BEHAVIOR_CROSS_VERSION|MILLRACE_UNSUPPORTED)/;

/** What bad input does to a function that has a `try_` form. */
export function onErrorOf(call: FunctionCall): OnError {
  return call.settings.ansi && !call.name.startsWith("try_") ? "raise" : "null";
}

/** A script whose `SparkError`s become null if `onError` says so. */
export function failingScript(type: DataType, args: readonly Typed[], onError: OnError, fn: (...args: never[]) => Datum): Typed {
  if (onError === "raise") return script(type, args, fn);
  const lenient = (...values: never[]): Datum => {
    try {
      return fn(...values);
    } catch (error) {
      if (error instanceof SparkError && !ALWAYS_RAISED.test(error.errorClass)) return null;
      throw error;
    }
  };
  return script(type, args, lenient, { nullable: true });
}

export function checkedTimestamp(micros: bigint): bigint {
  if (fitsLong(micros)) return micros;
  throw new SparkError("DATETIME_OVERFLOW", "The result lies outside the range of a timestamp, about 292,000 years from 1970.");
}
