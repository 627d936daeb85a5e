import { randomUUID } from "node:crypto";
import { type Clock, pause } from "../../plan/clock.js";
import { cancelled, messageOf, SparkError } from "../../plan/errors.js";
import type {
  Notice,
  QueryEvent,
  QueryHandle,
  QuerySpec,
  StreamingQueryProgress,
  StreamingQueryStatus,
  Trigger,
} from "../../plan/streaming.js";
import { planLines } from "../commands/explain.js";
import { MicroBatches, type QueryParts } from "./micro-batches.js";
import { progressOf, Stopwatch, type TriggerReport } from "./progress.js";
import { numberSetting } from "./settings.js";

const POLL_SHARE_OF_IDLE_TIME = 0.02;
const SLOWEST_POLL_MS = 50;

/** A caller of `processAllAvailable`. Only a trigger that began after the call can tell it that nothing is left. */
interface Waiter {
  readonly afterTrigger: number;
  settle(error?: SparkError): void;
}

/** A running query: the loop that fires its triggers, and what users see of it. */
export class StreamingQuery implements QueryHandle {
  readonly id: string;
  readonly runId = randomUUID();
  readonly name: string | null;
  isActive = true;
  status: StreamingQueryStatus = { message: "Initializing sources", isDataAvailable: false, isTriggerActive: false };
  recentProgress: readonly StreamingQueryProgress[] = [];
  error: SparkError | undefined;
  readonly #parts: QueryParts;
  readonly #trigger: Trigger;
  readonly #clock: Clock;
  readonly #batches: MicroBatches;
  readonly #limits: { readonly pollMs: number; readonly idleEventMs: number; readonly progressRecords: number };
  readonly #listeners: ((event: QueryEvent) => void)[] = [];
  readonly #waiters = new Set<Waiter>();
  readonly #stopping: AbortController;
  #nap = new AbortController();
  #ended: Promise<void> = Promise.resolve();
  #triggers = 0;
  #lastTriggerMs: number | undefined;
  #lastRecordMs: number | undefined;

