import { callback, flag, integer, keywords, type OptionValues, text, wrongArgument } from "../api/arguments.js";
import { CORE, INSPECT, SPEC } from "../api/internals.js";
import type { Caller } from "../api/session/caller.js";
import type { Engine } from "../api/session/engine.js";
import { currentCallback, currentCaller, ignore, runCallback } from "../api/session/lanes.js";
import { currentLaunch } from "../api/session/launch.js";
import { SparkSession } from "../api/session/session.js";
import { checkTimeout, Waiters } from "../api/streaming/waiters.js";
import { SparkError } from "../plan/errors.js";
import type { Notice } from "../plan/streaming.js";
import { DStream, type Origin } from "./dstream.js";
import { Graph, type Step } from "./graph.js";
import type { KafkaMessage, SocketStreamOptions, ZeromqStreamOptions } from "./inputs/definitions.js";
import * as definitions from "./inputs/definitions.js";
import type { InputDefinition } from "./inputs/input.js";
import { RDD, recordsOf } from "./rdd.js";
import type { Receiver } from "./receiver.js";
import type { Scheduler } from "./run/scheduler.js";
import { type BatchInfo, ContextStatus } from "./status.js";
import { settingsOf } from "./storage.js";
import { type DurationLike, millisecondsOf } from "./time.js";

/** The arguments of `stop`, by name. */
export interface StopOptions {
  /** Also stops the Spark session. Unlike in Spark, false by default. */
  readonly stopSparkContext?: boolean;
  /** First processes what has been received. */
  readonly stopGracefully?: boolean;
}

/** Makes RDDs, for `queueStream`, joins and initial state. */
export interface SparkContext {
  /** An RDD of these records. */
  parallelize<K, V>(records: readonly (readonly [K, V])[]): RDD<[K, V]>;
  parallelize<T>(records: Iterable<T>): RDD<T>;
  /** An RDD with no records. */
  emptyRDD<T>(): RDD<T>;
}

const MAKE_A_NEW_ONE =
  "Make a fresh one with new StreamingContext(spark, …) and define its streams again; the Spark session is kept.";

let active: StreamingContext | undefined;
let count = 0;

/** The way in to DStreams, Spark's older streaming API. Define the streams and their outputs, then call `start()`. */
export class StreamingContext {
  /** @internal */
  readonly [SPEC]: ContextStatus;
  readonly #origin: Origin;
  readonly #waiters = new Waiters();
  #folder: string | undefined;
  #resumes = false;
  #scheduler: Scheduler | undefined;

  /** `batchDuration` is such as `Seconds(1)`, or as in PySpark a number of seconds. */
  constructor(spark: SparkSession, batchDuration: DurationLike) {
    if (!(spark instanceof SparkSession))
      throw wrongArgument("The first argument of StreamingContext", "the session, spark", spark);
    const batchMs = millisecondsOf(batchDuration, "The batch duration");
    this[SPEC] = new ContextStatus(`StreamingContext ${++count}`, batchMs);
    this.#origin = { session: spark, graph: new Graph(batchMs, (what) => this.#refuseIfStarted(what)) };
  }

  /** The context that is running in this process, or null. */
  static getActive(): StreamingContext | null {
    return active ?? null;
  }

  /**
   * A context that goes on from the checkpoint in `checkpointPath`, if there is one. Functions cannot be stored, so `create`
   * is always called, and `start()` refuses streams that differ from the checkpoint's.
   */
  static getOrCreate(checkpointPath: string, create: () => StreamingContext): StreamingContext;
  static getOrCreate(checkpointPath: string, create: () => Promise<StreamingContext>): Promise<StreamingContext>;
  static getOrCreate(checkpointPath: string, create: () => unknown): unknown {
    text(checkpointPath, "The checkpoint's path");
    const resuming = (context: unknown): StreamingContext => {
      if (!(context instanceof StreamingContext))
        throw wrongArgument("The result of getOrCreate's function", "a StreamingContext", context);
      context.#refuseIfStarted("recover from a checkpoint. Call start() after getOrCreate(), not inside its function");
      context.checkpoint(checkpointPath);
      context.#resumes = true;
      return context;
    };
    const created = callback(create, "The second argument of getOrCreate")();
    return created instanceof Promise ? created.then(resuming) : resuming(created);
  }

  /** The running context, or else that of `getOrCreate`. Without a path, the one that `create` makes. */
  static getActiveOrCreate(checkpointPath: string | null, create: () => StreamingContext): StreamingContext {
    return active ?? (checkpointPath === null ? create() : StreamingContext.getOrCreate(checkpointPath, create));
  }

