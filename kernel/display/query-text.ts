import type { StreamingQuery } from "../../src/index.js";

/** A query's name, or the start of its id. */
export function queryTitle(query: StreamingQuery): string {
  return query.name ?? query.id.slice(0, 8);
}

export function queryState(query: StreamingQuery): "running" | "stopped" | "failed" {
  if (query.isActive) return "running";
  return query.exception() ? "failed" : "stopped";
}
