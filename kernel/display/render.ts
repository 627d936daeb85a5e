import { inspect } from "node:util";
import { preview } from "../../src/hosting.js";
import { DataFrame } from "../../src/index.js";
import { chartOf } from "./chart/axes.js";
import { CHART_ROWS, renderChart } from "./chart/render.js";
import { rowCount } from "./figures.js";
import { type Bundle, paragraph, stack } from "./html.js";
import type { DisplayOptions } from "./options.js";
import { renderTable, type TableData } from "./table.js";

/** Deno's way for a value to say how it is shown: a method that returns a MIME bundle. */
const DISPLAY = Symbol.for("Jupyter.display");
const DEFAULT_ROWS = 100;

/** How a value looks as an output. It is a promise only when it has to be, so that plain values keep their place among prints. */
export function render(value: unknown, options: DisplayOptions = {}): Bundle | Promise<Bundle> {
  if (options.raw) return checked(value);
  if (value instanceof DataFrame) return renderDataFrame(value, options);
  const own = (value as Record<symbol, unknown> | null | undefined)?.[DISPLAY];
  if (typeof own !== "function") return { "text/plain": inspect(value, { depth: 4 }) };
  const withText = (bundle: unknown): Bundle => ({ "text/plain": inspect(value, { depth: 0 }), ...checked(bundle) });
  const bundle = own.call(value);
  return bundle instanceof Promise ? bundle.then(withText) : withText(bundle);
}

async function renderDataFrame(frame: DataFrame, options: DisplayOptions): Promise<Bundle> {
  // Asked for at once, so that the rows are read before any call that the cell makes next. A stream refuses it.
  const rows = preview(frame, options.maxRows ?? (options.chart ? CHART_ROWS : DEFAULT_ROWS));
  rows.catch(() => undefined);
  if (await frame.isStreaming()) {
    const schema = await frame.schema();
    return {
      "text/plain": `Streaming DataFrame ${schema.simpleString()}\nWatch it with display(df), or start it with .writeStream.`,
    };
  }
  return renderRows(await rows, options, "For more, use display(df, { maxRows }).");
}

/** Rows as a table or a chart. `advice` says how to see more of them. */
export function renderRows(table: TableData, options: DisplayOptions, advice: string): Bundle {
  const chart = chartOf(table.columns, options);
  if (!chart) return renderTable(table, advice);
  const picture = renderChart(table, chart);
  return table.truncated
    ? stack([picture, paragraph(`Drawn from only the first ${rowCount(table.rows.length)}. ${advice}`)])
    : picture;
}

/** Bundles travel as JSON, with binary data in base64. */
function checked(bundle: unknown): Bundle {
  if (typeof bundle !== "object" || bundle === null)
    throw new TypeError('A MIME bundle is an object such as { "text/html": "<b>hi</b>" }.');
  const entries = Object.entries(bundle).map(([type, data]) => [
    type,
    data instanceof Uint8Array ? Buffer.from(data).toString("base64") : data,
  ]);
  return JSON.parse(JSON.stringify(Object.fromEntries(entries)));
}
