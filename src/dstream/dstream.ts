import { types } from "node:util";
import { callback, integer, keywords, text, wrongArgument } from "../api/arguments.js";
import { CORE, INSPECT } from "../api/internals.js";
import { currentCaller } from "../api/session/lanes.js";
import type { SparkSession } from "../api/session/session.js";
import { SparkError, unsupported } from "../plan/errors.js";
import type { Compute, Graph, Step, Work } from "./graph.js";
import type { Pair } from "./pairs.js";
import { type RDD, recordsOf } from "./rdd.js";
import { inverseWindowOf, keyedStateOf, type Reducer, type UpdateFunction, windowOf } from "./stateful.js";
import { saveTextFolder } from "./text-files.js";
import { Duration, type DurationLike, millisecondsOf, type Time } from "./time.js";
import { recordText } from "./values.js";

/** The last arguments of `reduceByKeyAndWindow`, by name. */
export interface ReduceWindowOptions<K, V> {
  readonly windowDuration?: DurationLike;
  readonly slideDuration?: DurationLike;
  readonly numPartitions?: number;
  /** With an inverse function: keeps the pairs that pass, and forgets the others. */
  readonly filterFunc?: (pair: [K, V]) => unknown;
}

/** The last arguments of `updateStateByKey`, by name. */
export interface StateOptions<K, S> {
  readonly numPartitions?: number;
  /** The state before the first batch. */
  readonly initialRDD?: Iterable<Pair<K, S>>;
}

/** What the DStreams of one context share. */
export interface Origin {
  readonly graph: Graph;
  readonly session: SparkSession;
}

const RULE = "-".repeat(43);

const add = (a: number, b: number): number => a + b;
const subtract = (a: number, b: number): number => a - b;

function checkSynchronous(method: string, functions: readonly unknown[]): void {
  for (const f of functions) {
    if (!types.isAsyncFunction(callback(f, `The argument of ${method}`))) continue;
    const message = `The function of ${method} cannot be async. Await inside transform() or foreachRDD() instead.`;
    throw new SparkError("MILLRACE_INVALID_ARGUMENT", message);
  }
}

/** A stream of records, cut into one RDD for each batch interval. Its functions run in this process, on either back end. */
export class DStream<T> {
  readonly #origin: Origin;
  readonly #step: Step;

  /** @internal */
  constructor(origin: Origin, step: Step) {
    this.#origin = origin;
    this.#step = origin.graph.add(step);
  }

