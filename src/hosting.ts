/** What the kernel and the command may use beside the public API. It is not among the package's exports. */
import type { DataFrame } from "./api/dataframe/dataframe.js";
import { type Preview, previewOf } from "./api/dataframe/show.js";
import { CORE, PLAN, SPEC } from "./api/internals.js";
import { REMOTE, useBackends } from "./api/session/core.js";
import { claimFailures } from "./api/session/engine.js";
import { ignore, runCallback } from "./api/session/lanes.js";
import type { SparkSession } from "./api/session/session.js";
import type { StreamingQuery } from "./api/streaming/query.js";
import { openBackend } from "./backends.js";
import type { createTopic } from "./clients/kafka/admin.js";
import type { StreamingContext } from "./dstream/context.js";
import type { ContextStatus } from "./dstream/status.js";
import type { Plan } from "./plan/plan.js";
import type { OutputMode, QueryEvent, SinkSpec, Trigger } from "./plan/streaming.js";

export { type Caller, type Host, setHost } from "./api/session/caller.js";
export { currentLaunch, setLaunch } from "./api/session/launch.js";
export { lazySession } from "./api/session/session.js";
export type { Notice, OutputMode, QueryEvent } from "./plan/streaming.js";
export { within } from "./plan/within.js";
export { splitStatements } from "./sql/index.js";
export type { Preview };

useBackends(openBackend);

/** Whether a session has opened its back end, or has begun to. */
export function hasStarted(session: SparkSession): boolean {
  return session[CORE].hasStarted;
}

/** Whether a session, with its queries, stays on its server when it is stopped. */
export function outlivesClient(session: SparkSession): boolean {
  return session[CORE].backend?.outlivesClient === true;
}

/** Connects, if the session is remote, and returns its running queries: those of an earlier client too. */
export async function runningQueries(session: SparkSession): Promise<readonly StreamingQuery[]> {
  if (session[CORE].settings[REMOTE]) await session[CORE].enqueue(() => {});
  return session.streams.active;
}

/** The first rows of a DataFrame. It runs in its turn, but is the host's own action, so `track` does not see it. */
export function preview(df: DataFrame, maxRows: number): Promise<Preview> {
  claimFailures(df[PLAN]);
  return df[CORE].enqueue((engine) => previewOf(engine, df[PLAN], maxRows));
}

/** Runs the host's own calls at once, instead of after those that the session has been given. They print nothing. */
export function outOfTurn<T>(work: () => Promise<T>): Promise<T> {
  return runCallback({ print: ignore, notify: ignore, track: (action) => action }, undefined, work);
}

export function isRemote(session: SparkSession): boolean {
  return session[CORE].backend?.kind === "connect";
}

/** Lower-case names of all the tables and views that a DataFrame reads. Spark does not tell. */
export function tablesRead(df: DataFrame): Promise<readonly string[] | undefined> {
  return df[CORE].enqueue(async (engine) => {
    if (engine.backend.kind === "connect") return undefined;
    return (await engine.backend.describe(await engine.prepare(df[PLAN]), engine.options)).tables;
  });
}

function endsSorted(plan: Plan): boolean {
  if (plan.kind === "sql") return /\border\s+by\b/i.test(plan.text.replace(/\bover\s*\([^)]*\)/gi, ""));
  return plan.kind === "sort" || (plan.kind !== "aggregate" && "input" in plan && !!plan.input && endsSorted(plan.input));
}

/** Whether its author seems to have chosen the order of its rows. */
export function isSorted(df: DataFrame): boolean {
  return endsSorted(df[PLAN]);
}

/** How a query was started, in words. */
export interface QueryDescription {
  /** Each as its format and place. Those behind a view are missing. */
  readonly sources: readonly string[];
  /** See `isSorted`. */
  readonly isSorted: boolean;
  /** A format such as `memory`, or `console`, `foreach`, `foreachBatch` or `table`. */
  readonly sink: string;
  readonly mode: OutputMode | "unknown";
  readonly trigger: string;
}

function sourceNames(plan: Plan | undefined): string[] {
  if (!plan) return [];
  if (plan.kind !== "read") {
    const { input, left, right } = plan as { input?: Plan; left?: Plan; right?: Plan };
    return [input, left, right].flatMap(sourceNames);
  }
  const { path, subscribe, subscribepattern, host, port } = plan.options;
  const place = plan.paths[0] ?? path ?? subscribe ?? subscribepattern ?? (host && `${host}:${port}`);
  return plan.streaming ? [place ? `${plan.format} ${place}` : plan.format] : [];
}

function sinkName(sink: SinkSpec): string {
  if (sink.kind === "format") return sink.format;
  return sink.kind === "foreachBatch" ? sink.label : sink.kind;
}

function triggerName(trigger: Trigger): string {
  if (trigger.kind !== "processingTime") return trigger.kind === "once" ? "once" : "available now";
  return trigger.intervalMs === 0 ? "as soon as possible" : `every ${trigger.intervalMs / 1000} s`;
}

/** Little is known of a query that another client started. */
export function describeQuery(query: StreamingQuery): QueryDescription {
  const { spec } = query[SPEC];
  const guessed = query.lastProgress?.sink.description === "MemorySink" ? "memory" : "unknown";
  if (!spec) return { sources: [], isSorted: false, sink: guessed, mode: "unknown", trigger: "unknown" };
  return {
    sources: [...new Set(sourceNames(spec.plan))],
    isSorted: endsSorted(spec.plan),
    sink: sinkName(spec.sink),
    mode: spec.outputMode,
    trigger: triggerName(spec.trigger),
  };
}

/** Sends a query's events to `listener`, until the function that it returns is called. */
export function watchQuery(query: StreamingQuery, listener: (event: QueryEvent) => void): () => void {
  const { watchers } = query[SPEC];
  watchers.add(listener);
  return () => void watchers.delete(listener);
}

/** What a StreamingContext is doing, kept current. Its `watchers` hear of each change. */
export function contextStatus(context: StreamingContext): ContextStatus {
  return context[SPEC];
}

export const createKafkaTopic: typeof createTopic = async (options, topic) =>
  (await import("./clients/kafka/admin.js")).createTopic(options, topic);
