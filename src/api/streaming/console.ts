import type { Options } from "../../plan/plan.js";
import type { SinkSpec } from "../../plan/streaming.js";
import { choice, wrongArgument } from "../arguments.js";
import { DEFAULT_LAYOUT, showText } from "../dataframe/show.js";
import type { Caller } from "../session/caller.js";
import type { SessionCore } from "../session/core.js";
import { runCallback } from "../session/lanes.js";

const RULE = "-".repeat(43);

/** Prints each batch where the query was started, as Spark's console sink does on the driver. */
export function consoleSink(core: SessionCore, caller: Caller, options: Options): SinkSpec {
  const { numrows = String(DEFAULT_LAYOUT.rows), truncate = "true" } = options;
  if (!/^\d{1,10}$/.test(numrows)) throw wrongArgument("The option numRows", "a whole number", numrows);
  const width = choice(truncate, "The option truncate", ["true", "false"]) === "true" ? DEFAULT_LAYOUT.width : 0;
  const layout = { rows: Number(numrows), width, vertical: false };
  return {
    kind: "foreachBatch",
    label: "console",
    async fn(batch, batchId) {
      const table = await runCallback(caller, undefined, () => core.act((engine) => showText(engine, batch, layout)));
      caller.print(`${RULE}\nBatch: ${batchId}\n${RULE}\n${table}`);
    },
  };
}
