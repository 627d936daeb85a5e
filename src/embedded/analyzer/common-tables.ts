/** `WITH`. A common table is analyzed afresh wherever it is used, so that each use has columns of its own. */

import { SparkError, unsupported } from "../../plan/errors.js";
import type { CommonTable, Plan, With } from "../../plan/plan.js";
import { asNullable, type DataType, type StructType, sqlString } from "../../plan/types.js";
import type { Scan } from "../connectors/connector.js";
import { selectPositions, storeRelation } from "../connectors/local.js";
import type { Workspace } from "../engine/workspace.js";
import type { Relation } from "../ir/relation.js";
import { expressionsOf, isStreaming, isVolatile, relationsOf, schemaOf } from "../ir/walk.js";
import { cast } from "../types/cast.js";
import { canUpCast } from "../types/cast-rules.js";
import { commonType } from "../types/coercion.js";
import type { Context, Table } from "./context.js";
import { qualified, relationOf, renamedTo, scanTable } from "./tables.js";

function withTable(context: Context, name: string, table: () => Promise<Table>): Context {
  return { ...context, commonTables: new Map(context.commonTables).set(name.toLowerCase(), table) };
}

async function analyzeBody(plan: Plan, { columns }: CommonTable, context: Context): Promise<Table> {
  const table = await context.analyze(plan, context);
  return columns ? renamedTo(table, columns) : table;
}

/** Puts a relation's rows into a fresh table with the columns `f0`, `f1` and so on. */
async function materialize(relation: Relation, workspace: Workspace): Promise<{ table: string; count: number }> {
  const table = workspace.tableName("common");
  return { table, count: await storeRelation(relation, table, workspace) };
}

/** A scan whose rows are computed once for each workspace, however often it is read. */
function sharedScan(schema: StructType, name: string, compute: (workspace: Workspace) => Promise<string>): Scan {
  const tables = new WeakMap<Workspace, string>();
  return {
    schema,
    description: `CTE ${name}`,
    async select(positions, workspace) {
      tables.set(workspace, tables.get(workspace) ?? (await compute(workspace)));
      return selectPositions(tables.get(workspace) as string, positions);
    },
  };
}

/** The table as a scan that iterates, or undefined if it does not refer to itself. */
async function analyzeRecursive(common: CommonTable, context: Context): Promise<Scan | undefined> {
  const { plan, name } = common;
  if (plan.kind !== "setOperation" || plan.operator !== "union") return undefined;
  const first = await analyzeBody(plan.left, common, context);
  const anchor = relationOf(first.relation, first.columns);
  const schema = asNullable(schemaOf(anchor.output));
  let lastRound = "";
  let isRecursive = false;
  const previous: Scan = {
    schema,
    description: `CTE ${name}`,
    select: async (positions) => selectPositions(lastRound, positions),
  };
  const inner = withTable(context, name, async () => {
    isRecursive = true;
    return scanTable(previous);
  });
  const next = await context.analyze(plan.right, inner);
  if (!isRecursive) return undefined;
  if (!plan.all)
    throw new SparkError("UNION_NOT_SUPPORTED_IN_RECURSIVE_CTE", `The recursive table \`${name}\` must use UNION ALL.`);
  if (context.outer) throw unsupported("A recursive table inside a subquery", "Move its WITH to the start of the statement.");
  const [wanted, given] = [first, next].map(({ columns }) => columns.map(({ value }) => value.type));
  const fits = (type: DataType, i: number): boolean =>
    canUpCast(type, wanted[i]) && commonType([type, wanted[i]], context.settings, { promoteStrings: false }) !== undefined;
  if (given.length !== wanted.length || !given.every(fits)) {
    const types = [wanted, given].map((row) => `(${row.map(sqlString).join(", ")})`);
    throw new SparkError(
      "CANNOT_MERGE_INCOMPATIBLE_DATA_TYPE",
      `The two parts of \`${name}\` must have the same types, not ${types.join(" and ")}. Cast them.`,
    );
  }
  const widened = next.columns.map((column, i) => ({ ...column, value: cast(column.value, wanted[i], context.settings) }));
  const step = relationOf(next.relation, widened);
  const limit = Number(context.settings.get("spark.sql.cteRecursionLevelLimit"));
  return sharedScan(schema, name, async (workspace) => {
    const all = await materialize(anchor, workspace);
    for (let round = all, level = 1; round.count > 0; level++) {
      if (level > limit && limit >= 0) {
        throw new SparkError(
          "RECURSION_LEVEL_LIMIT_EXCEEDED",
          `\`${name}\` still grows after ${limit} levels. Bound it, or raise spark.sql.cteRecursionLevelLimit.`,
        );
      }
      lastRound = round.table;
      round = await materialize(step, workspace);
      await workspace.run(`INSERT INTO ${all.table} FROM ${round.table}`);
    }
    return all.table;
  });
}

async function define(common: CommonTable, recursive: boolean, context: Context): Promise<() => Promise<Table>> {
  const iterated = recursive ? await analyzeRecursive(common, context) : undefined;
  if (iterated) return async () => scanTable(iterated);
  // Analyzing it now reports its errors even if it is never used.
  let unused: Table | undefined = await analyzeBody(common.plan, common, context);
  const relation = relationOf(unused.relation, unused.columns);
  if (!context.outer && !isStreaming(relation) && relationsOf(relation).flatMap(expressionsOf).some(isVolatile)) {
    // Every use must see the same random values.
    const scan = sharedScan(
      schemaOf(relation.output),
      common.name,
      async (workspace) => (await materialize(relation, workspace)).table,
    );
    return async () => scanTable(scan);
  }
  return async () => {
    const table = unused ?? (await analyzeBody(common.plan, common, context));
    unused = undefined;
    return table;
  };
}

export async function analyzeWith({ tables, input, recursive }: With, outer: Context): Promise<Table> {
  let context = outer;
  for (const common of tables) {
    const use = await define(common, recursive, context);
    context = withTable(context, common.name, async () => qualified(await use(), [common.name]));
  }
  return context.analyze(input, context);
}
