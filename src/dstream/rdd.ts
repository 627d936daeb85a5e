import { integer, keywords, text, wrongArgument } from "../api/arguments.js";
import type { DataFrame } from "../api/dataframe/dataframe.js";
import { CORE, INSPECT, SCHEMAS } from "../api/internals.js";
import { currentCaller, ignore } from "../api/session/lanes.js";
import type { LocalSchema } from "../api/session/local-data.js";
import type { SparkSession } from "../api/session/session.js";
import { SparkError } from "../plan/errors.js";
import type { StructType } from "../plan/types.js";
import { describeValue } from "../plan/values.js";
import * as pairs from "./pairs.js";
import { checkedPair, type Pair } from "./pairs.js";
import { saveTextFolder } from "./text-files.js";
import { compareValues, copyOf, ValueMap } from "./values.js";

/** The records of an RDD or of any other collection, in an array of their own. */
export function recordsOf<T>(collection: Iterable<T>, what: string): T[] {
  if (collection instanceof RDD) return collection.collect();
  if (typeof collection === "object" && typeof collection?.[Symbol.iterator] === "function") return [...collection];
  throw wrongArgument(what, "an RDD or an array", collection);
}

/** A batch of records, held in this process as one partition. Its methods run at once, and all but those that write are synchronous. */
export class RDD<T> implements Iterable<T> {
  /** @internal */
  readonly [SCHEMAS]: Map<string, StructType>;
  readonly #session: SparkSession;
  readonly #records: readonly T[];

  /** @internal */
  constructor(session: SparkSession, records: readonly T[], schemas: Map<string, StructType> = new Map()) {
    this[SCHEMAS] = schemas;
    this.#session = session;
    this.#records = records;
  }

  /** Each record's result. */
  map<K, V>(f: (record: T) => Pair<K, V>): RDD<[K, V]>;
  map<U>(f: (record: T) => U): RDD<U>;
  map(f: (record: T) => unknown): RDD<unknown> {
    return this.#of(this.#records.map((record) => f(record)));
  }

  /** The elements of each record's result. */
  flatMap<K, V>(f: (record: T) => readonly Pair<K, V>[]): RDD<[K, V]>;
  flatMap<U>(f: (record: T) => Iterable<U>): RDD<U>;
  flatMap(f: (record: T) => Iterable<unknown>): RDD<unknown> {
    const results: unknown[] = [];
    for (const record of this.#records) {
      const elements = f(record);
      if (typeof elements?.[Symbol.iterator] !== "function")
        throw wrongArgument("The result of flatMap's function", "an array", elements);
      for (const element of elements) results.push(element);
    }
    return this.#of(results);
  }

  /** The records that pass a test. */
  filter<U extends T>(f: (record: T) => record is U): RDD<U>;
  filter(f: (record: T) => unknown): RDD<T>;
  filter(f: (record: T) => unknown): RDD<T> {
    const passes = (record: T): unknown => {
      const verdict = f(record);
      if (verdict instanceof Promise) throw wrongArgument("The result of filter's function", "true or false", verdict);
      return verdict;
    };
    return this.#of(this.#records.filter(passes));
  }

  /** What a function makes of all the records together. */
  mapPartitions<U>(f: (records: T[]) => Iterable<U>): RDD<U> {
    return this.glom().flatMap(f);
  }

  /** One record: the array of them all. */
  glom(): RDD<T[]> {
    return this.#of([this.collect()]);
  }

  /** The first of each set of equal records. */
  distinct(): RDD<T> {
    return this.#of(this.#tally().pairs.map(([record]) => record));
  }

  /** The records of both, duplicates included. */
  union<U>(other: RDD<U>): RDD<T | U> {
    return this.#of((this.#records as readonly (T | U)[]).concat(recordsOf(other, "The other RDD")));
  }

  /** The distinct records that are in both. */
  intersection(other: RDD<T>): RDD<T> {
    const others = this.#of(recordsOf(other, "The other RDD")).#tally();
    return this.distinct().filter((record) => others.find(record));
  }

  /** The records that are not in the other. */
  subtract(other: RDD<T>): RDD<T> {
    const others = this.#of(recordsOf(other, "The other RDD")).#tally();
    return this.filter((record) => !others.find(record));
  }

  /** Each record, paired with its position from 0. */
  zipWithIndex(): RDD<[T, number]> {
    return this.#of(this.#records.map((record, index): [T, number] => [record, index]));
  }

  /** Each record under the key that a function gives it. */
  keyBy<K>(f: (record: T) => K): RDD<[K, T]> {
    return this.map((record) => [f(record), record]);
  }

  /** The records, grouped by the key that a function gives them. */
  groupBy<K>(f: (record: T) => K): RDD<[K, T[]]> {
    return this.keyBy(f).groupByKey();
  }