  constructor(spec: QuerySpec, parts: QueryParts, clock: Clock, stopping: AbortController) {
    const setting = (name: string, byDefault: number): number =>
      numberSetting(parts.owner.settings, `spark.sql.streaming.${name}`, byDefault);
    this.id = parts.checkpoint.queryId;
    this.name = spec.name ?? null;
    this.#parts = parts;
    this.#trigger = spec.trigger;
    this.#clock = clock;
    this.#stopping = stopping;
    this.#batches = new MicroBatches(parts);
    this.#limits = {
      pollMs: setting("pollingDelay", 10),
      idleEventMs: setting("noDataProgressEventInterval", 10_000),
      progressRecords: Math.max(1, setting("numRecentProgressUpdates", 100)),
    };
  }

  get notices(): readonly Notice[] {
    return this.#parts.board.all;
  }

  /** Begins on the next turn, so that the caller can subscribe first. From now on the query closes its parts' `owner`. */
  start(): void {
    this.#ended = new Promise((resolve) => setImmediate(resolve)).then(() => this.#live());
  }

  post(notice: Notice): void {
    this.#parts.board.post(notice);
  }

  /** Ends an idle query's wait for its next poll. */
  wake(): void {
    this.#nap.abort(null);
  }

  subscribe(listener: (event: QueryEvent) => void): void {
    this.#listeners.push(listener);
  }

  async processAllAvailable(signal?: AbortSignal): Promise<void> {
    if (this.error) throw this.error;
    if (signal?.aborted) throw cancelled();
    if (!this.isActive) return;
    await new Promise<void>((resolve, reject) => {
      const cancel = (): void => waiter.settle(cancelled());
      const waiter: Waiter = {
        afterTrigger: this.#triggers,
        settle: (error) => {
          this.#waiters.delete(waiter);
          signal?.removeEventListener("abort", cancel);
          if (error) reject(error);
          else resolve();
        },
      };
      this.#waiters.add(waiter);
      signal?.addEventListener("abort", cancel);
      this.wake();
    });
  }

  async explain(): Promise<string> {
    const { plan, operators } = this.#parts.dataflow;
    const names = [...operators.values()].map(({ name }) => name).join(", ");
    return `== Physical Plan ==\n${planLines(plan).join("\n")}\n\nStateful operators: ${names || "none"}\n`;
  }

  stop(): Promise<void> {
    this.#stopping.abort();
    this.wake();
    return this.#ended;
  }

  #send(event: QueryEvent): void {
    for (const listener of this.#listeners) listener(event);
  }

  async #live(): Promise<void> {
    const { board, owner } = this.#parts;
    board.onChange = () => this.#send({ kind: "notices" });
    if (board.all.length > 0) board.onChange();
    const failures: unknown[] = [];
    await this.#loop().catch((cause) => this.#stopping.signal.aborted || failures.push(cause));
    await owner.close().catch((cause) => failures.push(cause));
    board.onChange = () => {};
    const [cause] = failures;
    if (failures.length > 0) {
      const message = `Query ${this.name ? `${this.name} ` : ""}[id = ${this.id}, runId = ${this.runId}] terminated with exception: ${messageOf(cause)}`;
      this.error = new SparkError("STREAM_FAILED", message, { cause });
    }
    this.isActive = false;
    this.status = {
      message: this.error ? `Terminated with exception: ${messageOf(cause)}` : "Stopped",
      isDataAvailable: false,
      isTriggerActive: false,
    };
    for (const waiter of this.#waiters) waiter.settle(this.error);
    this.#send({ kind: "terminated", error: this.error });
  }

  async #loop(): Promise<void> {
    const trigger = this.#trigger;
    const { signal } = this.#stopping;
    const { sources, checkpoint } = this.#parts;
    // As in Spark, a source that cannot fix its end turns `availableNow` into one batch.
    const isOnce = trigger.kind === "once" || (trigger.kind === "availableNow" && !sources.every((source) => source.freeze));
    if (trigger.kind === "availableNow" && !isOnce) for (const source of sources) await source.freeze?.();
    // A batch that is run again is not yet "all that is available".
    let isReplay = trigger.kind === "availableNow" && checkpoint.resumption.pending !== undefined;
    for (let busyAt = performance.now(); !signal.aborted; isReplay = false) {
      const startMs = this.#clock.now();
      this.#nap = new AbortController();
      const ran = await this.#fire(startMs, isOnce);
      if (ran) busyAt = performance.now();
      if (trigger.kind !== "processingTime") {
        if (!ran || (isOnce && !isReplay)) return;
      } else if (trigger.intervalMs > 0) {
        this.status = { ...this.status, message: "Waiting for next trigger" };
        await this.#clock.sleepUntil((Math.floor(startMs / trigger.intervalMs) + 1) * trigger.intervalMs, signal);
      } else if (!ran) await pause(this.#pollMs(performance.now() - busyAt), this.#nap.signal);
      // Sources and waiters may wake the loop without end; timers and sockets must still get their turn.
      if (!ran && this.#nap.signal.aborted) await new Promise((resolve) => setImmediate(resolve));
    }
  }

  /** A query that has long been idle polls more rarely, so that many of them cost a notebook little. */
  #pollMs(idleMs: number): number {
    return Math.max(this.#limits.pollMs, Math.min(idleMs * POLL_SHARE_OF_IDLE_TIME, SLOWEST_POLL_MS));
  }

  /** Returns whether a batch ran. */
  async #fire(startMs: number, isOnce: boolean): Promise<boolean> {
    const number = ++this.#triggers;
    const watch = new Stopwatch();
    const sincePreviousMs = this.#lastTriggerMs === undefined ? undefined : startMs - this.#lastTriggerMs;
    this.#lastTriggerMs = startMs;
    const record = (report: TriggerReport): StreamingQueryProgress => {
      const progress = progressOf(this, report, { startMs, sincePreviousMs, watch });
      this.recentProgress = [...this.recentProgress, progress].slice(-this.#limits.progressRecords);
      this.#lastRecordMs = this.#clock.now();
      return progress;
    };

    const batch = await watch.time("latestOffset", () => this.#batches.plan(startMs, isOnce));
    if (this.#stopping.signal.aborted) return false;
    if (!batch) {
      this.status = { message: "Waiting for data to arrive", isDataAvailable: false, isTriggerActive: false };
      const lastMs = this.#lastRecordMs;
      if (lastMs === undefined || startMs - lastMs >= this.#limits.idleEventMs) {
        const { timestamp } = record(this.#batches.idleReport());
        if (lastMs !== undefined) this.#send({ kind: "idle", timestamp });
      }
      this.#parts.advisor.caughtUp();
      for (const waiter of this.#waiters) if (waiter.afterTrigger < number) waiter.settle();
      return false;
    }
    const isDataAvailable = this.#batches.hasData(batch);
    this.status = {
      message: isDataAvailable ? "Processing new data" : "No new data but cleaning up state",
      isDataAvailable,
      isTriggerActive: true,
    };
    const progress = record(await this.#batches.run(batch, watch, this.#stopping.signal));
    this.status = { ...this.status, isTriggerActive: false };
    this.#parts.advisor.reviewPace(progress, this.#trigger.kind === "processingTime" ? this.#trigger.intervalMs : undefined);
    this.#send({ kind: "progress", progress });
    return true;
  }
}
