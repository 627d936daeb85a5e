// `display(streamingDf)` and `%%sql` over a stream: a query that exists to be looked at.
import { randomUUID } from "node:crypto";
import { isRemote, type OutputMode, preview } from "../../src/hosting.js";
import { type DataFrame, functions as F, SparkError } from "../../src/index.js";
import { startWithCard } from "./card/query-card.js";
import { chartOf } from "./chart/axes.js";
import { CHART_ROWS } from "./chart/render.js";
import { columnsOf, type LiveRows } from "./live-rows.js";
import type { DisplayOptions } from "./options.js";
import type { TableData } from "./table.js";

const UNNAMED_TABLE_ROWS = 10_000;
const NAMED_TABLE_ROWS = 100_000;
/** Nobody reads faster, and a source that never pauses would otherwise keep a core busy. Spark is slower than this anyway. */
const TRIGGER = { processingTime: "500 milliseconds" };
/** Only an aggregation takes the first, and only some stateful functions need the last. */
const MODES: readonly OutputMode[] = ["complete", "append", "update"];

export async function showStream(frame: DataFrame, options: DisplayOptions): Promise<void> {
  const columns = await columnsOf(frame);
  // Wrong axes fail the cell before anything has started.
  chartOf(columns, options);
  const { sparkSession } = frame;
  const isNamed = options.name !== undefined;
  const name = options.name ?? `display_${randomUUID().slice(0, 6)}`;
  const tail = new Tail(columns, Math.min(options.maxRows ?? CHART_ROWS, UNNAMED_TABLE_ROWS));
  const release = isNamed ? undefined : () => sparkSession.catalog.dropTempView(name);
  const start = (mode: OutputMode, usesTail: boolean): Promise<void> => {
    const writer = frame.writeStream.queryName(name).outputMode(mode);
    if (!isRemote(sparkSession)) writer.trigger(TRIGGER);
    if (usesTail) writer.foreachBatch((batch) => tail.add(batch));
    else writer.format("memory").option("maxRows", isNamed ? NAMED_TABLE_ROWS : UNNAMED_TABLE_ROWS);
    const rows = usesTail ? { read: async (maxRows: number) => tail.last(maxRows) } : { release };
    return startWithCard(name, { ...options, ...rows }, () => writer.start());
  };
  await startInFittingMode(options.outputMode ? [options.outputMode] : MODES, (mode) => {
    if (!isRemote(sparkSession) || isNamed || mode === "complete") return start(mode, false);
    // Spark's memory sink cannot be bounded, and would fill a driver that others may share. It is the last resort, for a
    // server whose Python cannot run a batch function, and its card warns when the table grows large.
    return start(mode, true).catch((error) => (/python/i.test(error.message) ? start(mode, false) : Promise.reject(error)));
  });
}

/** The engine is the judge of which mode fits. */
async function startInFittingMode(modes: readonly OutputMode[], start: (mode: OutputMode) => Promise<void>): Promise<void> {
  const refusals: SparkError[] = [];
  const isOfMode = ({ errorClass }: SparkError): boolean => errorClass.startsWith("STREAMING_OUTPUT_MODE");
  for (const mode of modes) {
    try {
      return await start(mode);
    } catch (error) {
      if (!(error instanceof SparkError && (isOfMode(error) || error.errorClass === "_LEGACY_ERROR_TEMP_3102"))) throw error;
      refusals.push(error);
    }
  }
  throw refusals.find((refusal) => !isOfMode(refusal)) ?? refusals[0];
}

/** The newest rows of a stream, kept in the kernel. */
class Tail {
  readonly #columns: TableData["columns"];
  readonly #capacity: number;
  #rows: TableData["rows"] = [];
  /** Unknown once a batch has had more rows than are kept. */
  #total: number | undefined = 0;

  constructor(columns: TableData["columns"], capacity: number) {
    this.#columns = columns;
    this.#capacity = capacity;
  }

  async add(batch: DataFrame): Promise<void> {
    // In one action, because each would read the batch's source again, and be counted as more input.
    const { rows, truncated } = await preview(batch.orderBy(F.monotonically_increasing_id().desc()), this.#capacity);
    this.#rows = lastOf([...this.#rows, ...rows.reverse()], this.#capacity);
    this.#total = truncated || this.#total === undefined ? undefined : this.#total + rows.length;
  }

  last(maxRows: number): LiveRows {
    const [rows, total] = [lastOf(this.#rows, maxRows), this.#total];
    return { columns: this.#columns, rows, total, truncated: total === undefined || rows.length < total, areNewest: true };
  }
}

function lastOf<T>(items: readonly T[], count: number): T[] {
  return items.slice(Math.max(0, items.length - count));
}
