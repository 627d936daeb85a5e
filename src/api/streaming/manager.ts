import { wrongArgument } from "../arguments.js";
import type { SessionCore } from "../session/core.js";
import { currentCaller } from "../session/lanes.js";
import type { StreamingQueryListener } from "./listener.js";
import type { StreamingQuery } from "./query.js";
import { checkTimeout } from "./waiters.js";

const METHODS = ["onQueryStarted", "onQueryProgress", "onQueryIdle", "onQueryTerminated"] as const;

/** The streaming queries of a session. */
export class StreamingQueryManager {
  readonly #core: SessionCore;

  /** @internal */
  constructor(core: SessionCore) {
    this.#core = core;
  }

  /** The queries that are running. */
  get active(): StreamingQuery[] {
    return this.#core.queries.active;
  }

  /** The running query with this id, or null. */
  get(id: string): StreamingQuery | null {
    return this.active.find((query) => query.id === id) ?? null;
  }

  /**
   * Waits until any query has ended since the session began or `resetTerminated` was called, at most `timeoutMs` milliseconds,
   * and says whether one has. Rejects if that query failed.
   */
  awaitAnyTermination(timeoutMs?: number): Promise<boolean> {
    checkTimeout(timeoutMs);
    const { queries } = this.#core;
    return this.#core.wait(async (signal) => {
      if (!queries.lastTerminated) await queries.waiters.next(timeoutMs, signal);
      const failure = queries.lastTerminated?.exception();
      if (failure) throw failure;
      return queries.lastTerminated !== undefined;
    });
  }

  /** Forgets the queries that have ended, so that `awaitAnyTermination` waits for the next. */
  resetTerminated(): Promise<void> {
    return this.#core.inTurn(() => {
      this.#core.queries.lastTerminated = undefined;
    });
  }

  /** Tells a listener of every query's start, progress, idleness and end. If it throws, that is only a warning. */
  addListener(listener: StreamingQueryListener): void {
    if (!METHODS.some((method) => typeof listener?.[method] === "function")) {
      throw wrongArgument("A listener", `an object with any of ${METHODS.join(", ")}`, listener);
    }
    this.#core.queries.listeners.set(listener, currentCaller());
  }

  /** Stops telling a listener. */
  removeListener(listener: StreamingQueryListener): void {
    this.#core.queries.listeners.delete(listener);
  }

  /** The listeners that were added. */
  listListeners(): StreamingQueryListener[] {
    return [...this.#core.queries.listeners.keys()];
  }
}