  /** Makes RDDs. */
  get sparkContext(): SparkContext {
    const parallelize = (records: Iterable<unknown>): RDD<never> =>
      new RDD(this.#origin.session, recordsOf(records, "The argument of parallelize") as never[]);
    return { parallelize, emptyRDD: () => parallelize([]) };
  }

  /** The figures of the last 100 batches, oldest first. */
  get recentBatches(): BatchInfo[] {
    return [...this[SPEC].batches];
  }

  /** What you should know about it now: a receiver's errors, files that were skipped, batches that run late. */
  get notices(): Notice[] {
    return this[SPEC].notices;
  }

  /** Whether it has yet to start, is running or has ended. */
  getState(): "INITIALIZED" | "ACTIVE" | "STOPPED" {
    const { state } = this[SPEC];
    if (state === "new") return "INITIALIZED";
    return state === "stopped" ? "STOPPED" : "ACTIVE";
  }

  /** The error that ended it, or null. */
  exception(): SparkError | null {
    return this[SPEC].error ?? null;
  }

  /** Saves windows, keyed state and positions in this folder after every batch. Only `getOrCreate` goes on from them. */
  checkpoint(directory: string): void {
    this.#refuseIfStarted("set the checkpoint folder");
    if (text(directory, "The checkpoint folder") === "") throw wrongArgument("The checkpoint folder", "a path", directory);
    this.#folder = directory;
  }

  /** The UTF-8 lines that a TCP server sends. It keeps trying to connect. */
  socketTextStream(hostname: string, port: number, options?: SocketStreamOptions): DStream<string> {
    return this.#input(definitions.socketDefinition(hostname, port, options));
  }

  /** The lines of each file that is written to a folder from now on. Files that are older are skipped, even if they are moved in. */
  textFileStream(directory: string): DStream<string> {
    return this.#input(definitions.filesDefinition(text(directory, "The folder")));
  }

  /** One element of `queue` in each batch, or all that wait if `oneAtATime` is false. Push to the array to add more. */
  queueStream<K, V>(queue: readonly (readonly (readonly [K, V])[])[], oneAtATime?: boolean): DStream<[K, V]>;
  queueStream<T>(queue: readonly Iterable<T>[], oneAtATime?: boolean, defaultRDD?: Iterable<T>): DStream<T>;
  queueStream(queue: readonly Iterable<unknown>[], oneAtATime = true, defaultRDD: Iterable<unknown> = []): DStream<unknown> {
    return this.#input(definitions.queueDefinition(queue, flag(oneAtATime, "oneAtATime"), defaultRDD));
  }

  /** The messages of a ZeroMQ PUB or PUSH socket: as text without the topic frame, or as `options.decode` makes them. */
  zeromqStream<T = string>(endpoint: string, options?: ZeromqStreamOptions<T>): DStream<T> {
    return this.#input(definitions.zeromqDefinition(endpoint, options));
  }

  /** The records of Kafka topics. Takes the options of `format("kafka")`. Keys and values are UTF-8 text, or bytes with `binary: true`. */
  kafkaStream(options: OptionValues & { readonly binary: true }): DStream<KafkaMessage<Uint8Array>>;
  kafkaStream(options: OptionValues): DStream<KafkaMessage>;
  kafkaStream(options: OptionValues): DStream<unknown> {
    return this.#input(definitions.kafkaDefinition(options));
  }

  /** The records that a receiver of your own stores. */
  receiverStream<T>(receiver: Receiver<T>): DStream<T> {
    return this.#input(definitions.receiverDefinition(receiver));
  }

  /** The records of all these streams. */
  union<T>(...streams: (DStream<T> | readonly DStream<T>[])[]): DStream<T> {
    const all = streams.flat();
    integer(all.length, "The number of streams", 1);
    return all.reduce((a, b) => a.union(b));
  }

  /** Starts the inputs and the batches, which then run in the background. One context can run at a time. */
  start(): Promise<void> {
    this.#refuseIfStarted("start it");
    const steps = this.#origin.graph.steps();
    const caller = currentCaller();
    this[SPEC].state = "starting";
    const started = this.#origin.session[CORE].enqueue((engine) => this.#launch(steps, engine, caller));
    return caller.track(
      started.catch((error) => {
        if (active === this) active = undefined;
        this[SPEC].state = "new";
        throw error;
      }),
    );
  }

  /** Stops it for good, and waits until it has stopped. The Spark session is kept unless `stopSparkContext` is true. */
  stop(stopSparkContext?: boolean | StopOptions, stopGracefully?: boolean): Promise<void> {
    const given = keywords<StopOptions>(
      "stop",
      ["stopSparkContext", "stopGracefully"],
      stopGracefully === undefined ? [stopSparkContext] : [stopSparkContext, stopGracefully],
    );
    const isGraceful = flag(given.stopGracefully ?? false, "stopGracefully");
    const stopsSession = flag(given.stopSparkContext ?? false, "stopSparkContext");
    // One of its own functions cannot wait for the batch that it is part of.
    const isInside = this.#isInOwnFunction();
    return this.#origin.session[CORE].inTurn(async () => {
      const stopped = this.#stop(isGraceful, stopsSession);
      if (isInside) stopped.catch(ignore);
      else await stopped;
    });
  }

  /** Waits until it ends, at most `timeoutMs` milliseconds, and says whether it has. Rejects if a batch failed. */
  awaitTermination(timeoutMs?: number): Promise<boolean> {
    checkTimeout(timeoutMs);
    const status = this[SPEC];
    if (this.#isInOwnFunction()) {
      throw new SparkError(
        "MILLRACE_INVALID_CALL",
        "awaitTermination() would wait for ever inside the context's own function. Call it outside.",
      );
    }
    return this.#origin.session[CORE].wait(async (signal) => {
      if (status.state === "new")
        throw new SparkError("MILLRACE_INVALID_CALL", `${status.title} has not been started. Call start() first.`);
      if (status.state !== "stopped") await this.#waiters.next(timeoutMs, signal);
      if (status.error) throw status.error;
      return status.state === "stopped";
    });
  }

  /** The same as `awaitTermination(timeoutMs)`. */
  awaitTerminationOrTimeout(timeoutMs: number): Promise<boolean> {
    return this.awaitTermination(timeoutMs);
  }

  /** Its number, its batch interval and its inputs. */
  toString(): string {
    const { title, batchMs, inputs } = this[SPEC];
    return `${title} (${[`every ${batchMs} ms`, ...inputs.map(({ input }) => input.description)].join(", ")})`;
  }

  /** @internal */
  [INSPECT](): string {
    return `${this}: ${this.getState()}`;
  }

  #input<T>(input: InputDefinition): DStream<T> {
    return new DStream(this.#origin, {
      label: input.label,
      parents: [],
      slideMs: this[SPEC].batchMs,
      work: { kind: "input", input },
    });
  }

  async #launch(steps: readonly Step[], engine: Engine, caller: Caller): Promise<void> {
    const { session } = this.#origin;
    const status = this[SPEC];
    if (caller.beforeContextStart) await runCallback(caller, undefined, () => caller.beforeContextStart?.());
    if (active) {
      const message = `Only one StreamingContext may be active, and ${active} is. Stop it with StreamingContext.getActive().stop(), which keeps the Spark session.`;
      throw new SparkError("MILLRACE_CONTEXT_ALREADY_ACTIVE", message);
    }
    active = this;
    if (!caller.contextStarted) status.onWarning = (notice) => caller.notify(notice);
    const { Scheduler } = await import("./run/scheduler.js");
    const settings = await settingsOf(session[CORE], engine);
    const checkpoint = this.#folder === undefined ? undefined : { folder: this.#folder, resumes: this.#resumes };
    const open = (): Promise<Scheduler> => Scheduler.start({ steps, session, settings, checkpoint, status, caller });
    const scheduler = await (caller.inBackground?.(open) ?? open());
    this.#scheduler = scheduler;
    status.state = "active";
    const stop = (): Promise<void> => scheduler.stop(false);
    session[CORE].dependents.add(stop);
    scheduler.onEnd(() => {
      session[CORE].dependents.delete(stop);
      this.#ended();
      if (status.error) caller.notify({ code: "CONTEXT_FAILED", level: "warning", message: status.error.message });
    });
    caller.contextStarted?.(this);
    currentLaunch().contextStarted?.(this, session);
  }

  async #stop(isGraceful: boolean, stopsSession: boolean): Promise<void> {
    if (this.#scheduler) await this.#scheduler.stop(isGraceful);
    else if (this[SPEC].state === "new") this.#ended();
    if (stopsSession) await runCallback(currentCaller(), undefined, () => this.#origin.session.stop());
  }

  #ended(): void {
    if (active === this) active = undefined;
    this[SPEC].state = "stopped";
    this[SPEC].changed();
    this.#waiters.wake();
  }

  #isInOwnFunction(): boolean {
    return currentCallback()?.owner === this[SPEC];
  }

  #refuseIfStarted(what: string): void {
    const { state } = this[SPEC];
    if (state === "new") return;
    if (state !== "stopped")
      throw new SparkError(
        "MILLRACE_CONTEXT_STARTED",
        `${this} has already been started, so you cannot ${what}. To change it, stop it. ${MAKE_A_NEW_ONE}`,
      );
    const other = active ? ` The active one is ${active}.` : "";
    throw new SparkError(
      "MILLRACE_CONTEXT_STOPPED",
      `${this} has been stopped, so you cannot ${what}. ${MAKE_A_NEW_ONE}${other}`,
    );
  }
}
