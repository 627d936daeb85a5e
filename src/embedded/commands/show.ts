/** `SHOW` and `DESCRIBE`. */
import type { StructType } from "../../plan/types.js";
import { BOOLEAN, simpleString } from "../../plan/types.js";
import { PLAN_FUNCTIONS } from "../analyzer/plan-functions.js";
import { CATALOG_NAME, GLOBAL_DATABASE } from "../catalog/catalog.js";
import type { Scan } from "../connectors/connector.js";
import { FUNCTIONS, NOT_IN_SQL, SYNTAX_ONLY } from "../functions/registry.js";
import { schemaOf } from "../ir/walk.js";
import { type CommandContext, resultOf, type StatementOf } from "./context.js";
import { databaseName } from "./databases.js";
import { analyzeQuery } from "./query.js";

function matching(names: Iterable<string>, pattern: string | undefined): string[] {
  const source =
    pattern
      ?.trim()
      .replace(/[^\w*|.]/g, "\\$&")
      .replaceAll("*", ".*") ?? ".*";
  const test = new RegExp(`^(?:${source})$`, "is");
  return [...new Set(names)].filter((name) => test.test(name)).sort();
}

export async function show({ what, database: parts, pattern }: StatementOf<"show">, { catalog }: CommandContext): Promise<Scan> {
  const column = (name: string, values: readonly string[]): Scan =>
    resultOf(
      [name],
      matching(values, pattern).map((value) => [value]),
    );
  const warehouse = await catalog.warehouse();
  if (what === "catalogs") return column("catalog", [CATALOG_NAME]);
  if (what === "databases") return column("namespace", await warehouse.databases());
  const database = parts ? databaseName(parts) : catalog.currentDatabase;
  const isGlobal = database === GLOBAL_DATABASE;
  if (!isGlobal) await catalog.checkDatabase(database);
  const viewNames = (place: string): string[] => catalog.viewsIn(place).map((view) => view.name.toLowerCase());
  const stored = [...viewNames(database), ...(what === "tables" ? await warehouse.tableNames(database) : [])];
  return resultOf(
    ["namespace", what === "tables" ? "tableName" : "viewName", ["isTemporary", BOOLEAN]],
    [
      ...matching(stored, pattern).map((name) => [database, name, isGlobal]),
      ...matching(viewNames(""), pattern).map((name) => ["", name, true]),
    ],
  );
}

export function showFunctions({ scope, pattern }: StatementOf<"showFunctions">, { catalog }: CommandContext): Scan {
  const isListed = (name: string): boolean => !SYNTAX_ONLY.has(name) && !NOT_IN_SQL.has(name);
  const system = scope === "user" ? [] : [...FUNCTIONS.keys(), ...PLAN_FUNCTIONS.keys(), "range"].filter(isListed);
  const names = matching([...system, ...(scope === "system" ? [] : catalog.functions.keys())], pattern);
  return resultOf(
    ["function"],
    names.map((name) => [name]),
  );
}

async function tableSchema(name: readonly string[], context: CommandContext): Promise<StructType> {
  const entry = (await context.catalog.find(name))?.entry;
  return entry?.kind === "table" ? entry.schema : schemaOf((await analyzeQuery({ kind: "table", name }, context)).output);
}

export async function showColumns({ name }: StatementOf<"showColumns">, context: CommandContext): Promise<Scan> {
  return resultOf(
    ["col_name"],
    (await tableSchema(name, context)).fields.map((field) => [field.name]),
  );
}

type Description = readonly (string | null)[];

const DESCRIPTION_COLUMNS = ["col_name", "data_type", "comment"];

function describeFields(fields: StructType["fields"]): Description[] {
  return fields.map(({ name, type, comment }) => [name, simpleString(type), comment ?? null]);
}

export async function describeQuery({ plan }: StatementOf<"describeQuery">, context: CommandContext): Promise<Scan> {
  return resultOf(DESCRIPTION_COLUMNS, describeFields((await analyzeQuery(plan, context)).output));
}

export async function describeTable({ name, extended }: StatementOf<"describeTable">, context: CommandContext): Promise<Scan> {
  const { fields } = await tableSchema(name, context);
  const rows = describeFields(fields);
  const found = await context.catalog.find(name);
  if (found?.entry.kind !== "table") return resultOf(DESCRIPTION_COLUMNS, rows);
  const { partitionBy, isExternal, format, location } = found.entry;
  if (partitionBy.length) {
    rows.push(
      ["# Partition Information", "", ""],
      ["# col_name", "data_type", "comment"],
      ...describeFields(fields.slice(-partitionBy.length)),
    );
  }
  if (extended) {
    const details = {
      Catalog: CATALOG_NAME,
      Database: found.place.database,
      Table: found.place.name,
      Type: isExternal ? "EXTERNAL" : "MANAGED",
      Provider: format,
      Location: location,
    };
    rows.push(
      ["", "", ""],
      ["# Detailed Table Information", "", ""],
      ...Object.entries(details).map((detail) => [...detail, ""]),
    );
  }
  return resultOf(DESCRIPTION_COLUMNS, rows);
}
