/** The operations that remember earlier batches. All that they know is in a `Memory`, which a checkpoint can store. */
import { wrongArgument } from "../api/arguments.js";
import { cogroup, type Pair, reduceByKey } from "./pairs.js";
import { copyOf, ValueMap } from "./values.js";

/** One batch of a window. It never changes, so a checkpoint writes it once. */
export interface HeldBatch {
  readonly timeMs: number;
  readonly records: readonly unknown[];
}

export interface Memory {
  readonly held: readonly HeldBatch[];
  /** Undefined until the first result. */
  readonly state?: readonly Pair<unknown, unknown>[];
}

/** One of the parent's batches. `isDue` says whether the step itself gives a batch at this time. */
export interface Arrival extends HeldBatch {
  readonly isDue: boolean;
}

/** Owns the arrival's records. Its result may share objects with its memory, so the caller copies it. */
export type Stateful = (memory: Memory, arrival: Arrival) => { readonly memory: Memory; readonly result?: readonly unknown[] };

export type Reducer<V> = (a: V, b: V) => V;

function withArrival({ held }: Memory, { timeMs, records }: Arrival): readonly HeldBatch[] {
  return records.length > 0 ? [...held, { timeMs, records }] : held;
}

function recordsIn<T>(batches: readonly HeldBatch[]): T[] {
  const all: T[] = [];
  for (const { records } of batches) for (const record of records) all.push(record as T);
  return all;
}

/** The window that ends at `t` holds the batches after `t - lengthMs`, up to and including `t`. */
export function windowOf(lengthMs: number, slideMs: number): Stateful {
  return (memory, arrival) => {
    const since = arrival.timeMs - lengthMs;
    const held = withArrival(memory, arrival).filter(({ timeMs }) => timeMs > since);
    if (!arrival.isDue) return { memory: { held } };
    return { memory: { held: held.filter(({ timeMs }) => timeMs > since + slideMs) }, result: recordsIn(held) };
  };
}

export interface InverseReduction<K, V> {
  readonly func: Reducer<V>;
  readonly invFunc: Reducer<V>;
  readonly filterFunc?: (pair: [K, V]) => unknown;
}

/** Makes each window of the one before: takes out the batches that left, and adds those that came. As in Scala, a key stays until it is filtered out. */
export function inverseWindowOf<K, V>(lengthMs: number, slideMs: number, reduction: InverseReduction<K, V>): Stateful {
  const { func, invFunc, filterFunc } = reduction;
  const reduced = (batches: readonly HeldBatch[]): [K, V][] => reduceByKey(copyOf(recordsIn<Pair<K, V>>(batches)), func).pairs;
  return (memory, arrival) => {
    const all = withArrival(memory, arrival);
    if (!arrival.isDue) return { memory: { ...memory, held: all } };
    const [since, previous] = [arrival.timeMs - lengthMs, arrival.timeMs - slideMs];
    const totals = new ValueMap(memory.state as readonly Pair<K, V>[] | undefined);
    for (const [key, value] of reduced(all.filter(({ timeMs }) => timeMs <= since && timeMs <= previous))) {
      const pair = totals.find(key);
      if (pair) pair[1] = invFunc(pair[1], value);
    }
    const held = all.filter(({ timeMs }) => timeMs > since);
    for (const [key, value] of reduced(held.filter(({ timeMs }) => timeMs > previous)))
      totals.merge(key, value, func, (first) => first);
    const state = filterFunc ? totals.pairs.filter((pair) => filterFunc(pair)) : totals.pairs;
    return { memory: { held, state }, result: state };
  };
}

/** Gets a key's new values and its state, and returns its next state, or null or undefined to forget the key. */
export type UpdateFunction<V, S> = (values: V[], state: S | undefined) => S | null | undefined;

export function keyedStateOf<K, V, S>(update: UpdateFunction<V, S>, initial: readonly Pair<K, S>[]): Stateful {
  return (memory, { records }) => {
    const before = (memory.state as readonly Pair<K, S>[] | undefined) ?? copyOf(initial);
    const state: [K, S][] = [];
    for (const [key, [[old], values]] of cogroup(before, records as readonly Pair<K, V>[])) {
      const next = update(values, old);
      if (next instanceof Promise) throw wrongArgument("The result of updateStateByKey's function", "the key's state", next);
      if (next !== null && next !== undefined) state.push([key, next]);
    }
    return { memory: { held: [], state }, result: state };
  };
}
