import { messageOf } from "../../plan/errors.js";
import type { QueryEvent, QueryHandle, QuerySpec } from "../../plan/streaming.js";
import { SPEC } from "../internals.js";
import type { Caller } from "../session/caller.js";
import type { SessionCore } from "../session/core.js";
import { ignore, runCallback } from "../session/lanes.js";
import type { StreamingQueryListener } from "./listener.js";
import { StreamingQuery } from "./query.js";
import { Waiters } from "./waiters.js";

/** A session's queries, and those who listen to them. */
export class QueryRegistry {
  /** Each with the caller that added it, who hears of its failures. */
  readonly listeners = new Map<StreamingQueryListener, Caller>();
  readonly waiters = new Waiters();
  /** The query that `awaitAnyTermination` reports. As in Spark, a failure outranks a clean stop. */
  lastTerminated: StreamingQuery | undefined;
  readonly #queries = new Set<StreamingQuery>();

  get active(): StreamingQuery[] {
    return [...this.#queries].filter((query) => query.isActive);
  }

  adopt(core: SessionCore, handle: QueryHandle, spec?: QuerySpec): StreamingQuery {
    const watchers = new Set<(event: QueryEvent) => void>();
    const query = new StreamingQuery(core, { handle, spec, watchers });
    this.#queries.add(query);
    handle.subscribe((event) => {
      this.#onEvent(query, event);
      // A watcher's failure is the host's own, and must not reach the query.
      for (const watcher of watchers) (async () => watcher(event))().catch(ignore);
    });
    const { id, runId, name } = handle;
    if (spec) this.#tell((listener) => listener.onQueryStarted?.({ id, runId, name, timestamp: new Date().toISOString() }));
    return query;
  }

  async stopAll(): Promise<void> {
    await Promise.allSettled([...this.#queries].map((query) => query[SPEC].spec && query[SPEC].handle.stop()));
  }

  #onEvent(query: StreamingQuery, event: QueryEvent): void {
    const { id, runId } = query;
    if (event.kind === "progress") this.#tell((listener) => listener.onQueryProgress?.({ progress: event.progress }));
    if (event.kind === "idle") this.#tell((listener) => listener.onQueryIdle?.({ id, runId, timestamp: event.timestamp }));
    if (event.kind !== "terminated") return;
    this.#queries.delete(query);
    if (!this.lastTerminated || event.error) this.lastTerminated = query;
    const failure = { exception: event.error?.message ?? null, errorClassOnException: event.error?.errorClass ?? null };
    this.#tell((listener) => listener.onQueryTerminated?.({ id, runId, ...failure }));
    this.waiters.wake();
  }

  #tell(call: (listener: StreamingQueryListener) => unknown): void {
    for (const [listener, caller] of [...this.listeners]) {
      runCallback(caller, undefined, () => call(listener)).catch((error) =>
        caller.notify({
          code: "LISTENER_FAILED",
          level: "warning",
          message: `A streaming query listener failed: ${messageOf(error)}`,
        }),
      );
    }
  }
}
