import { preview, splitStatements } from "../../src/hosting.js";
import type { DataFrame } from "../../src/index.js";
import { UsageError } from "../cells/traceback.js";
import { CHART_ROWS } from "../display/chart/render.js";
import { liveViews } from "../display/live-view.js";
import { CHART_KINDS, checkOptions, type DisplayOptions, refuseStreamOptions } from "../display/options.js";
import { renderRows } from "../display/render.js";
import { showStream } from "../display/stream-view.js";
import { type Magic, type MagicInput, shownAs } from "./magic.js";

const DEFAULT_ROWS = 2500;
const ALL_ROWS = 2 ** 31 - 2;

export const sql: Magic = {
  name: "sql",
  summary: "Runs Spark SQL statements, separated by semicolons, and shows the result of the last.",
  example: "%%sql -n 10\nSELECT * FROM temps",
  flags: {
    output: { short: "o", value: "NAME", help: "keep the result, as a DataFrame, in this variable" },
    quiet: { short: "q", help: "show nothing" },
    maxrows: { short: "n", value: "ROWS", help: `show at most this many rows (${DEFAULT_ROWS}; negative for all)` },
    samplemethod: { short: "m", value: "take|sample", help: "take the first rows (the default), or a random sample" },
    samplefraction: { short: "r", value: "FRACTION", help: "the share of rows that -m sample keeps (0.1)" },
    live: { help: "run it again whenever a table that it reads changes" },
    chart: { value: CHART_KINDS.join("|"), help: "draw the result" },
    x: { short: "x", value: "COLUMN", help: "the chart's horizontal axis, or the slices of a pie" },
    y: { short: "y", value: "COLUMN,…", help: "the numbers to draw" },
    series: { value: "COLUMN", help: "draw a line or bar for each value of this column" },
    name: { value: "TABLE", help: "keep a stream's result as a memory table" },
    mode: { value: "append|update|complete", help: "a stream's output mode (by default, one that fits)" },
  },
  hasBody: true,
  async run(input, { session, bind }) {
    const { output, maxRows, fraction } = readFlags(input);
    const options = displayOptions(input, maxRows);
    const statements = splitStatements(input.body);
    if (statements.length === 0) throw new UsageError("%%sql needs a statement, on the lines below it.");
    let result: DataFrame | undefined;
    let hasColumns = false;
    for (const statement of statements) {
      result = session.spark.sql(statement);
      // A failed statement must stop those after it.
      await input.cell.settle();
      hasColumns = (await result.schema()).fields.length > 0;
    }
    if (!result) return undefined;
    if (fraction !== undefined) result = result.sample(fraction);
    if (output) bind(output, result, 'import("millrace").DataFrame');
    if (!hasColumns || (input.flags.quiet && options.name === undefined)) return undefined;
    if (await result.isStreaming()) return showStream(result, options);
    refuseStreamOptions(options);
    if (options.live) return liveViews.show(result, input.cell, options);
    const rows = await preview(result, options.maxRows ?? (options.chart ? CHART_ROWS : DEFAULT_ROWS));
    return shownAs(renderRows(rows, options, "For more, use -n ROWS."));
  },
};

function displayOptions({ flags }: MagicInput, maxRows: number): DisplayOptions {
  const { live, chart, x, y, series, name, mode, maxrows } = flags;
  const options = { live, chart, x, y: y?.toString().split(","), series, name, outputMode: mode };
  return checkOptions({ ...options, maxRows: maxrows === undefined ? undefined : maxRows } as DisplayOptions);
}

function readFlags({ flags }: MagicInput): { output?: string; maxRows: number; fraction?: number } {
  const { output, maxrows = DEFAULT_ROWS, samplemethod = "take", samplefraction = 0.1 } = flags;
  const [rows, fraction] = [Number(maxrows), Number(samplefraction)];
  if (output !== undefined && !/^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(String(output)))
    throw new UsageError(`-o needs a variable's name, not "${output}".`);
  if (!Number.isInteger(rows)) throw new UsageError(`-n needs a whole number, not "${maxrows}".`);
  if (samplemethod !== "take" && samplemethod !== "sample") throw new UsageError(`-m is take or sample, not "${samplemethod}".`);
  if (!(fraction >= 0 && fraction <= 1)) throw new UsageError(`-r needs a number from 0 to 1, not "${samplefraction}".`);
  return {
    output: output?.toString(),
    maxRows: rows < 0 ? ALL_ROWS : Math.min(rows, ALL_ROWS),
    fraction: samplemethod === "sample" ? fraction : undefined,
  };
}