  /** The records in the order of a key: a number, a string, a date or an array of those. */
  sortBy(keyfunc: (record: T) => unknown, ascending?: boolean | { readonly ascending?: boolean }): RDD<T> {
    const sign = keywords<{ ascending?: boolean }>("sortBy", ["ascending"], [ascending]).ascending === false ? -1 : 1;
    const keyed = this.keyBy(keyfunc).collect();
    return this.#of(keyed.sort((a, b) => sign * compareValues(a[0], b[0])).map(([, record]) => record));
  }

  /** The pairs in the order of their keys. */
  sortByKey<K, V>(this: RDD<Pair<K, V>>, ascending?: boolean | { readonly ascending?: boolean }): RDD<[K, V]> {
    return this.mapValues((value) => value).sortBy(([key]) => key, ascending);
  }

  /** The key of each pair. */
  keys<K, V>(this: RDD<Pair<K, V>>): RDD<K> {
    return this.map((pair) => checkedPair(pair)[0]);
  }

  /** The value of each pair. */
  values<K, V>(this: RDD<Pair<K, V>>): RDD<V> {
    return this.map((pair) => checkedPair(pair)[1]);
  }

  /** Each key with its value's result. */
  mapValues<K, V, U>(this: RDD<Pair<K, V>>, f: (value: V) => U): RDD<[K, U]> {
    return this.map((pair) => [checkedPair(pair)[0], f(pair[1])]);
  }

  /** Each key with each element of its value's result. */
  flatMapValues<K, V, U>(this: RDD<Pair<K, V>>, f: (value: V) => Iterable<U>): RDD<[K, U]> {
    return this.flatMap((pair) => [...f(checkedPair(pair)[1])].map((value): [K, U] => [pair[0], value]));
  }

  /** Each key with its values folded into one. */
  reduceByKey<K, V>(this: RDD<Pair<K, V>>, func: (a: V, b: V) => V, _numPartitions?: number): RDD<[K, V]> {
    return this.#of(pairs.reduceByKey(this.#records, func).pairs);
  }

  /** Each key with its values folded into another type. With one partition there are no combiners to merge. */
  combineByKey<K, V, C>(
    this: RDD<Pair<K, V>>,
    createCombiner: (value: V) => C,
    mergeValue: (combiner: C, value: V) => C,
    _mergeCombiners?: (a: C, b: C) => C,
  ): RDD<[K, C]> {
    return this.#of(pairs.combineByKey(this.#records, createCombiner, mergeValue).pairs);
  }

  /** Each key with the array of its values. */
  groupByKey<K, V>(this: RDD<Pair<K, V>>, _numPartitions?: number): RDD<[K, V[]]> {
    return this.#of(pairs.groupByKey(this.#records).pairs);
  }

  /** Each key of either side, with its values on each. */
  cogroup<K, V, W>(this: RDD<Pair<K, V>>, other: RDD<Pair<K, W>>): RDD<[K, [V[], W[]]]> {
    return this.#of(pairs.cogroup(this.#records, recordsOf(other, "The other RDD")));
  }

  /** `[key, [left, right]]` for each two pairs with equal keys. */
  join<K, V, W>(this: RDD<Pair<K, V>>, other: RDD<Pair<K, W>>): RDD<[K, [V, W]]> {
    return this.#join(other, {});
  }

  /** Like `join`, and this side's pairs without a match stay, beside a null. */
  leftOuterJoin<K, V, W>(this: RDD<Pair<K, V>>, other: RDD<Pair<K, W>>): RDD<[K, [V, W | null]]> {
    return this.#join(other, { left: true });
  }

  /** Like `join`, and the other side's pairs without a match stay, beside a null. */
  rightOuterJoin<K, V, W>(this: RDD<Pair<K, V>>, other: RDD<Pair<K, W>>): RDD<[K, [V | null, W]]> {
    return this.#join(other, { right: true });
  }

  /** Like `join`, and both sides' pairs without a match stay, beside a null. */
  fullOuterJoin<K, V, W>(this: RDD<Pair<K, V>>, other: RDD<Pair<K, W>>): RDD<[K, [V | null, W | null]]> {
    return this.#join(other, { left: true, right: true });
  }

  /** The records, in a new array. */
  collect(): T[] {
    return this.#records.slice();
  }

