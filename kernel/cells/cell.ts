import { createHash } from "node:crypto";
import { setMaxListeners } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Execution } from "../protocol/language.js";
import type { Json, Outgoing } from "../protocol/wire.js";
import { Interrupted } from "./interrupts.js";

/** One run of a cell. It outlives its reply, because what it started can still print and display. */
export class Cell {
  readonly execution: Execution;
  readonly code: string;
  /** How messages name the cell. */
  readonly label: string;
  /** The same for every run of one cell: its id, or without one, its source. */
  readonly identity: string;
  readonly startedAt: number = performance.now();
  isRunning = true;
  /** The number of the interrupt that ended it, or 0. */
  endedBy = 0;
  /** Whether it has called the engine. */
  hasActed = false;
  /** What runs just before the cell's reply. */
  readonly beforeReply: (() => void)[] = [];
  readonly #publish: (message: Outgoing) => void;
  readonly #abort = new AbortController();
  readonly #waiters = new Set<(error: unknown) => void>();
  readonly #actions = new Set<Promise<void>>();
  /** The errors of its actions, each with the stack of the call. */
  readonly #actionErrors = new Map<unknown, Error>();
  readonly #unhandled = new Map<Promise<unknown>, unknown>();

  constructor(execution: Execution, publish: (message: Outgoing) => void) {
    this.execution = execution;
    this.code = execution.code;
    this.label = `In [${execution.count}]`;
    this.identity = execution.cellId ?? createHash("sha256").update(execution.code).digest("hex");
    this.#publish = publish;
    setMaxListeners(0, this.#abort.signal);
  }

  get signal(): AbortSignal {
    return this.#abort.signal;
  }

  publish(type: string, content: Json): void {
    if (!this.execution.silent) this.#publish({ type, content, parent: this.execution.header });
  }

  print(text: string, name: "stdout" | "stderr" = "stdout"): void {
    if (text) this.publish("stream", { name, text });
  }

  interrupt(number: number): void {
    this.endedBy = number;
    const error = new Interrupted();
    for (const reject of this.#waiters) reject(error);
    this.#abort.abort(error);
  }

  throwIfInterrupted(): void {
    this.signal.throwIfAborted();
  }

  /** The value, or a promise of it that rejects as soon as the cell is interrupted. */
  unlessInterrupted<T>(value: T | PromiseLike<T>): T | Promise<T> {
    const isPromise = typeof (value as PromiseLike<T> | undefined)?.then === "function";
    if (!isPromise && !this.signal.aborted) return value as T;
    return new Promise((resolve, reject) => {
      if (this.signal.aborted) reject(this.signal.reason);
      this.#waiters.add(reject);
      void Promise.resolve(value)
        .then(resolve, reject)
        .then(() => this.#waiters.delete(reject));
    });
  }

  /** Holds the cell until an action has ended. Node reports the returned promise if nobody handles its failure. */
  track<T>(action: Promise<T>): Promise<T> {
    this.hasActed = true;
    const callSite = new Error();
    const ended: Promise<void> = action
      .catch((error) => this.#actionErrors.set(error, callSite))
      .then(() => void this.#actions.delete(ended));
    this.#actions.add(ended);
    return action.then();
  }

  /** The stack of the call whose action failed with `error`. */
  callSiteOf(error: unknown): string | undefined {
    return this.#actionErrors.get(error)?.stack;
  }

  /** Takes an unhandled rejection as the cell's own failure, if it came from one of its actions. */
  claimRejection(promise: Promise<unknown>, error: unknown): boolean {
    if (!this.#actionErrors.has(error)) return false;
    if (this.isRunning) this.#unhandled.set(promise, error);
    return this.isRunning || this.signal.aborted;
  }

  releaseRejection(promise: Promise<unknown>): void {
    this.#unhandled.delete(promise);
  }

  /** Waits for every action, and throws the first error that nobody handled. */
  async settle(): Promise<void> {
    do {
      await Promise.all(this.#actions);
      // Node reports unhandled rejections between turns.
      await nextTurn();
      for (const error of this.#unhandled.values()) throw error;
    } while (this.#actions.size > 0);
  }
}
