import type { StreamingQuery } from "../../src/index.js";

/** A query's name, or the start of its id. */
export function queryTitle(query: StreamingQuery): string {
  return query.name ?? query.id.slice(0, 8);
}

/** What to type to stop it. */
export function stopCommand(query: StreamingQuery): string {
  const title = queryTitle(query);
  return `%streams stop ${/^\w+$/.test(title) ? title : `"${title}"`}`;
}

export function queryState(query: StreamingQuery): "running" | "stopped" | "failed" {
  if (query.isActive) return "running";
  return query.exception() ? "failed" : "stopped";
}