  /** The time between its batches. */
  get slideDuration(): Duration {
    return new Duration(this.#step.slideMs);
  }

  /** Each record's result. */
  map<K, V>(f: (record: T) => Pair<K, V>): DStream<[K, V]>;
  map<U>(f: (record: T) => U): DStream<U>;
  map(f: (record: T) => unknown): DStream<unknown> {
    return this.#each("map", [f], (rdd) => rdd.map(f));
  }

  /** The elements of each record's result. */
  flatMap<K, V>(f: (record: T) => readonly Pair<K, V>[]): DStream<[K, V]>;
  flatMap<U>(f: (record: T) => Iterable<U>): DStream<U>;
  flatMap(f: (record: T) => Iterable<unknown>): DStream<unknown> {
    return this.#each("flatMap", [f], (rdd) => rdd.flatMap(f));
  }

  /** The records that pass a test. */
  filter<U extends T>(f: (record: T) => record is U): DStream<U>;
  filter(f: (record: T) => unknown): DStream<T>;
  filter(f: (record: T) => unknown): DStream<T> {
    return this.#each("filter", [f], (rdd) => rdd.filter(f));
  }

  /** What a function makes of each batch's records together. */
  mapPartitions<U>(f: (records: T[]) => Iterable<U>): DStream<U> {
    return this.#each("mapPartitions", [f], (rdd) => rdd.mapPartitions(f));
  }

  /** One record for each batch: the array of its records. */
  glom(): DStream<T[]> {
    return this.#each("glom", [], (rdd) => rdd.glom());
  }

  /** The records of both streams, which must have the same slide duration. */
  union<U>(other: DStream<U>): DStream<T | U> {
    return this.#with("union", other, (a, b) => a.union(b));
  }

  /** The number of records in each batch, 0 included. */
  count(): DStream<number> {
    return this.#each("count", [], (rdd) => [rdd.count()]);
  }

  /** Each batch's records folded into one. An empty batch stays empty. */
  reduce(func: Reducer<T>): DStream<T> {
    return this.#each("reduce", [func], (rdd) => (rdd.isEmpty() ? [] : [rdd.reduce(func)]));
  }

  /** How often each record occurs in each batch. */
  countByValue(_numPartitions?: number): DStream<[T, number]> {
    return this.#each("countByValue", [], (rdd) => rdd.countByValue());
  }

  /** What a function makes of each batch: an RDD or an array. It may be async, and may run DataFrame actions. */
  transform<U>(func: (rdd: RDD<T>, time: Time) => Iterable<U> | Promise<Iterable<U>>): DStream<U> {
    callback(func, "The argument of transform");
    return this.#next("transform", { kind: "transform", compute: ([rdd], time) => func(rdd as RDD<T>, time) });
  }

  /** What a function makes of the two streams' batches. The stream and the function may come in either order. */
  transformWith<U, R>(
    other: DStream<U>,
    func: (a: RDD<T>, b: RDD<U>, time: Time) => Iterable<R> | Promise<Iterable<R>>,
  ): DStream<R>;
  transformWith<U, R>(
    func: (a: RDD<T>, b: RDD<U>, time: Time) => Iterable<R> | Promise<Iterable<R>>,
    other: DStream<U>,
  ): DStream<R>;
  transformWith(first: unknown, second: unknown): DStream<unknown> {
    const [func, other] = typeof first === "function" ? [first, second] : [second, first];
    return this.#with(
      "transformWith",
      other as DStream<unknown>,
      callback(func as () => unknown[], "The function of transformWith"),
    );
  }

  /** Each key with its value's result. */
  mapValues<K, V, U>(this: DStream<Pair<K, V>>, f: (value: V) => U): DStream<[K, U]> {
    return this.#each("mapValues", [f], (rdd) => rdd.mapValues(f));
  }

  /** Each key with each element of its value's result. */
  flatMapValues<K, V, U>(this: DStream<Pair<K, V>>, f: (value: V) => Iterable<U>): DStream<[K, U]> {
    return this.#each("flatMapValues", [f], (rdd) => rdd.flatMapValues(f));
  }

  /** Each key of a batch with its values folded into one. */
  reduceByKey<K, V>(this: DStream<Pair<K, V>>, func: Reducer<V>, _numPartitions?: number): DStream<[K, V]> {
    return this.#each("reduceByKey", [func], (rdd) => rdd.reduceByKey(func));
  }

  /** Each key of a batch with its values folded into another type. */
  combineByKey<K, V, C>(
    this: DStream<Pair<K, V>>,
    createCombiner: (value: V) => C,
    mergeValue: (combiner: C, value: V) => C,
    _mergeCombiners?: Reducer<C>,
  ): DStream<[K, C]> {
    return this.#each("combineByKey", [createCombiner, mergeValue], (rdd) => rdd.combineByKey(createCombiner, mergeValue));
  }

  /** Each key of a batch with the array of its values. */
  groupByKey<K, V>(this: DStream<Pair<K, V>>, _numPartitions?: number): DStream<[K, V[]]> {
    return this.#each("groupByKey", [], (rdd) => rdd.groupByKey());
  }

  /** Each key of either stream's batch, with its values in each. */
  cogroup<K, V, W>(this: DStream<Pair<K, V>>, other: DStream<Pair<K, W>>): DStream<[K, [V[], W[]]]> {
    return this.#with("cogroup", other, (a, b) => a.cogroup(b));
  }

