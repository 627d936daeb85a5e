/** Grouping and joining arrays of key-value pairs. */
import { wrongArgument } from "../api/arguments.js";
import { copyOf, ValueMap } from "./values.js";

/** A key and its value. Keys are compared by value, so arrays, objects and dates can be keys. */
export type Pair<K, V> = readonly [K, V];

export function checkedPair<K, V>(record: Pair<K, V>): Pair<K, V> {
  if (Array.isArray(record) && record.length === 2) return record;
  throw wrongArgument("Each record of an operation by key", "a pair such as [word, 1]", record);
}

export function combineByKey<K, V, C>(
  pairs: readonly Pair<K, V>[],
  first: (value: V) => C,
  next: (combined: C, value: V) => C,
): ValueMap<K, C> {
  const combined = new ValueMap<K, C>();
  for (const pair of pairs) combined.merge(checkedPair(pair)[0], pair[1], next, first);
  return combined;
}

export function reduceByKey<K, V>(pairs: readonly Pair<K, V>[], func: (a: V, b: V) => V): ValueMap<K, V> {
  return combineByKey(pairs, copyOf, func);
}

export function groupByKey<K, V>(pairs: readonly Pair<K, V>[]): ValueMap<K, V[]> {
  const append = (values: V[], value: V): V[] => {
    values.push(value);
    return values;
  };
  return combineByKey(pairs, (value) => [value], append);
}

export function cogroup<K, V, W>(left: readonly Pair<K, V>[], right: readonly Pair<K, W>[]): [K, [V[], W[]]][] {
  const [lefts, rights] = [groupByKey(left), groupByKey(right)];
  const groups = lefts.pairs.map(([key, values]): [K, [V[], W[]]] => [key, [values, rights.find(key)?.[1] ?? []]]);
  for (const [key, values] of rights.pairs) if (!lefts.find(key)) groups.push([key, [[], values]]);
  return groups;
}

/** `kept` names the sides whose records stay without a match, beside a null. */
export function join<K, V, W>(
  left: readonly Pair<K, unknown>[],
  right: readonly Pair<K, unknown>[],
  kept: { readonly left?: boolean; readonly right?: boolean },
): [K, [V, W]][] {
  const joined: [K, [V, W]][] = [];
  for (const [key, [lefts, rights]] of cogroup(left, right)) {
    for (const a of lefts.length === 0 && kept.right ? [null] : lefts) {
      for (const b of rights.length === 0 && kept.left ? [null] : rights) joined.push([key, [a as V, b as W]]);
    }
  }
  return joined;
}
