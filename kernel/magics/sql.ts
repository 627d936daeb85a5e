import { preview, splitStatements } from "../../src/hosting.js";
import type { DataFrame } from "../../src/index.js";
import { UsageError } from "../cells/traceback.js";
import { renderTable } from "../display/table.js";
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
  },
  hasBody: true,
  async run(input, { session, bind }) {
    const { output, maxRows, fraction } = readFlags(input);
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
    if (input.flags.quiet || !hasColumns) return undefined;
    if (await result.isStreaming()) return result;
    return shownAs(renderTable(await preview(result, maxRows), "For more, use -n ROWS."));
  },
};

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
