import { quoteText } from "../../../engine/physical.js";
import { readerColumnName } from "../reader-columns.js";
import type { Prepared } from "./line-plan.js";

const DEFAULT_LINE_BYTES = 2_000_000;

/** A call of DuckDB's CSV reader that guesses nothing. Its columns, of these types, are the `readerColumn`s. */
export function readCsv({ list, longestLine }: Prepared, sqlTypes: readonly string[], settings: string): string {
  const columns = sqlTypes.map((type, i) => `${readerColumnName(i)}: ${quoteText(type)}`).join(", ");
  const limits =
    longestLine < DEFAULT_LINE_BYTES ? "" : `, max_line_size = ${longestLine + 2}, buffer_size = ${(longestLine + 2) * 4}`;
  return `read_csv(${list}, auto_detect = false, compression = 'uncompressed', hive_partitioning = false,
    columns = {${columns}}, ${settings}${limits})`;
}