  /** The pairs as a `Map`, with the last value of each key. */
  collectAsMap<K, V>(this: RDD<Pair<K, V>>): Map<K, V> {
    return new Map(new ValueMap(this.#records.map(checkedPair)).pairs);
  }

  /** The number of records. */
  count(): number {
    return this.#records.length;
  }

  /** How often each record occurs. */
  countByValue(): Map<T, number> {
    return new Map(this.#tally().pairs);
  }

  /** How often each key occurs. */
  countByKey<K, V>(this: RDD<Pair<K, V>>): Map<K, number> {
    return this.keys().countByValue();
  }

  /** Whether there are no records. */
  isEmpty(): boolean {
    return this.#records.length === 0;
  }

  /** The first record. Throws if there is none. */
  first(): T {
    if (!this.isEmpty()) return this.#records[0];
    throw new SparkError("MILLRACE_EMPTY_RDD", "The RDD is empty, as any batch may be. Check rdd.isEmpty() first.");
  }

  /** The first `num` records. */
  take(num: number): T[] {
    return this.#records.slice(0, integer(num, "The number of records", 0));
  }

  /** The `num` smallest records, by themselves or by a key. */
  takeOrdered(num: number, key: (record: T) => unknown = (record) => record): T[] {
    return this.sortBy(key).take(num);
  }

  /** The `num` largest records, by themselves or by a key. */
  top(num: number, key: (record: T) => unknown = (record) => record): T[] {
    return this.sortBy(key, false).take(num);
  }

  /** The records folded into one. Throws if there are none. */
  reduce(f: (a: T, b: T) => T): T {
    return this.#of(this.#records.slice(1)).fold(this.first(), f);
  }

  /** The records folded into a neutral value, such as 0 for a sum. */
  fold<U>(zeroValue: U, op: (total: U, record: T) => U): U {
    return this.#records.reduce((total, record) => op(total, record), copyOf(zeroValue));
  }

  /** The smallest record. Throws if there is none. */
  min(): T {
    return this.reduce((a, b) => (compareValues(b, a) < 0 ? b : a));
  }

  /** The largest record. Throws if there is none. */
  max(): T {
    return this.reduce((a, b) => (compareValues(b, a) > 0 ? b : a));
  }

  /** The sum of the numbers, or 0. */
  sum(this: RDD<number>): number {
    return this.fold(0, (total, record) => {
      if (typeof record !== "number") throw wrongArgument("Each record of a sum", "a number", record);
      return total + record;
    });
  }

  /** The mean of the numbers, or as in Spark 0 if there are none. */
  mean(this: RDD<number>): number {
    return this.isEmpty() ? 0 : this.sum() / this.count();
  }

  /** Calls a function with each record. The batch ends only when the promises that it returns have settled. */
  foreach(f: (record: T) => unknown): Promise<void> {
    const pending = this.#records.map((record) => f(record)).filter((result) => result instanceof Promise);
    return currentCaller().track(Promise.all(pending).then(ignore));
  }

  /** Calls a function once, with all the records. */
  foreachPartition(f: (records: T[]) => unknown): Promise<void> {
    return this.glom().foreach(f);
  }

  /** Writes a new folder with one line for each record. */
  saveAsTextFile(path: string): Promise<void> {
    return saveTextFolder(this.#session[CORE], this.#records, text(path, "The path"), "fail");
  }

  /** A DataFrame of the records. Takes the columns' names, or a schema such as `"word STRING, n INT"`; types not given are inferred. */
  toDF(...names: string[]): DataFrame;
  toDF(schema: LocalSchema): DataFrame;
  toDF(...args: LocalSchema[]): DataFrame {
    const [first] = args;
    const isSchema = args.length <= 1 && (typeof first !== "string" || /[\s:]/.test(first));
    return this.#session.createDataFrame(this, isSchema ? first : (args as string[]));
  }

  /** Changes nothing: the records are in memory already. */
  cache(): this {
    return this;
  }

  /** Changes nothing: the records are in memory already. */
  persist(): this {
    return this;
  }

  /** Changes nothing: the memory is freed with the RDD. */
  unpersist(): this {
    return this;
  }

  /** Changes nothing: there is one partition. */
  repartition(_numPartitions: number): this {
    return this;
  }

  /** Changes nothing: there is one partition. */
  coalesce(_numPartitions: number): this {
    return this;
  }

  [Symbol.iterator](): Iterator<T> {
    return this.#records[Symbol.iterator]();
  }

  /** @internal */
  [INSPECT](): string {
    return `RDD(${this.count()}) ${describeValue(this.#records)}`;
  }

  #of<U>(records: readonly U[]): RDD<U> {
    return new RDD(this.#session, records, this[SCHEMAS]);
  }

  #tally(): ValueMap<T, number> {
    return pairs.reduceByKey(this.map((record) => [record, 1]).#records, (a, b) => a + b);
  }

  #join<K, V, W>(
    this: RDD<Pair<K, unknown>>,
    other: RDD<Pair<K, unknown>>,
    kept: { left?: true; right?: true },
  ): RDD<[K, [V, W]]> {
    return this.#of(pairs.join<K, V, W>(this.#records, recordsOf(other, "The other RDD"), kept));
  }
}
