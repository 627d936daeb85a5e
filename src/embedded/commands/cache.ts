/** Caches and frees the rows of DataFrames, views and tables. */
import type { Command } from "../../plan/backend.js";
import type { Plan } from "../../plan/plan.js";
import { analyze } from "../analyzer/index.js";
import { type CacheKey, cacheKeyOf, isWholeTable } from "../catalog/cache.js";
import type { CatalogEntry } from "../catalog/catalog.js";
import { storageFor } from "../storage/index.js";
import type { CommandContext, StatementOf } from "./context.js";
import { analyzeQuery, refuseStream } from "./query.js";
import { createSqlView } from "./views.js";

async function entryNamed(name: readonly string[], { catalog }: CommandContext): Promise<CatalogEntry> {
  const found = await catalog.find(name);
  if (found) return found.entry;
  throw catalog.notFound(name);
}

/** `spark.table("t").cache()` caches the table itself, for SQL too. */
async function keyOf(plan: Plan, context: CommandContext): Promise<CacheKey> {
  return plan.kind === "table" && isWholeTable(plan) ? cacheKeyOf(await entryNamed(plan.name, context)) : plan;
}

export async function setCached({ plan, isCached }: Extract<Command, { kind: "cache" }>, context: CommandContext): Promise<void> {
  const { catalog, workspace } = context;
  // These rows are stored already.
  if (plan.kind === "backendRelation") return;
  const key = await keyOf(plan, context);
  if (!isCached) return catalog.cache.remove(key);
  catalog.cache.add(key);
  // Fixes its files and the meaning of its names. The rows wait for the first action.
  await analyze(plan, catalog, workspace);
}

export async function cacheTable({ name, plan, isLazy }: StatementOf<"cache">, context: CommandContext): Promise<void> {
  const { catalog, workspace } = context;
  if (plan) await createSqlView({ name, plan, scope: "temporary", ifExists: "fail" }, context);
  const key = cacheKeyOf(await entryNamed(name, context));
  catalog.cache.add(key);
  refuseStream(await analyzeQuery({ kind: "table", name }, context));
  if (!isLazy) await catalog.cache.get(key)?.snapshot?.rows.load(workspace);
}

export async function uncacheTable({ name, ifExists }: StatementOf<"uncache">, context: CommandContext): Promise<void> {
  const { catalog } = context;
  if (!ifExists || (await catalog.find(name))) catalog.cache.remove(cacheKeyOf(await entryNamed(name, context)));
}

export async function refresh(statement: StatementOf<"refresh">, context: CommandContext): Promise<void> {
  const { catalog, workspace } = context;
  if ("name" in statement) return catalog.cache.refreshEntry(await entryNamed(statement.name, context));
  catalog.cache.refreshPath((await storageFor(statement.path, workspace.settings)).resolve(statement.path));
}
