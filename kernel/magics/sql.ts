import { preview, splitStatements } from "../../src/hosting.js";
import type { DataFrame } from "../../src/index.js";
import { CHART_ROWS } from "../display/chart/render.js";
import { liveViews } from "../display/live-view.js";
import { CHART_KINDS, checkOptions, type DisplayOptions, refuseStreamOptions } from "../display/options.js";
import { renderRows } from "../display/render.js";
import { showStream } from "../display/stream-view.js";
import { UsageError } from "../usage-error.js";
import { type Magic, type MagicInput, shownAs } from "./magic.js";

type Flags = MagicInput["flags"];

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
  async run({ flags, body, cell }, { session, bind }) {
    const [output, fraction, options] = [outputName(flags), sampleFraction(flags), displayOptions(flags)];
    const statements = splitStatements(body);
    const last = statements.pop();
    if (last === undefined) throw new UsageError("%%sql needs a statement, on the lines below it.");
    const begin = async (statement: string): Promise<DataFrame> => {
      const frame = session.spark.sql(statement);
      // A failed command must stop the statements after it.
      await cell.settle();
      return frame;
    };
    for (const statement of statements) await runUnseen(await begin(statement));

    const whole = await begin(last);
    const hasRows = await hasColumns(whole);
    const result = fraction === undefined ? whole : whole.sample(fraction);
    if (output) bind(output, result, 'import("millrace").DataFrame');
    if (!hasRows) return undefined;
    if (flags.quiet && options.name === undefined) return output ? undefined : runUnseen(result);
    if (await result.isStreaming()) return showStream(result, options);
    refuseStreamOptions(options);
    if (options.live) return liveViews.show(result, cell, options);
    const rows = await preview(result, options.maxRows ?? (options.chart ? CHART_ROWS : DEFAULT_ROWS));
    return shownAs(renderRows(rows, options, "For more, use -n ROWS."));
  },
};

async function hasColumns(frame: DataFrame): Promise<boolean> {
  return (await frame.schema()).fields.length > 0;
}

/** A query whose rows are not shown can still fail, and a check such as `assert_true` is meant to. */
async function runUnseen(frame: DataFrame): Promise<void> {
  if ((await hasColumns(frame)) && !(await frame.isStreaming())) await preview(frame, DEFAULT_ROWS);
}

function outputName({ output }: Flags): string | undefined {
  if (output === undefined || /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(String(output))) return output?.toString();
  throw new UsageError(`-o needs a variable's name, not "${output}".`);
}

/** Undefined unless a sample is asked for. */
function sampleFraction({ samplemethod = "take", samplefraction = "0.1" }: Flags): number | undefined {
  const fraction = Number(samplefraction);
  if (samplemethod !== "take" && samplemethod !== "sample") throw new UsageError(`-m is take or sample, not "${samplemethod}".`);
  if (!(fraction >= 0 && fraction <= 1)) throw new UsageError(`-r needs a number from 0 to 1, not "${samplefraction}".`);
  return samplemethod === "sample" ? fraction : undefined;
}

function rowLimit({ maxrows }: Flags): number | undefined {
  if (maxrows === undefined) return undefined;
  const rows = Number(maxrows);
  if (!Number.isInteger(rows)) throw new UsageError(`-n needs a whole number, not "${maxrows}".`);
  return rows < 0 ? ALL_ROWS : Math.min(rows, ALL_ROWS);
}

function displayOptions(flags: Flags): DisplayOptions {
  const { live, chart, x, y, series, name, mode } = flags;
  const options = { live, chart, x, y: y?.toString().split(","), series, name, outputMode: mode, maxRows: rowLimit(flags) };
  return checkOptions(options as DisplayOptions);
}
