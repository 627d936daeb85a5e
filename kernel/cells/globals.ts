import type * as millrace from "../../src/index.js";
import type { DisplayFunction } from "../display/display.js";

/** What every cell has without importing it. Completion reads this declaration too. */
export interface CellGlobals {
  /** The notebook's session. It starts on first use, with the settings of `%%configure`. */
  spark: millrace.SparkSession;
  /** Spark's functions: `F.col`, `F.window`, `F.udf` and the rest. */
  F: typeof millrace.functions;
  /** Shows a value in the cell: a DataFrame as a table or a chart, a stream or a streaming query as a live card. */
  display: DisplayFunction;
  /** Asks the user for a line of text. */
  input: (prompt?: string, options?: { password?: boolean }) => Promise<string>;
}
