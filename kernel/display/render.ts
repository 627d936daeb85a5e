import { inspect } from "node:util";
import { preview } from "../../src/hosting.js";
import { DataFrame } from "../../src/index.js";
import type { Bundle } from "./html.js";
import { renderTable } from "./table.js";

/** Deno's way for a value to say how it is shown: a method that returns a MIME bundle. */
const DISPLAY = Symbol.for("Jupyter.display");
const DEFAULT_ROWS = 100;

export interface DisplayOptions {
  /** The most rows of a DataFrame to show. The default is 100. */
  readonly maxRows?: number;
  /** The value is a MIME bundle already, such as `{ "text/html": "<b>hi</b>" }`. */
  readonly raw?: boolean;
}

/** How a value looks as an output. It is a promise only when it has to be, so that plain values keep their place among prints. */
export function render(value: unknown, options: DisplayOptions = {}): Bundle | Promise<Bundle> {
  if (options.raw) return checked(value);
  if (value instanceof DataFrame) return renderDataFrame(value, options.maxRows ?? DEFAULT_ROWS);
  const own = (value as Record<symbol, unknown> | null | undefined)?.[DISPLAY];
  if (typeof own !== "function") return { "text/plain": inspect(value, { depth: 4 }) };
  const withText = (bundle: unknown): Bundle => ({ "text/plain": inspect(value, { depth: 0 }), ...checked(bundle) });
  const bundle = own.call(value);
  return bundle instanceof Promise ? bundle.then(withText) : withText(bundle);
}

async function renderDataFrame(frame: DataFrame, maxRows: number): Promise<Bundle> {
  // Asked for at once, so that the rows are read before any call that the cell makes next. A stream refuses it.
  const rows = preview(frame, maxRows);
  rows.catch(() => undefined);
  if (await frame.isStreaming()) {
    const schema = await frame.schema();
    return {
      "text/plain": `Streaming DataFrame ${schema.simpleString()}\nStart it with .writeStream.format("memory").queryName("name").start().`,
    };
  }
  return renderTable(await rows, "For more, use display(df, { maxRows }).");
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
