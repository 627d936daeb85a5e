/** The sinks that call the user's code. */
import { AsyncLocalStorage } from "node:async_hooks";
import { pause } from "../../../plan/clock.js";
import { cancelled, messageOf, SparkError } from "../../../plan/errors.js";
import { writeEachRow } from "../../../plan/foreach.js";
import { type BatchFunction, type ForeachWriter, STOP_GRACE_MS } from "../../../plan/streaming.js";
import type { Scan, StreamSink } from "../../connectors/connector.js";
import { columnName } from "../../engine/physical.js";
import type { Workspace } from "../../engine/workspace.js";
import { schemaOf } from "../../ir/walk.js";
import { pagesOf, store } from "../tables.js";

/**
 * Runs the user's code until it returns or the query is stopped. If it is that code which stops the query, it may be waiting
 * for the stop in turn, so it is not waited for at all. Either way the batch is then not committed.
 */
async function untilStopped(errorClass: string, workspace: Workspace, work: () => Promise<void>): Promise<void> {
  const { signal } = workspace.options;
  if (signal?.aborted) throw cancelled();
  const inside = new AsyncLocalStorage<true>();
  const finished = new AbortController();
  const stopped = new Promise<never>((_, reject) => {
    const giveUp = (): void => void pause(inside.getStore() ? 0 : STOP_GRACE_MS, finished.signal).then(() => reject(cancelled()));
    signal?.addEventListener("abort", giveUp, { signal: finished.signal });
  });
  const working = inside.run(true, work).catch((cause) => {
    throw new SparkError(errorClass, `The function that takes the query's output failed: ${messageOf(cause)}`, { cause });
  });
  try {
    await Promise.race([working, stopped]);
  } finally {
    finished.abort(null);
    inside.disable();
  }
}

export function foreachBatchSink(label: string, fn: BatchFunction): StreamSink {
  return {
    description: label === "console" ? "ConsoleSink" : "ForeachBatchSink",
    async addBatch(batchId, rows, workspace) {
      const { from, rowCount } = await store(workspace, rows);
      let isOver = false;
      workspace.onClose(() => {
        isOver = true;
      });
      const handle: Scan = {
        schema: schemaOf(rows.output),
        description: `Batch ${batchId}`,
        async select(positions) {
          if (!isOver)
            return `SELECT ${positions.map((position) => columnName(rows.output[position])).join(", ") || "1"} FROM ${from}`;
          const message = `The DataFrame of batch ${batchId} was used after its foreachBatch function returned. Await each action inside the function.`;
          throw new SparkError("MILLRACE_BATCH_EXPIRED", message);
        },
      };
      await untilStopped("FOREACH_BATCH_USER_FUNCTION_ERROR", workspace, () => fn({ kind: "backendRelation", handle }, batchId));
      return rowCount;
    },
    close: async () => {},
  };
}

export function foreachSink(writer: ForeachWriter): StreamSink {
  return {
    description: "ForeachWriterSink",
    async addBatch(batchId, rows, workspace) {
      const stored = await store(workspace, rows);
      const batch = { id: batchId, schema: schemaOf(rows.output), pages: pagesOf(workspace, stored) };
      await untilStopped("FOREACH_USER_FUNCTION_ERROR", workspace, () => writeEachRow(writer, batch, workspace.options.signal));
      return stored.rowCount;
    },
    close: async () => {},
  };
}
