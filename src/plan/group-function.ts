/** The user's side of `flatMapGroupsWithState`: values as `collect()` gives them, and the handle on a key's state. */
import type { Datum, DatumRow } from "./datum.js";
import { messageOf, SparkError } from "./errors.js";
import type { GroupState } from "./group-state.js";
import type { MapGroupsWithState } from "./plan.js";
import { parseCalendarInterval } from "./time/index.js";
import type { StructType } from "./types.js";
import { describeValue, fromUserValue, toUserValue } from "./values.js";

export interface GroupFunction extends Pick<MapGroupsWithState, "fn" | "outputSchema" | "stateSchema" | "timeout"> {
  readonly keySchema: StructType;
  readonly rowSchema: StructType;
  readonly timeZone: string;
}

export interface GroupTimes {
  readonly processingMs: number;
  /** Undefined without a watermark. */
  readonly watermarkMs: number | undefined;
}

export interface GroupCall {
  readonly key: DatumRow;
  readonly rows: readonly DatumRow[];
  /** The state; null if there is none. */
  readonly value: Datum;
  readonly hasTimedOut: boolean;
  readonly times: GroupTimes;
}

const MS_PER_DAY = 86_400_000;
/** As Spark counts a month in a timeout. */
const DAYS_PER_MONTH = 31;

function misuse(message: string): SparkError {
  return new SparkError("MILLRACE_INVALID_STATE_CALL", message);
}

function durationMs(duration: number | string): number {
  const interval = typeof duration === "string" ? parseCalendarInterval(duration) : undefined;
  const ms = interval
    ? (interval.months * DAYS_PER_MONTH + interval.days) * MS_PER_DAY + Number(interval.micros / 1000n)
    : duration;
  if (typeof ms === "number" && ms >= 0 && ms <= Number.MAX_SAFE_INTEGER) return Math.ceil(ms);
  throw misuse(`A timeout takes milliseconds, or a duration such as "10 seconds", not ${describeValue(duration)}.`);
}

class KeyState implements GroupState<unknown> {
  readonly hasTimedOut: boolean;
  timeoutMs: number | undefined;
  /** Whether `update` or `remove` was called. */
  isChanged = false;
  #value: unknown;
  readonly #kind: MapGroupsWithState["timeout"];
  readonly #times: GroupTimes;

  constructor(value: unknown, hasTimedOut: boolean, kind: MapGroupsWithState["timeout"], times: GroupTimes) {
    this.#value = value ?? undefined;
    this.hasTimedOut = hasTimedOut;
    this.#kind = kind;
    this.#times = times;
  }

  get exists(): boolean {
    return this.#value !== undefined;
  }

  get(): unknown {
    if (this.exists) return this.#value;
    throw misuse("This key has no state. Check state.exists first, or use state.getOption().");
  }

  getOption(): unknown {
    return this.#value;
  }

  update(state: unknown): void {
    if (state === null || state === undefined) throw misuse(`${state} is not a valid state. Use state.remove().`);
    this.#value = state;
    this.isChanged = true;
  }

  remove(): void {
    this.#value = undefined;
    this.isChanged = true;
  }

  setTimeoutDuration(duration: number | string): void {
    if (this.#kind !== "processingTime") throw misuse('setTimeoutDuration needs the option timeout: "processingTime".');
    const ms = durationMs(duration);
    if (ms === 0) throw misuse("A timeout's duration must be positive.");
    this.timeoutMs = this.#times.processingMs + ms;
  }

  setTimeoutTimestamp(timestamp: number | Date, additionalDuration?: string): void {
    if (this.#kind !== "eventTime") throw misuse('setTimeoutTimestamp needs the option timeout: "eventTime".');
    const ms = Math.floor(Number(timestamp)) + durationMs(additionalDuration ?? 0);
    if (!Number.isSafeInteger(ms) || ms <= 0)
      throw misuse(`A timeout's time must be a Date, or milliseconds, after 1970, not ${describeValue(timestamp)}.`);
    const { watermarkMs = 0 } = this.#times;
    if (ms < watermarkMs)
      throw misuse(
        `The timeout (${ms}) cannot be earlier than the watermark (${watermarkMs}). See state.getCurrentWatermarkMs().`,
      );
    this.timeoutMs = ms;
  }

  getCurrentWatermarkMs(): number {
    if (this.#times.watermarkMs !== undefined) return this.#times.watermarkMs;
    throw misuse("There is no watermark. Call withWatermark before groupByKey.");
  }

  getCurrentProcessingTimeMs(): number {
    return this.#times.processingMs;
  }
}

function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof value === "object" && value !== null && Symbol.iterator in value;
}

/** Calls the user's function for one key, passes its rows to `emit`, and returns the key's state and timeout after it. */
export function groupCaller(
  spec: GroupFunction,
): (call: GroupCall, emit: (row: DatumRow) => void) => { readonly value: Datum; readonly timeoutMs: number | undefined } {
  const [toKey, toRow, toState] = [spec.keySchema, spec.rowSchema, spec.stateSchema].map(toUserValue);
  const [fromRow, fromState] = [spec.outputSchema, spec.stateSchema].map((type) => fromUserValue(type, () => spec.timeZone));
  const fn = spec.fn as (key: unknown, rows: unknown[], state: GroupState<unknown>) => unknown;
  return ({ key, rows, value, hasTimedOut, times }, emit) => {
    const state = new KeyState(toState(value), hasTimedOut, spec.timeout, times);
    try {
      const result = fn(toKey(key), rows.map(toRow), state) ?? [];
      if (!isIterable(result)) {
        // What an async function throws must not go unhandled as well.
        Promise.resolve(result).catch(() => {});
        throw misuse(`It must return an array of rows, and not be async, but it returned ${describeValue(result)}.`);
      }
      for (const row of result) {
        if (row === null || row === undefined) throw misuse(`It returned ${row} as a row.`);
        emit(fromRow(row) as DatumRow);
      }
      return { value: state.isChanged ? fromState(state.getOption() ?? null) : value, timeoutMs: state.timeoutMs };
    } catch (cause) {
      const message = `The function of flatMapGroupsWithState failed for the key ${describeValue(toKey(key))}: ${messageOf(cause)}`;
      throw new SparkError("FLATMAPGROUPSWITHSTATE_USER_FUNCTION_ERROR", message, { cause });
    }
  };
}
