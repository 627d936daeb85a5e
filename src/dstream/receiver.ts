import { SparkError } from "../plan/errors.js";
import { recordsOf } from "./rdd.js";

export const SUPERVISOR: unique symbol = Symbol("supervisor");

/** What runs a receiver. */
export interface Supervisor {
  readonly isReceiving: boolean;
  store(records: readonly unknown[]): Promise<void>;
  reportError(message: string, error: unknown): void;
  restartReceiver(message: string, error: unknown, delayMs: number | undefined): void;
  stopReceiver(message: string, error: unknown): void;
}

/** A source of your own. Extend it, and pass an instance to `ssc.receiverStream`. It runs in this process, so it must await and never block. */
export abstract class Receiver<T> {
  /** @internal */
  [SUPERVISOR]: Supervisor | undefined;

  /** Starts receiving. It may be async and loop until `isStopped()`. If it fails, the receiver is restarted. */
  abstract onStart(): unknown;

  /** Frees what `onStart` opened. It is called when the context stops, and before each restart. */
  onStop(): unknown {
    return undefined;
  }

  /** Adds one record to the current batch. With the write-ahead log on, it resolves once the record is on disk. */
  store(record: T): Promise<void> {
    return this.#supervisor().store([record]);
  }

  /** Adds several records to one batch: after a crash, all of them are there or none. */
  storeAll(records: Iterable<T>): Promise<void> {
    return this.#supervisor().store(recordsOf(records, "The argument of storeAll"));
  }

  /** Whether it should be receiving now. */
  isStarted(): boolean {
    return this[SUPERVISOR]?.isReceiving ?? false;
  }

  /** Whether it should stop receiving, for good or for a restart. */
  isStopped(): boolean {
    return !this.isStarted();
  }

  /** Shows an error on the context's card and in `ssc.notices`, and carries on. */
  reportError(message: string, error?: unknown): void {
    this.#supervisor().reportError(message, error);
  }

  /** Calls `onStop`, waits `delayMs` or `spark.streaming.receiverRestartDelay` (2000) milliseconds, and calls `onStart` again. */
  restart(message: string, error?: unknown, delayMs?: number): void {
    this.#supervisor().restartReceiver(message, error, delayMs);
  }

  /** Stops this receiver for good. The context carries on. */
  stop(message: string, error?: unknown): void {
    this.#supervisor().stopReceiver(message, error);
  }

  #supervisor(): Supervisor {
    const supervisor = this[SUPERVISOR];
    if (supervisor) return supervisor;
    throw new SparkError(
      "MILLRACE_INVALID_CALL",
      "The receiver has not been started. Do its work in onStart(), not in its constructor.",
    );
  }
}
