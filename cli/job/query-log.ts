import { queryTitle } from "../../kernel/display/query-text.js";
import { describeQuery, watchQuery } from "../../src/hosting.js";
import type { StreamingQuery, StreamingQueryProgress } from "../../src/index.js";
import type { Log } from "../terminal.js";

/** Logs a query's start, batches, notices and stop. Its failure is left to `onEnd`. */
export function logQuery(query: StreamingQuery, log: Log, onEnd: (error: Error | undefined) => void): void {
  const title = `Query ${queryTitle(query)}`;
  const { sink, mode, trigger } = describeQuery(query);
  log("INFO", `${title} started: ${mode} to ${sink}, ${trigger}.`);
  // A notice is logged when it appears, and not each time that its figures change.
  let standing = new Set<string>();
  watchQuery(query, (event) => {
    if (event.kind === "progress") log("INFO", `${title} finished ${batchText(event.progress)}.`);
    if (event.kind === "notices") {
      for (const { code, level, message } of query.notices)
        if (!standing.has(code)) log(level === "warning" ? "WARN" : "INFO", `${title}: ${message}`);
      standing = new Set(query.notices.map(({ code }) => code));
    }
    if (event.kind !== "terminated") return;
    if (!event.error) log("INFO", `${title} stopped.`);
    onEnd(event.error);
  });
}

function batchText({ batchId, numInputRows, batchDuration, stateOperators, eventTime }: StreamingQueryProgress): string {
  const parts = [`batch ${batchId}: ${numInputRows} input rows in ${batchDuration} ms`];
  if (stateOperators.length > 0) parts.push(`${stateOperators.reduce((sum, one) => sum + one.numRowsTotal, 0)} rows of state`);
  if (eventTime?.watermark) parts.push(`watermark ${eventTime.watermark}`);
  return parts.join(", ");
}
