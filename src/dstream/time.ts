import { wrongArgument } from "../api/arguments.js";
import { INSPECT } from "../api/internals.js";

/** A length of time. Make one with `Seconds`, `Milliseconds` or `Minutes`. */
export class Duration {
  /** Its length, a whole number. */
  readonly milliseconds: number;

  constructor(milliseconds: number) {
    const whole = Math.round(milliseconds);
    // The tolerance is for products such as 1.1 * 1000.
    if (!Number.isSafeInteger(whole) || whole < 0 || Math.abs(whole - milliseconds) > 1e-6)
      throw wrongArgument("A duration", "a whole number of milliseconds, 0 or more", milliseconds);
    this.milliseconds = whole;
  }

  /** Such as `1000 ms`. */
  toString(): string {
    return `${this.milliseconds} ms`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}

/** A `Duration`, or as in PySpark a number of seconds. */
export type DurationLike = Duration | number;

/** A duration of this many milliseconds. */
export function Milliseconds(milliseconds: number): Duration {
  return new Duration(milliseconds);
}

/** A duration of this many seconds. */
export function Seconds(seconds: number): Duration {
  return new Duration(seconds * 1000);
}

/** A duration of this many minutes. */
export function Minutes(minutes: number): Duration {
  return new Duration(minutes * 60_000);
}

export function millisecondsOf(value: unknown, what: string): number {
  const duration = typeof value === "number" && value > 0 ? Seconds(value) : value;
  if (duration instanceof Duration && duration.milliseconds > 0) return duration.milliseconds;
  throw wrongArgument(what, "a duration above 0, such as Seconds(1)", value);
}

/** The time at which a batch ends. It is a `Date`, so it can go into a DataFrame as a timestamp. */
export class Time extends Date {
  /** Milliseconds since 1970. */
  get milliseconds(): number {
    return this.getTime();
  }

  /** Such as `1357008430000 ms`, as in Spark. */
  override toString(): string {
    return `${this.getTime()} ms`;
  }
}
