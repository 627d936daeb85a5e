import type { StreamingQueryProgress } from "../../plan/streaming.js";

/** A query has started. */
export interface QueryStartedEvent {
  readonly id: string;
  readonly runId: string;
  readonly name: string | null;
  readonly timestamp: string;
}

/** A query has finished a batch. */
export interface QueryProgressEvent {
  readonly progress: StreamingQueryProgress;
}

/** A query is waiting for data. */
export interface QueryIdleEvent {
  readonly id: string;
  readonly runId: string;
  readonly timestamp: string;
}

/** A query has stopped or failed. */
export interface QueryTerminatedEvent {
  readonly id: string;
  readonly runId: string;
  /** The failure's message, or null after a clean stop. */
  readonly exception: string | null;
  /** The failure's error class, or null. */
  readonly errorClassOnException: string | null;
}

/** Hears of every query of a session. Extend it, or pass an object with any of its methods. No query waits for a listener. */
export class StreamingQueryListener {
  /** Called before `start()` resolves. */
  onQueryStarted?(event: QueryStartedEvent): unknown;
  /** Called after each batch. */
  onQueryProgress?(event: QueryProgressEvent): unknown;
  /** Called now and then while there is no data. */
  onQueryIdle?(event: QueryIdleEvent): unknown;
  /** Called when a query has stopped or failed. */
  onQueryTerminated?(event: QueryTerminatedEvent): unknown;
}
