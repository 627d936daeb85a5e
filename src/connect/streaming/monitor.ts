import { SparkError } from "../../plan/errors.js";
import type { Channel } from "../transport/channel.js";
import { execute, runCommand } from "../transport/execution.js";
import type { BusEvent } from "../transport/messages.js";
import type { RemoteQuery } from "./remote-query.js";

const STATUS_POLL_MS = 2000;
const CONNECTION_NOTICE = "CONNECTION_LOST";

/** Keeps the session's running queries current, through the server's listener bus. While it has none it holds nothing open. */
export class QueryMonitor {
  readonly #channel: Channel;
  readonly #queries = new Map<string, RemoteQuery>();
  #starting = 0;
  #bus: { readonly ready: Promise<void>; readonly stop: AbortController } | undefined;
  #poll: NodeJS.Timeout | undefined;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  get queries(): RemoteQuery[] {
    return [...this.#queries.values()];
  }

  /** Watches the queries that `start` starts or finds. */
  async watch(start: () => Promise<RemoteQuery[]>): Promise<RemoteQuery[]> {
    this.#starting++;
    try {
      await this.#listen();
      const queries = await start();
      for (const query of queries) this.#adopt(query);
      return queries;
    } finally {
      this.#starting--;
      this.#restIfIdle();
    }
  }

  connectionChanged(isUp: boolean): void {
    const message = `The connection to ${this.#channel.address.target} has dropped and is being retried. The query may still be running there.`;
    for (const query of this.queries) {
      query.setNotice(CONNECTION_NOTICE, isUp ? undefined : { level: "warning", message });
      if (isUp) query.refresh().catch(() => {});
    }
  }

  /** Ends every query, and returns the error that names them. */
  sessionLost(): SparkError {
    const lost = this.queries.map(({ name, id, checkpoint }) => (name ?? id) + (checkpoint ? ` (checkpoint ${checkpoint})` : ""));
    const error = new SparkError(
      "INVALID_HANDLE.SESSION_CHANGED",
      `The server at ${this.#channel.address.target} has restarted, or has closed this session. Its views and settings are gone. ` +
        `${lost.length ? `These queries were lost: ${lost.join(", ")}. ` : ""}Start a new session, in a notebook with %%configure -f.`,
    );
    for (const query of this.queries) {
      query.setNotice(CONNECTION_NOTICE, undefined);
      query.end(new SparkError("STREAM_FAILED", error.message, { cause: error }));
    }
    return error;
  }

  #adopt(query: RemoteQuery): void {
    this.#queries.set(query.runId, query);
    query.subscribe(({ kind }) => {
      if (kind !== "terminated") return;
      this.#queries.delete(query.runId);
      this.#restIfIdle();
    });
    // Events that came before the server had answered the start were dropped.
    setImmediate(() => query.refresh().catch(() => {}));
    this.#poll ??= setTimeout(() => this.#check(), STATUS_POLL_MS);
  }

  /** A failure here is a connection that stays down, which the queries' notices already show. */
  async #check(): Promise<void> {
    // The server ends the bus when a send fails or another client takes it, and events since then were missed.
    const wasDeaf = !this.#bus;
    await this.#listen().catch(() => {});
    const update = async (query: RemoteQuery): Promise<void> => {
      if (wasDeaf || !(await query.checkStatus())) await query.refresh();
    };
    await Promise.allSettled(this.queries.map(update));
    clearTimeout(this.#poll);
    this.#poll = this.#queries.size ? setTimeout(() => this.#check(), STATUS_POLL_MS) : undefined;
    this.#restIfIdle();
  }

  #restIfIdle(): void {
    if (this.#queries.size > 0 || this.#starting > 0) return;
    clearTimeout(this.#poll);
    this.#poll = undefined;
    this.#bus?.stop.abort();
    this.#bus = undefined;
  }

  #listen(): Promise<void> {
    if (this.#bus) return this.#bus.ready;
    const stop = new AbortController();
    const ready = new Promise<void>((resolve, reject) => {
      this.#read(stop.signal, resolve)
        .then(resolve, reject)
        .finally(() => {
          if (this.#bus?.stop === stop) this.#bus = undefined;
        });
    });
    this.#bus = { ready, stop };
    return ready;
  }

  async #read(signal: AbortSignal, onReady: () => void): Promise<void> {
    // A session has one listener, and ignores a second: that of an earlier client may still be there.
    await runCommand(this.#channel, { streaming_query_listener_bus_command: { remove_listener_bus_listener: true } }, { signal });
    const command = { streaming_query_listener_bus_command: { add_listener_bus_listener: true } };
    for await (const { streaming_query_listener_events_result: result } of execute(this.#channel, { command }, { signal })) {
      if (result?.listener_bus_listener_added) onReady();
      for (const event of result?.events ?? []) this.#dispatch(event);
    }
  }

  #dispatch({ event_json, event_type }: BusEvent): void {
    const event = JSON.parse(event_json);
    this.#queries.get(event.runId ?? event.progress?.runId)?.receive(event_type, event);
  }
}
