import { UsageError } from "../usage-error.js";

export const CHART_KINDS = ["line", "area", "bar", "scatter", "pie", "number"] as const;
export type ChartKind = (typeof CHART_KINDS)[number];

export interface DisplayOptions {
  /** The most rows to show or draw. By default 100 in a table, 1000 in a chart, 20 if live, and 8 of a stream. */
  readonly maxRows?: number;
  /** Draws a DataFrame or a query's result. `number` is one big figure. */
  readonly chart?: ChartKind;
  /** The column along the chart's horizontal axis, or of a pie's slices. By default the first time or window, or label. */
  readonly x?: string;
  /** The numbers to draw. By default, every other numeric column. */
  readonly y?: string | readonly string[];
  /** Draws a line or bar for each value of this column. By default, the one label column that is left. */
  readonly series?: string;
  /** Reads a DataFrame again whenever a table that it reads changes. */
  readonly live?: boolean;
  /** Names a stream's query, and keeps its result as a memory table. */
  readonly name?: string;
  /** A stream's output mode. By default, `complete` for an aggregation and otherwise `append`. */
  readonly outputMode?: "append" | "update" | "complete";
  /** The value is a MIME bundle already, such as `{ "text/html": "<b>hi</b>" }`. */
  readonly raw?: boolean;
}

const NAMES: readonly (keyof DisplayOptions)[] = ["maxRows", "chart", "x", "y", "series", "live", "name", "outputMode", "raw"];

/** Cells are not type-checked, so a misspelt option would otherwise do nothing. */
export function checkOptions(options: DisplayOptions): DisplayOptions {
  if (typeof options !== "object" || options === null)
    throw new UsageError('display takes one value, and then options such as { chart: "line" }.');
  const unknown = Object.keys(options).find((name) => !NAMES.includes(name as keyof DisplayOptions));
  if (unknown) throw new UsageError(`display has no option "${unknown}". It has ${NAMES.join(", ")}.`);
  const { chart, x, y, series, maxRows = 0 } = options;
  if (!(maxRows >= 0 && Math.floor(maxRows) === maxRows)) throw new UsageError(`maxRows needs a whole number, not ${maxRows}.`);
  if (chart !== undefined && !CHART_KINDS.includes(chart))
    throw new UsageError(`There is no chart "${chart}". Choose one of ${CHART_KINDS.join(", ")}.`);
  if (chart === undefined && (x ?? y ?? series) !== undefined)
    throw new UsageError(`x, y and series need a chart: one of ${CHART_KINDS.join(", ")}.`);
  return options;
}

export function refuseStreamOptions({ name, outputMode }: DisplayOptions): void {
  if ((name ?? outputMode) === undefined) return;
  throw new UsageError("A name and an output mode are for streams, and this reads none. To keep it, create a temporary view.");
}

/** For a value that is no DataFrame. */
export function refuseFrameOptions({ chart, live, name, outputMode }: DisplayOptions, isQuery: boolean): void {
  if (isQuery && (name ?? outputMode) !== undefined)
    throw new UsageError("This query has started, so its name and output mode cannot change. Give them to its writeStream.");
  if (!isQuery && (chart ?? name ?? outputMode ?? live))
    throw new UsageError("Only a DataFrame can be drawn, named or kept live. spark.createDataFrame(rows) makes one.");
}
