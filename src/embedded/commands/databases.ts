import { SparkError } from "../../plan/errors.js";
import { CATALOG_NAME, GLOBAL_DATABASE } from "../catalog/catalog.js";
import { DEFAULT_DATABASE, isValidName } from "../catalog/warehouse.js";
import type { CommandContext, StatementOf } from "./context.js";

export function databaseName(parts: readonly string[]): string {
  const [name = DEFAULT_DATABASE, ...more] = (parts[0].toLowerCase() === CATALOG_NAME ? parts.slice(1) : parts).map((part) =>
    part.toLowerCase(),
  );
  if (more.length === 0) return name;
  throw new SparkError("SCHEMA_NOT_FOUND", `There is no database \`${parts.join(".")}\`. The only catalog is ${CATALOG_NAME}.`);
}

export async function useDatabase({ name }: StatementOf<"use">, { catalog }: CommandContext): Promise<void> {
  await catalog.checkDatabase(databaseName(name));
  catalog.currentDatabase = databaseName(name);
}

export async function createDatabase(
  { name, ifNotExists }: StatementOf<"createDatabase">,
  { catalog }: CommandContext,
): Promise<void> {
  const database = databaseName(name);
  if (!isValidName(database) || database === GLOBAL_DATABASE) {
    throw new SparkError(
      "INVALID_SCHEMA_OR_RELATION_NAME",
      `\`${database}\` cannot name a database. Use only letters, digits and _, and not ${GLOBAL_DATABASE}.`,
    );
  }
  const warehouse = await catalog.warehouse();
  if (!(await warehouse.databases()).includes(database)) await warehouse.createDatabase(database);
  else if (!ifNotExists)
    throw new SparkError(
      "SCHEMA_ALREADY_EXISTS",
      `The database \`${database}\` already exists. Add IF NOT EXISTS to allow that.`,
    );
}

export async function dropDatabase(
  { name, ifExists, cascade }: StatementOf<"dropDatabase">,
  { catalog }: CommandContext,
): Promise<void> {
  const database = databaseName(name);
  const warehouse = await catalog.warehouse();
  if (ifExists && !(await warehouse.databases()).includes(database)) return;
  await catalog.checkDatabase(database);
  if (database === DEFAULT_DATABASE)
    throw new SparkError("UNSUPPORTED_FEATURE.DROP_DATABASE", "The default database cannot be dropped.");
  const tables = await warehouse.tableNames(database);
  const views = catalog.viewsIn(database);
  if (!cascade && tables.length + views.length > 0) {
    throw new SparkError("SCHEMA_NOT_EMPTY", `The database \`${database}\` holds tables or views. Add CASCADE to drop them too.`);
  }
  for (const view of views) catalog.setView({ database, name: view.name }, undefined);
  for (const tableName of tables) {
    const table = await warehouse.table(database, tableName);
    if (table) await catalog.dropTable(database, table);
  }
  await warehouse.dropDatabase(database);
}
