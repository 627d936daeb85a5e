import { SparkError } from "../../plan/errors.js";
import type {
  Notice,
  QueryEvent,
  QueryHandle,
  QuerySpec,
  StreamingQueryProgress,
  StreamingQueryStatus,
} from "../../plan/streaming.js";
import { INSPECT, SPEC } from "../internals.js";
import type { SessionCore } from "../session/core.js";
import { currentCallback, ignore } from "../session/lanes.js";
import type { SparkSession } from "../session/session.js";
import { checkTimeout, Waiters } from "./waiters.js";

/** What the host may know of a query. */
export interface QueryInternals {
  readonly handle: QueryHandle;
  /** Absent for a query that another client started. */
  readonly spec: QuerySpec | undefined;
  readonly watchers: Set<(event: QueryEvent) => void>;
}

/** A streaming query that runs in the background. Its properties are current after any awaited call on it. */
export class StreamingQuery {
  /** @internal */
  readonly [SPEC]: QueryInternals;
  readonly #core: SessionCore;
  readonly #handle: QueryHandle;
  readonly #waiters = new Waiters();

  /** Use `df.writeStream.start()`. */
  constructor(...notForUsers: never);
  /** @internal */
  constructor(core: SessionCore, internals: QueryInternals);
  constructor(core: SessionCore, internals: QueryInternals) {
    this[SPEC] = internals;
    this.#core = core;
    this.#handle = internals.handle;
    internals.watchers.add((event) => event.kind === "terminated" && this.#waiters.wake());
  }

  /** The query's id, which lasts across restarts from a checkpoint. */
  get id(): string {
    return this.#handle.id;
  }

  /** The id of this run of the query. */
  get runId(): string {
    return this.#handle.runId;
  }

  /** The name given with `queryName`, or null. */
  get name(): string | null {
    return this.#handle.name;
  }

  /** Whether it is still running. */
  get isActive(): boolean {
    return this.#handle.isActive;
  }

  /** What it is doing now. */
  get status(): StreamingQueryStatus {
    return this.#handle.status;
  }

  /** The figures of the latest triggers, oldest first. */
  get recentProgress(): StreamingQueryProgress[] {
    return [...this.#handle.recentProgress];
  }

  /** The figures of the latest trigger, or null before the first. */
  get lastProgress(): StreamingQueryProgress | null {
    return this.#handle.recentProgress.at(-1) ?? null;
  }

  /** What you should know about it now: why it is empty, what it dropped, and how to mend that. */
  get notices(): Notice[] {
    return [...this.#handle.notices];
  }

  /** The session that it runs in. */
  get sparkSession(): SparkSession {
    return this.#core.session;
  }

  /** The error that ended it, or null. */
  exception(): SparkError | null {
    return this.#handle.error ?? null;
  }

  /** Waits until it ends, at most `timeoutMs` milliseconds, and says whether it has. Rejects if it failed. */
  awaitTermination(timeoutMs?: number): Promise<boolean> {
    checkTimeout(timeoutMs);
    this.#refuseOwnSink("awaitTermination");
    return this.#core.wait(async (signal) => {
      if (this.isActive) await this.#waiters.next(timeoutMs, signal);
      if (this.#handle.error) throw this.#handle.error;
      return !this.isActive;
    });
  }

  /** Waits until all data that the sources have now is in the sink. Rejects if the query fails. */
  processAllAvailable(): Promise<void> {
    this.#refuseOwnSink("processAllAvailable");
    return this.#core.wait((signal) => this.#handle.processAllAvailable(signal));
  }

  /** Stops it, and waits until it has stopped. Inside its own `foreach` or `foreachBatch` function it does not wait. */
  stop(): Promise<void> {
    const isInOwnSink = this.#isInOwnSink();
    return this.#core.inTurn(() => (isInOwnSink ? void this.#handle.stop().catch(ignore) : this.#handle.stop()));
  }

  /** Prints how each batch is computed. */
  explain(extended = false): Promise<void> {
    return this.#core.act(async ({ caller }) => caller.print(`${await this.#handle.explain(extended)}\n`));
  }

  /** Its name, its state and its last batch. */
  toString(): string {
    const ending = this.#handle.error ? "failed" : "stopped";
    const batch = this.lastProgress ? `, batch ${this.lastProgress.batchId}` : "";
    return `StreamingQuery<${this.name ?? this.id}: ${this.isActive ? "active" : ending}${batch}>`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  #isInOwnSink(): boolean {
    const owner = currentCallback()?.owner;
    return owner !== undefined && owner === this[SPEC].spec;
  }

  #refuseOwnSink(method: string): void {
    if (!this.#isInOwnSink()) return;
    throw new SparkError(
      "MILLRACE_INVALID_CALL",
      `${method}() would wait for ever inside the query's own sink. Call it outside.`,
    );
  }
}
