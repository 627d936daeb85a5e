/** What the two rate sources share. */

import { wholeOption } from "../../plan/options.js";
import { fieldOf, LONG, structOf, TIMESTAMP } from "../../plan/types.js";
import type { ReadRequest, Scan } from "./connector.js";
import { refuseSchema } from "./stream-options.js";

export const RATE_SCHEMA = structOf([fieldOf("timestamp", TIMESTAMP), fieldOf("value", LONG)]);

export function checkRateRequest(request: ReadRequest): void {
  refuseSchema(request, RATE_SCHEMA, "derive other columns with select or withColumn");
  // DuckDB decides how to split the work, so this option is only checked.
  wholeOption(request.options, "numPartitions", 1);
}

/** The values from `first` up to but not including `end`, whose times are spread evenly over `spanMs` from `startMs` on. */
export function generatedRows(first: bigint, end: bigint, startMs: number, spanMs: number): Scan {
  const msPerValue = end > first ? spanMs / Number(end - first) : 0;
  const offsetMs = `CAST(floor((range - ${first}) * CAST('${msPerValue}' AS DOUBLE) + 0.5) AS BIGINT)`;
  const columns = [`make_timestamp((${startMs} + ${offsetMs}) * 1000)`, "range"];
  return {
    schema: RATE_SCHEMA,
    description: `Rate (${first} until ${end})`,
    select: async (positions) =>
      `SELECT ${positions.map((position) => columns[position]).join(", ") || "1"} FROM range(${first}, ${end})`,
  };
}
