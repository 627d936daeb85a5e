/** SQL for rows that were parsed here. */
import type { StructType } from "../../../../plan/types.js";
import { quoteText } from "../../../engine/physical.js";
import { carry } from "../../../formats/carrier.js";
import { memberAt } from "../../../formats/nested.js";
import { sql } from "../../../ir/build.js";
import type { Typed } from "../../../ir/typed.js";
import { readerAlias, readerColumn } from "../reader-columns.js";
import type { NativeRead, Prepared } from "./line-plan.js";
import { toWire, WIRE } from "./wire.js";

/** The key under which a line holds a parsed row. No clean line has it, because no clean key has an escape. */
const PARSED_KEY = "\x01";
const DEFAULT_OBJECT_BYTES = 1 << 24;

/** Each column from `parsed`, a struct in the wire form, where there is one, or else from `native`. */
export function preferParsed(schema: StructType, parsed: Typed, native?: readonly Typed[]): Typed[] {
  return schema.fields.map(({ type }, i) => {
    const value = carry(type, WIRE).convert(memberAt(parsed, i, type));
    return native ? sql(type)`CASE WHEN ${parsed} IS NULL THEN ${native[i]} ELSE ${value} END` : value;
  });
}

/** The keys that DuckDB reads from clean JSON lines, with their types, and the columns made from those `readerColumn`s. */
export interface CleanJson {
  readonly patterns: readonly RegExp[];
  readonly keys: readonly (readonly [name: string, sqlType: string])[];
  readonly columns: readonly Typed[];
}

/** Reads JSON lines. Without `clean`, every row is parsed here, which serves any format. */
export function jsonLines(schema: StructType, clean?: CleanJson): NativeRead {
  const parsed = readerColumn(clean?.keys.length ?? 0);
  const source = ({ list, hasParsedRows, longestLine }: Prepared): ReturnType<NativeRead["source"]> => {
    const native = clean?.keys.length && !hasParsedRows ? clean.columns : undefined;
    const keys = [...(clean?.keys ?? []), ...(native ? [] : [[PARSED_KEY, carry(schema, WIRE).sqlType]])];
    const from = `read_json(${list}, format = 'newline_delimited', records = true, compression = 'uncompressed',
      hive_partitioning = false, maximum_object_size = ${Math.max(longestLine + 2, DEFAULT_OBJECT_BYTES)},
      columns = {${keys.map(([name, type]) => `${quoteText(name)}: ${quoteText(type)}`).join(", ")}}) ${readerAlias(keys.length)}`;
    return { from, columns: native ?? preferParsed(schema, parsed, clean?.columns) };
  };
  return {
    patterns: () => clean?.patterns ?? [],
    line: (row) => `{${JSON.stringify(PARSED_KEY)}:${toWire(row, schema)}}`,
    source,
  };
}
