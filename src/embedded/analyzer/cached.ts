/** A cached plan is analyzed once. Each use of it is a scan with columns of its own. */
import type { Cached, CacheKey, Snapshot } from "../catalog/cache.js";
import type { Scan } from "../connectors/connector.js";
import { KeptRows } from "../connectors/kept-rows.js";
import { deferredScan } from "../connectors/local.js";
import { nextId } from "../ir/build.js";
import type { ColumnRef } from "../ir/typed.js";
import { isStreaming, schemaOf } from "../ir/walk.js";
import { type Column, type Context, emptyNotes, noteTable, type Table } from "./context.js";
import { relationOf } from "./tables.js";

type Analyze = (context: Context) => Promise<Table> | Table;

async function takeSnapshot(key: CacheKey, cached: Cached, analyze: Analyze, context: Context): Promise<void> {
  const { namespace, settings, parameters, inSql } = cached.meaning ?? context;
  const meaning = { namespace, settings, parameters, inSql };
  const notes = emptyNotes();
  const table = await analyze({ ...context, ...meaning, analysis: { ...context.analysis, ...notes }, outer: undefined });
  if (isStreaming(table.relation)) return context.analysis.catalog.cache.remove(key);
  // Another action may have got there first.
  if (cached.snapshot) return;
  cached.meaning = meaning;
  cached.snapshot = { table, notes, rows: new KeptRows(relationOf(table.relation, table.columns)) };
}

/** Only the visible columns are kept. As in Spark, a plan that reaches past them, say to sort by a dropped one, misses the cache. */
function scanOf({ table: { relation, columns }, rows }: Snapshot): Scan {
  const schema = schemaOf(relation.output);
  const afresh = deferredScan(schema, rows.description, async () => relation);
  const keptAt = relation.output.map(({ id }) => columns.findIndex(({ value }) => value.id === id));
  return {
    ...afresh,
    select(positions, workspace) {
      const kept = positions.map((position) => keptAt[position]);
      return rows.isReleased || kept.includes(-1) ? afresh.select(positions, workspace) : rows.select(kept, workspace);
    },
  };
}

function use(snapshot: Snapshot, context: Context): Table {
  const { output } = snapshot.table.relation;
  const ids = new Map(output.map(({ id }) => [id, nextId()]));
  const renumber = <T extends Pick<ColumnRef, "id">>(column: T): T => ({ ...column, id: ids.get(column.id) ?? column.id });
  const renumberAll = (columns: readonly Column[]): Column[] =>
    columns.map((column) => ({ ...column, value: renumber(column.value) }));
  const relation = { kind: "scan", scan: scanOf(snapshot), output: output.map(renumber), positions: [...output.keys()] } as const;
  const overScan = ({ columns, hidden }: Table): Table => ({
    relation,
    columns: renumberAll(columns),
    hidden: hidden && renumberAll(hidden),
  });

  const { tablesOf, joinInputs, entriesRead, pathsRead } = snapshot.notes;
  // Lets `df.col()` of the DataFrames inside the cached one find their columns.
  for (const [plan, tables] of tablesOf) {
    for (const table of tables) {
      const noted = noteTable(plan, overScan(table), context);
      if (joinInputs.has(table)) context.analysis.joinInputs.add(noted);
    }
  }
  for (const entry of entriesRead) context.analysis.entriesRead.add(entry);
  for (const path of pathsRead) context.analysis.pathsRead.add(path);
  const { dropped, inputFile } = snapshot.table;
  return { ...overScan(snapshot.table), dropped: dropped?.map(renumberAll), inputFile: inputFile && renumber(inputFile) };
}

/** The table that `analyze` gives, from the cache if `key` is in it. */
export async function throughCache(key: CacheKey, context: Context, analyze: Analyze): Promise<Table> {
  const cached = context.analysis.catalog.cache.get(key);
  if (cached && !cached.snapshot) await takeSnapshot(key, cached, analyze, context);
  return cached?.snapshot ? use(cached.snapshot, context) : analyze(context);
}