  /** `[key, [left, right]]` for each two pairs with equal keys in the same batch. */
  join<K, V, W>(this: DStream<Pair<K, V>>, other: DStream<Pair<K, W>>): DStream<[K, [V, W]]> {
    return this.#with("join", other, (a, b) => a.join(b));
  }

  /** Like `join`, and this stream's pairs without a match stay, beside a null. */
  leftOuterJoin<K, V, W>(this: DStream<Pair<K, V>>, other: DStream<Pair<K, W>>): DStream<[K, [V, W | null]]> {
    return this.#with("leftOuterJoin", other, (a, b) => a.leftOuterJoin(b));
  }

  /** Like `join`, and the other stream's pairs without a match stay, beside a null. */
  rightOuterJoin<K, V, W>(this: DStream<Pair<K, V>>, other: DStream<Pair<K, W>>): DStream<[K, [V | null, W]]> {
    return this.#with("rightOuterJoin", other, (a, b) => a.rightOuterJoin(b));
  }

  /** Like `join`, and both streams' pairs without a match stay, beside a null. */
  fullOuterJoin<K, V, W>(this: DStream<Pair<K, V>>, other: DStream<Pair<K, W>>): DStream<[K, [V | null, W | null]]> {
    return this.#with("fullOuterJoin", other, (a, b) => a.fullOuterJoin(b));
  }

  /** Each key with its state. `updateFunc` runs in every batch for every key that has state or new values. */
  updateStateByKey<K, V, S = V>(
    this: DStream<Pair<K, V>>,
    updateFunc: UpdateFunction<V, S>,
    numPartitions?: number | null | StateOptions<K, S>,
    initialRDD?: Iterable<Pair<K, S>>,
  ): DStream<[K, S]>;
  updateStateByKey(updateFunc: UpdateFunction<unknown, unknown>, ...args: unknown[]): DStream<unknown> {
    checkSynchronous("updateStateByKey", [updateFunc]);
    const given = keywords<StateOptions<unknown, unknown>>("updateStateByKey", ["numPartitions", "initialRDD"], args);
    integer(given.numPartitions ?? 1, "The number of partitions, which comes before initialRDD,", 1);
    const initial = recordsOf(given.initialRDD ?? [], "The initial state");
    return this.#next("updateStateByKey", { kind: "stateful", advance: keyedStateOf(updateFunc, initial) });
  }

  /** Not supported: use `updateStateByKey`. */
  mapWithState(_spec: unknown): never {
    throw unsupported("mapWithState", "Use updateStateByKey, or mapGroupsWithState on a streaming DataFrame.");
  }

