/** Creates, empties and drops stored tables. */

import { SparkError } from "../../plan/errors.js";
import type { StructType } from "../../plan/types.js";
import type { StoredTable } from "../catalog/warehouse.js";
import { connectorFor } from "../connectors/registry.js";
import { columnOf } from "../ir/build.js";
import type { Relation } from "../ir/relation.js";
import { schemaOf } from "../ir/walk.js";
import { storageFor } from "../storage/index.js";
import { alreadyExists, type CommandContext, type StatementOf } from "./context.js";
import { analyzeQuery, refuseStream } from "./query.js";
import { byName, fitted, storedTable, writeTable } from "./table-rows.js";

type NewTable = Omit<StatementOf<"createTable">, "kind" | "plan">;

async function inferredSchema(
  { format = "parquet", options }: NewTable,
  location: string | undefined,
  { workspace }: CommandContext,
): Promise<StructType> {
  if (location === undefined) throw new SparkError("UNABLE_TO_INFER_SCHEMA", "A table needs columns, a query or a LOCATION.");
  return (await (await connectorFor(format, "read")).read({ format, paths: [location], options }, workspace)).schema;
}

export async function createStoredTable(request: NewTable, rows: Relation | undefined, context: CommandContext): Promise<void> {
  const { catalog, workspace } = context;
  const place = catalog.placeOf(request.name);
  const old = (await catalog.find([place.database, place.name]))?.entry;
  if (old && request.ifExists === "skip") return;
  if (old && (request.ifExists === "fail" || old.kind !== "table")) throw alreadyExists(place.name);
  const { path, ...options } = request.options;
  const written = request.location ?? path;
  const location = written === undefined ? undefined : (await storageFor(written, workspace.settings)).resolve(written);
  const schema = rows
    ? schemaOf(rows.output)
    : (request.schema ?? (await inferredSchema({ ...request, options }, location, context)));
  const table = await catalog.defineTable(place, { ...request, schema, options, location });
  await connectorFor(table.format, "read");
  if (old?.kind !== "table" || old.location !== table.location) await catalog.checkLocationIsFree(table);
  const storage = await storageFor(table.location, workspace.settings);
  if (rows) {
    const mode =
      request.ifExists === "replace" || (await storage.list(table.location)).length === 0 ? "overwrite" : "errorifexists";
    await writeTable(table, fitted(rows, byName(rows.output.map(columnOf), table, context), table, context), mode, context);
  } else if (!table.isExternal || !(await storage.stat(table.location))) await empty(table, context);
  await (await catalog.warehouse()).putTable(place.database, table);
}

async function empty({ location }: StoredTable, { catalog, workspace }: CommandContext): Promise<void> {
  const storage = await storageFor(location, workspace.settings);
  await storage.remove(location);
  catalog.cache.refreshPath(location);
  await storage.write(`${location}/_SUCCESS`, "");
}

export async function createTable(statement: StatementOf<"createTable">, context: CommandContext): Promise<void> {
  await createStoredTable(statement, statement.plan && refuseStream(await analyzeQuery(statement.plan, context)), context);
}

export async function truncateTable(name: readonly string[], context: CommandContext): Promise<void> {
  const table = await storedTable(name, context);
  if (table.isExternal)
    throw new SparkError("_LEGACY_ERROR_TEMP_1266", `\`${table.name}\` has a LOCATION of its own, so TRUNCATE leaves it alone.`);
  await empty(table, context);
}

export async function drop({ what, name, ifExists }: StatementOf<"drop">, { catalog }: CommandContext): Promise<void> {
  const found = await catalog.find(name);
  if (!found && ifExists) return;
  if (!found) throw catalog.notFound(name);
  if (found.entry.kind !== "table") return catalog.setView(found.place, undefined);
  if (what === "view")
    throw new SparkError("WRONG_COMMAND_FOR_OBJECT_TYPE", `\`${found.entry.name}\` is a table. Use DROP TABLE.`);
  await catalog.dropTable(found.place.database, found.entry);
}
