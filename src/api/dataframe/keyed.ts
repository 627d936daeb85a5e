import type { Expression } from "../../plan/expression.js";
import type { GroupState } from "../../plan/group-state.js";
import type { Plan } from "../../plan/plan.js";
import { callback, choice, keywords } from "../arguments.js";
import type { SessionCore } from "../session/core.js";
import { planSchema, type SchemaLike } from "../types/data-types.js";
import type { Row } from "./actions.js";
import type { DataFrame } from "./dataframe.js";

/** Spark's names for the kinds of time-out. */
export const GroupStateTimeout = {
  /** Keys never time out. */
  NoTimeout: "NoTimeout",
  /** Keys time out by the clock, after `setTimeoutDuration`. */
  ProcessingTimeTimeout: "ProcessingTimeTimeout",
  /** Keys time out by the watermark, after `setTimeoutTimestamp`. */
  EventTimeTimeout: "EventTimeTimeout",
} as const;

const TIMEOUTS = {
  none: "none",
  processingTime: "processingTime",
  eventTime: "eventTime",
  NoTimeout: "none",
  ProcessingTimeTimeout: "processingTime",
  EventTimeTimeout: "eventTime",
} as const;

/** What a stateful function gives and keeps. */
export interface StateOptions {
  /** The columns of the rows that the function returns. */
  readonly outputSchema: SchemaLike;
  /** The fields of the state. */
  readonly stateSchema: SchemaLike;
  /** Whether the function's rows are final (`append`, the default) or revise earlier ones (`update`). */
  readonly outputMode?: "append" | "update";
  /** What makes an idle key time out. Nothing does by default. */
  readonly timeout?: "none" | "processingTime" | "eventTime" | keyof typeof GroupStateTimeout;
}

/** Rows grouped by key, from `groupByKey`, for a function that keeps its own state. */
export class KeyValueGroupedDataset<Key = Row, Value = Row> {
  readonly #core: SessionCore;
  readonly #input: Plan;
  readonly #keys: readonly Expression[];

  /** @internal */
  constructor(core: SessionCore, input: Plan, keys: readonly Expression[]) {
    this.#core = core;
    this.#input = input;
    this.#keys = keys;
  }

  /** In each batch, calls `fn` for every key that has new rows or has timed out, and gives the rows that it returns. */
  flatMapGroupsWithState<State = Row>(
    fn: (key: Key, rows: Value[], state: GroupState<State>) => Iterable<object>,
    options: StateOptions,
  ): DataFrame {
    const names = ["outputSchema", "stateSchema", "outputMode", "timeout"] as const;
    const {
      outputSchema,
      stateSchema,
      outputMode = "append",
      timeout = "none",
    } = keywords<StateOptions>("flatMapGroupsWithState", names, [options]);
    return this.#core.frame({
      kind: "mapGroupsWithState",
      input: this.#input,
      keys: this.#keys,
      fn: callback(fn, "The first argument of flatMapGroupsWithState"),
      outputSchema: planSchema(outputSchema, "outputSchema"),
      stateSchema: planSchema(stateSchema, "stateSchema"),
      outputMode: choice(outputMode, "outputMode", ["append", "update"]),
      timeout: TIMEOUTS[choice(timeout, "timeout", Object.keys(TIMEOUTS) as (keyof typeof TIMEOUTS)[])],
    });
  }

  /** As `flatMapGroupsWithState` in update mode, for a function that returns exactly one row. */
  mapGroupsWithState<State = Row>(
    fn: (key: Key, rows: Value[], state: GroupState<State>) => object,
    options: Omit<StateOptions, "outputMode">,
  ): DataFrame {
    callback(fn, "The first argument of mapGroupsWithState");
    return this.flatMapGroupsWithState<State>((key, rows, state) => [fn(key, rows, state)], { ...options, outputMode: "update" });
  }
}