  /** The records of the last `windowDuration`, once every `slideDuration`, which is this stream's own by default. */
  window(windowDuration: DurationLike, slideDuration?: DurationLike): DStream<T> {
    const [lengthMs, slideMs] = this.#windowSizes(windowDuration, slideDuration);
    return this.#next(
      `window(${lengthMs} ms, ${slideMs} ms)`,
      { kind: "stateful", advance: windowOf(lengthMs, slideMs) },
      slideMs,
    );
  }

  /** The number of records in each window. As in Spark, there is no count until the first record has come. */
  countByWindow(windowDuration: DurationLike, slideDuration?: DurationLike): DStream<number> {
    return this.map((): number => 1).reduceByWindow(add, subtract, windowDuration, slideDuration);
  }

  /** Each window's records folded into one. With `invReduceFunc`, which undoes `reduceFunc`, a window is made of the one before. */
  reduceByWindow(reduceFunc: Reducer<T>, windowDuration: DurationLike, slideDuration?: DurationLike): DStream<T>;
  reduceByWindow(
    reduceFunc: Reducer<T>,
    invReduceFunc: Reducer<T> | null | undefined,
    windowDuration: DurationLike,
    slideDuration?: DurationLike,
  ): DStream<T>;
  reduceByWindow(reduceFunc: Reducer<T>, ...args: unknown[]): DStream<T> {
    const keyed = this.map((record) => [1, record]);
    return keyed.reduceByKeyAndWindow(reduceFunc, ...(args as [DurationLike])).map(([, total]) => total);
  }

  /** How often each record occurs in each window. */
  countByValueAndWindow(
    windowDuration: DurationLike,
    slideDuration?: DurationLike,
    _numPartitions?: number,
  ): DStream<[T, number]> {
    const options = { slideDuration, filterFunc: (pair: [T, number]) => pair[1] !== 0 };
    return this.map((record) => [record, 1]).reduceByKeyAndWindow(add, subtract, windowDuration, options);
  }

  /** Each key of a window with the array of its values. */
  groupByKeyAndWindow<K, V>(
    this: DStream<Pair<K, V>>,
    windowDuration: DurationLike,
    slideDuration?: DurationLike,
  ): DStream<[K, V[]]> {
    return this.window(windowDuration, slideDuration).groupByKey();
  }

  /**
   * Each key of a window with its values folded into one. With `invFunc`, which undoes `func`, a window is made of the one
   * before, and a key whose values have all left stays, with a total such as 0, unless `filterFunc` drops it.
   */
  reduceByKeyAndWindow<K, V>(
    this: DStream<Pair<K, V>>,
    func: Reducer<V>,
    windowDuration: DurationLike,
    slideDuration?: DurationLike,
    numPartitions?: number,
  ): DStream<[K, V]>;
  reduceByKeyAndWindow<K, V>(
    this: DStream<Pair<K, V>>,
    func: Reducer<V>,
    invFunc: Reducer<V> | null | undefined,
    windowDuration: DurationLike | ReduceWindowOptions<K, V>,
    slideDuration?: DurationLike | null | ReduceWindowOptions<K, V>,
    numPartitions?: number | null | ReduceWindowOptions<K, V>,
    filterFunc?: (pair: [K, V]) => unknown,
  ): DStream<[K, V]>;
  reduceByKeyAndWindow<K, V>(this: DStream<Pair<K, V>>, func: Reducer<V>, ...args: unknown[]): DStream<[K, V]> {
    // Scala leaves the inverse out, and PySpark passes null in its place.
    const hasInverseSlot = typeof args[0] === "function" || args[0] === null || args[0] === undefined;
    const invFunc = hasInverseSlot ? (args.shift() as Reducer<V> | null | undefined) : undefined;
    const names = ["windowDuration", "slideDuration", "numPartitions", "filterFunc"] as const;
    const {
      windowDuration,
      slideDuration,
      numPartitions = 1,
      filterFunc,
    } = keywords<ReduceWindowOptions<K, V>>("reduceByKeyAndWindow", names, args);
    integer(numPartitions, "The number of partitions, which comes before filterFunc,", 1);
    const reduced = this.reduceByKey(func);
    if (!invFunc) return reduced.window(windowDuration as DurationLike, slideDuration).reduceByKey(func);
    checkSynchronous("reduceByKeyAndWindow", filterFunc ? [invFunc, filterFunc] : [invFunc]);
    const [lengthMs, slideMs] = this.#windowSizes(windowDuration, slideDuration);
    const advance = inverseWindowOf(lengthMs, slideMs, { func, invFunc, filterFunc });
    return reduced.#next(`reduceByKeyAndWindow(${lengthMs} ms, ${slideMs} ms)`, { kind: "stateful", advance }, slideMs);
  }

  /** Prints the first `num` records of each batch, where the context was started. */
  print(num = 10): void {
    integer(num, "The number of records", 0);
    this.#output("print", (rdd, time) => {
      const lines = [RULE, `Time: ${time}`, RULE, ...rdd.take(num).map(recordText), ...(rdd.count() > num ? ["..."] : [])];
      currentCaller().print(`${lines.join("\n")}\n\n`);
    });
  }

  /** PySpark's name for `print`. */
  pprint(num?: number): void {
    this.print(num);
  }

  /** Writes each batch to the folder `prefix-TIME.suffix`, where `TIME` is in milliseconds. A batch that runs again replaces its files. */
  saveAsTextFiles(prefix: string, suffix = ""): void {
    text(prefix, "The prefix");
    const ending = text(suffix, "The suffix") && `.${suffix}`;
    const core = this.#origin.session[CORE];
    this.#output("saveAsTextFiles", (rdd, time) =>
      saveTextFolder(core, rdd.collect(), `${prefix}-${time.milliseconds}${ending}`, "replace"),
    );
  }

  /** Calls a function with each batch, even an empty one, and its time. After a crash, a batch can come again with the same time. */
  foreachRDD(func: (rdd: RDD<T>, time: Time) => unknown): void {
    this.#output("foreachRDD", callback(func, "The argument of foreachRDD"));
  }

  /** Changes nothing: each batch is computed once. */
  cache(): this {
    return this;
  }

  /** Changes nothing: each batch is computed once. */
  persist(): this {
    return this;
  }

  /** Changes nothing: a context with a checkpoint folder saves its state after every batch. */
  checkpoint(_interval: DurationLike): this {
    return this;
  }

  /** Changes nothing: there is one partition. */
  repartition(_numPartitions: number): this {
    return this;
  }

  /** @internal */
  [INSPECT](): string {
    return `DStream<${this.#step.label}, every ${this.slideDuration}>`;
  }

  #next<U>(label: string, work: Work, slideMs = this.#step.slideMs): DStream<U> {
    return new DStream(this.#origin, { label, parents: [this.#step], slideMs, work });
  }

  #each<U>(method: string, functions: readonly unknown[], compute: (rdd: RDD<T>) => Iterable<U>): DStream<U> {
    checkSynchronous(method, functions);
    return this.#next(method, { kind: "transform", compute: ([rdd]) => compute(rdd as RDD<T>) });
  }

  #output(method: string, write: (rdd: RDD<T>, time: Time) => unknown): void {
    this.#next(method, { kind: "output", compute: ([rdd], time) => write(rdd as RDD<T>, time) });
  }

  #with<U, R>(label: string, other: DStream<U>, combine: (a: RDD<T>, b: RDD<U>, time: Time) => Iterable<R>): DStream<R> {
    if (!(other instanceof DStream))
      throw wrongArgument(`The argument of ${label}`, "a DStream (for an RDD, use transform)", other);
    if (other.#origin !== this.#origin)
      throw new SparkError("MILLRACE_INVALID_ARGUMENT", `The streams of ${label} must come from the same StreamingContext.`);
    const { slideMs } = this.#step;
    if (other.#step.slideMs !== slideMs) {
      const message = `The streams of ${label} must have the same slide duration, but have ${this.slideDuration} and ${other.slideDuration}. Give both a window with one slide.`;
      throw new SparkError("MILLRACE_INVALID_ARGUMENT", message);
    }
    const compute: Compute = ([a, b], time) => combine(a as RDD<T>, b as RDD<U>, time);
    return new DStream(this.#origin, {
      label,
      parents: [this.#step, other.#step],
      slideMs,
      work: { kind: "transform", compute },
    });
  }

  #windowSizes(windowDuration: unknown, slideDuration: unknown): [lengthMs: number, slideMs: number] {
    const multiple = (duration: unknown, what: string): number => {
      const ms = millisecondsOf(duration, what);
      if (ms % this.#step.slideMs === 0) return ms;
      throw wrongArgument(what, `a multiple of the stream's slide duration (${this.slideDuration})`, new Duration(ms));
    };
    return [multiple(windowDuration, "The window duration"), multiple(slideDuration ?? this.slideDuration, "The slide duration")];
  }
}
