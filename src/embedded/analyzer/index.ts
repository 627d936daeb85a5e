/** Resolves a plan's names and types as Spark 4 does. */

import { SparkError, unsupported } from "../../plan/errors.js";
import type { Plan, SqlText } from "../../plan/plan.js";
import type { Catalog, CatalogEntry } from "../catalog/catalog.js";
import type { Scan } from "../connectors/connector.js";
import { localScan } from "../connectors/local.js";
import type { Workspace } from "../engine/workspace.js";
import type { Relation } from "../ir/relation.js";
import { ONE_ROW } from "../ir/walk.js";
import { statementOf } from "../sql-text.js";
import { throughCache } from "./cached.js";
import { analyzeDrop, analyzeRename, analyzeWithColumns } from "./columns.js";
import { resolveValues } from "./common.js";
import { analyzeWith } from "./common-tables.js";
import { type Context, emptyNotes, noteTable, scopeOver, type Table } from "./context.js";
import { resolveExpression } from "./expression.js";
import { analyzeJoin } from "./join.js";
import { analyzeRange, analyzeRead, analyzeTableFunction, analyzeValues } from "./leaves.js";
import { analyzeNamedTable } from "./named-tables.js";
import { analyzeGroupedPivot, analyzeSqlPivot } from "./pivot.js";
import { analyzeFilter, analyzeLateralView, analyzeLimit, analyzeSample, analyzeSort } from "./rows.js";
import { analyzeSelect } from "./select.js";
import { analyzeSetOperation } from "./set-operation.js";
import { analyzeDeduplicate, analyzeStatefulMap, analyzeWatermark } from "./stateful.js";
import { qualified, relationOf, renamedTo, scanTable, tableOf } from "./tables.js";
import { analyzeUnpivot } from "./unpivot.js";

/** Views and CTEs are expanded at each use, so a short statement can mean a huge plan. */
const MOST_OPERATORS = 10_000;
/** Each step carries the columns of those before it, so the work grows with the square of their number. */
const MOST_STEPS = 1000;

export interface Analyzed {
  /** Its output is the user's columns, with their names. */
  readonly relation: Relation;
  /** The views and tables that it reads, directly or not. */
  readonly entriesRead: readonly CatalogEntry[];
}

function analyzeSql(plan: SqlText, context: Context): Promise<Table> | Table {
  const result = context.analysis.catalog.commandResults.get(plan);
  if (result) return scanTable(result);
  const statement = statementOf(plan, context.settings);
  if (statement.kind === "query")
    return analyzePlan(statement.plan, { ...context, inSql: true, parameters: plan.args, commonTables: new Map() });
  throw new SparkError("COMMAND_NOT_EXECUTED", "This SQL command failed or never ran, so it has no rows.");
}

async function analyzeParse(plan: Plan & { kind: "parse" }, input: Table, { analysis }: Context): Promise<Table> {
  const { parseLines } = await import("../connectors/files/parse-lines.js");
  return scanTable(
    await parseLines(relationOf(input.relation, input.columns), plan.format, plan.schema, plan.options, analysis.workspace),
  );
}

async function analyzeUnary(
  plan: Exclude<Extract<Plan, { input: Plan }>, { kind: "with" | "sort" | "filter" }>,
  context: Context,
): Promise<Table> {
  const input = await analyzePlan(plan.input, context);
  switch (plan.kind) {
    case "project":
      return analyzeSelect(plan, input, context);
    case "aggregate":
      return plan.pivot
        ? analyzeGroupedPivot({ ...plan, pivot: plan.pivot }, input, context)
        : analyzeSelect(plan, input, context);
    case "limit":
    case "offset":
    case "tail":
      return analyzeLimit(plan, input, context);
    case "sample":
      return analyzeSample(plan, input);
    case "deduplicate":
      return analyzeDeduplicate(plan, input, context);
    case "watermark":
      return analyzeWatermark(plan, input, context);
    case "mapGroupsWithState":
      return analyzeStatefulMap(plan, input, context);
    case "alias":
      return qualified(plan.columns?.length ? renamedTo(input, plan.columns) : input, [plan.name]);
    case "lateralView":
      return analyzeLateralView(plan, input, context);
    case "pivot":
      return analyzeSqlPivot(plan, input, context);
    case "unpivot":
      return analyzeUnpivot(plan, input, context);
    case "withColumns":
      return analyzeWithColumns(plan, input, context);
    case "renameColumns":
      return analyzeRename(plan, input, context);
    case "dropColumns":
      return analyzeDrop(plan, input, context);
    case "toColumns":
      return renamedTo(input, plan.names);
    case "parse":
      return analyzeParse(plan, input, context);
    case "repartition": {
      // There is one partition, so the keys are only checked.
      const keys = plan.expressions.map((key) => (key.kind === "sortOrder" ? key.child : key));
      await resolveValues(keys, scopeOver(input, context, true));
      return { ...input };
    }
    case "coalesce":
    case "hint":
      return { ...input };
  }
}

function analyzeNode(plan: Plan, context: Context): Promise<Table> | Table {
  switch (plan.kind) {
    case "sql":
      return analyzeSql(plan, context);
    case "table":
      return analyzeNamedTable(plan, context);
    case "read":
      return analyzeRead(plan, context);
    case "local":
      return scanTable(localScan(plan.schema, plan.rows));
    case "backendRelation":
      return scanTable(plan.handle as Scan);
    case "range":
      return analyzeRange(plan);
    case "values":
      return analyzeValues(plan, context);
    case "oneRow":
      return tableOf(ONE_ROW);
    case "tableFunction":
      return analyzeTableFunction(plan, context);
    case "join":
      return analyzeJoin(plan, context);
    case "setOperation":
      return analyzeSetOperation(plan, context);
    case "with":
      return analyzeWith(plan, context);
    case "filter":
      return analyzeFilter(plan, context);
    case "sort":
      return analyzeSort(plan, context);
    default:
      return analyzeUnary(plan, context);
  }
}

async function analyzePlan(plan: Plan, context: Context): Promise<Table> {
  const { analysis } = context;
  if (++analysis.operatorCount > MOST_OPERATORS)
    throw unsupported(`A plan of more than ${MOST_OPERATORS} operators`, "Store a part of it in a table first.");
  if (context.depth > MOST_STEPS)
    throw unsupported(`A chain of more than ${MOST_STEPS} steps`, "Add many columns with one select or withColumns.");
  // Starts each level on an empty stack, so that a long chain cannot overflow it.
  await undefined;
  const deeper = plan.kind === "setOperation" ? context : { ...context, depth: context.depth + 1 };
  return noteTable(plan, await throughCache(plan, deeper, (within) => analyzeNode(plan, within)), context);
}

/**
 * Analyzes a DataFrame's plan or, given `sql`, the query inside a command. Nothing runs but constants, schema inference and a
 * pivot's look-up of values.
 */
export async function analyze(
  plan: Plan,
  catalog: Catalog,
  workspace: Workspace,
  sql?: Pick<Context, "parameters">,
): Promise<Analyzed> {
  const context: Context = {
    analysis: { workspace, catalog, ...emptyNotes(), streams: new Map(), operatorCount: 0 },
    settings: workspace.settings,
    namespace: catalog.namespace,
    expanding: [],
    commonTables: new Map(),
    parameters: sql?.parameters,
    inSql: sql !== undefined,
    depth: 0,
    analyze: analyzePlan,
    resolve: resolveExpression,
  };
  const { relation, columns } = await analyzePlan(plan, context);
  return { relation: relationOf(relation, columns), entriesRead: [...context.analysis.entriesRead] };
}
