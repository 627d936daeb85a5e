import type { Consumer } from "../../../clients/kafka/consumer.js";
import type { OffsetRange } from "../../../clients/kafka/offsets.js";
import { type ReadOptions, readOptions } from "../../../clients/kafka/read-options.js";
import { flag, wholeOption } from "../../../plan/options.js";
import type { StructType } from "../../../plan/types.js";
import type { Workspace } from "../../engine/workspace.js";
import type { ReadRequest } from "../connector.js";
import { refuseSchema } from "../stream-options.js";
import { COLUMNS, sourceSchema } from "./columns.js";
import { cutIntoLanes, Lane, offsetCount, type Splitting } from "./lanes.js";
import { selectFeed } from "./table-function.js";

/** What batch and streaming reads share. */
export interface SourceOptions extends ReadOptions, Splitting {
  readonly schema: StructType;
}

export function sourceOptions(request: ReadRequest): SourceOptions {
  const { options } = request;
  const schema = sourceSchema(flag(options, "includeHeaders", false));
  refuseSchema(request, schema, 'parse the value with from_json(col("value").cast("string"), schema)');
  return {
    ...readOptions(options),
    schema,
    minPartitions: wholeOption(options, "minPartitions", 1),
    maxRecordsPerPartition: wholeOption(options, "maxRecordsPerPartition", 1),
  };
}

export interface KafkaRead {
  readonly consumer: Consumer;
  readonly ranges: readonly OffsetRange[];
  readonly splitting: Splitting;
}

/** The work of `Scan.select`. */
export async function selectRecords(
  { consumer, ranges, splitting }: KafkaRead,
  positions: readonly number[],
  workspace: Workspace,
): Promise<string> {
  const lanes = cutIntoLanes(ranges, splitting);
  // With the first fetch at hand, a small read never has to wait in DuckDB.
  const started = lanes.slice(0, 1).map((lane) => new Lane(consumer, lane));
  await started[0]?.arrival();
  const feed = {
    columns: positions.map((position) => COLUMNS[position]),
    topics: [...new Set(ranges.map(({ topic }) => topic))],
    estimatedRows: offsetCount(ranges),
    laneCount: lanes.length,
    openLane: (index: number): Lane => started.pop() ?? new Lane(consumer, lanes[index]),
  };
  return selectFeed(feed, workspace);
}
