import { unsupported } from "../../plan/errors.js";
import type { Trigger as PlanTrigger } from "../../plan/streaming.js";
import { MILLIS_PER_DAY } from "../../plan/time/calendar.js";
import { parseCalendarInterval } from "../../plan/time/index.js";
import { integer, isKeywords, wrongArgument } from "../arguments.js";

/** When a query runs its batches. Give exactly one. */
export interface TriggerOptions {
  /** A batch at this interval: text such as `"5 seconds"`, or milliseconds. */
  readonly processingTime?: string | number;
  /** All that is there now, in as many batches as the source's limits ask for, and then stop. */
  readonly availableNow?: boolean;
  /** All that is there now in one batch, and then stop. */
  readonly once?: boolean;
  /** Refused: every query runs in micro-batches. */
  readonly continuous?: string | number;
}

/** Scala's way to write a trigger: `trigger(Trigger.ProcessingTime("5 seconds"))`. */
export const Trigger = {
  /** A batch at this interval: text such as `"5 seconds"`, or milliseconds. */
  ProcessingTime: (interval: string | number): TriggerOptions => ({ processingTime: interval }),
  /** All that is there now, and then stop. */
  AvailableNow: (): TriggerOptions => ({ availableNow: true }),
  /** All that is there now in one batch, and then stop. */
  Once: (): TriggerOptions => ({ once: true }),
  /** Refused: every query runs in micro-batches. */
  Continuous: (interval: string | number): TriggerOptions => ({ continuous: interval }),
} as const;

function intervalMs(value: unknown): number {
  if (typeof value === "number") return integer(value, "processingTime", 0);
  const interval = typeof value === "string" ? parseCalendarInterval(value) : undefined;
  const millis = interval?.months === 0 ? interval.days * MILLIS_PER_DAY + Number(interval.micros / 1000n) : -1;
  if (millis < 0)
    throw wrongArgument("processingTime", 'an interval such as "5 seconds", without months and not negative', value);
  return millis;
}

export function planTrigger(options: TriggerOptions): PlanTrigger {
  const given = isKeywords(options) ? Object.entries(options).filter(([, value]) => value !== undefined) : [];
  const [kind, value] = given.length === 1 ? given[0] : [];
  if (kind === "processingTime") return { kind, intervalMs: intervalMs(value) };
  if ((kind === "availableNow" || kind === "once") && value === true) return { kind };
  if (kind === "continuous" || kind === "realTime") {
    throw unsupported(`The ${kind} trigger`, "Leave the trigger out, and each batch starts as soon as there is data.");
  }
  throw wrongArgument("A trigger", 'one of { processingTime: "5 seconds" }, { availableNow: true } and { once: true }', options);
}
