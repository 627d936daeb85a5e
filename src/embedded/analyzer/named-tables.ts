/** Finds what a name in `FROM` or `spark.table()` means. */
import { SparkError } from "../../plan/errors.js";
import type { Table as TablePlan } from "../../plan/plan.js";
import { cacheKeyOf, isWholeTable } from "../catalog/cache.js";
import type { CatalogEntry } from "../catalog/catalog.js";
import { isStreaming } from "../ir/walk.js";
import { quoted } from "../suggest.js";
import { throughCache } from "./cached.js";
import type { Context, Table } from "./context.js";
import { analyzeRead } from "./leaves.js";
import { qualified, scanTable } from "./tables.js";
import { expandView } from "./view.js";

const FILE_FORMATS: readonly string[] = ["json", "csv", "text", "parquet", "orc", "avro", "binaryfile", "delta"];

function expand(entry: CatalogEntry, plan: TablePlan, context: Context): Promise<Table> | Table {
  if (entry.kind === "view") return expandView(entry, context);
  if (entry.kind === "rows") return throughCache(cacheKeyOf(entry), context, () => scanTable(entry.scan));
  const { format, location, schema } = entry;
  const [options, streaming] = [{ ...entry.options, ...plan.options }, plan.streaming === true];
  const read = (within: Context): Promise<Table> =>
    analyzeRead({ kind: "read", format, paths: [location], schema, options, streaming }, within);
  return isWholeTable(plan) ? throughCache(cacheKeyOf(entry), context, read) : read(context);
}

export async function analyzeNamedTable(plan: TablePlan, context: Context): Promise<Table> {
  const { name } = plan;
  const { catalog, entriesRead } = context.analysis;
  const common = name.length === 1 && context.commonTables.get(name[0].toLowerCase());
  if (common) return common();
  const found = await catalog.find(name, context.namespace);
  if (!found) {
    const format = name[0].toLowerCase();
    if (name.length !== 2 || !FILE_FORMATS.includes(format)) throw catalog.notFound(name);
    return analyzeRead({ kind: "read", format, paths: [name[1]], options: plan.options ?? {}, streaming: false }, context);
  }
  entriesRead.add(found.entry);
  const table = await expand(found.entry, plan, context);
  if (plan.streaming && !isStreaming(table.relation)) {
    throw new SparkError(
      "_LEGACY_ERROR_TEMP_1008",
      `${quoted(name)} is not a view of a stream, so readStream cannot read it. Use spark.table().`,
    );
  }
  return qualified(table, found.qualifier);
}
