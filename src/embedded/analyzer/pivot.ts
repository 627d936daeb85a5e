import { SparkError } from "../../plan/errors.js";
import { callOf, type Expression } from "../../plan/expression.js";
import type { Aggregate, SqlPivot } from "../../plan/plan.js";
import { datumText } from "../../plan/text.js";
import { BOOLEAN, isNumeric, sqlString } from "../../plan/types.js";
import { columnOf, constant, sql } from "../ir/build.js";
import { joinKey, keyOf } from "../ir/key.js";
import type { Typed } from "../ir/typed.js";
import { isStreaming, rewrite } from "../ir/walk.js";
import { cast } from "../types/cast.js";
import { isOrderable } from "../types/coercion.js";
import { Aggregation } from "./aggregation.js";
import { invoke } from "./call.js";
import { hasAggregate, labelOf } from "./common.js";
import { fold } from "./constants.js";
import { type Context, inTurn, resolve, type Scope, scopeOver, type Table } from "./context.js";
import { resolveDataFrameKeys } from "./group-by.js";
import { distinctRows, sorted } from "./select.js";
import { resolveOutput, resolveSelectList } from "./select-list.js";
import { type Output, projected, relationOf, tableOf, unusedBy } from "./tables.js";

interface PivotValue {
  readonly value: Typed;
  readonly name: string;
}

function nameOf(value: Typed & { kind: "constant" }, { context }: Scope): string {
  return value.value === null ? "null" : datumText(value.value, value.type, context.settings.timeZone);
}

async function statedValue(expression: Expression, column: Typed, scope: Scope): Promise<PivotValue> {
  const { context } = scope;
  const value = await fold(await resolve(expression.kind === "alias" ? expression.child : expression, scope), context);
  if (value.kind !== "constant")
    throw new SparkError("NON_LITERAL_PIVOT_VALUES", `The pivot value "${value.name}" must be a constant.`);
  try {
    return { value: cast(value, column.type, context.settings), name: labelOf(expression) ?? nameOf(value, scope) };
  } catch {
    throw new SparkError(
      "PIVOT_VALUE_DATA_TYPE_MISMATCH",
      `The pivot value "${value.name}" does not fit the column's type, ${sqlString(column.type)}.`,
    );
  }
}

async function distinctValues(column: Typed, scope: Scope): Promise<PivotValue[]> {
  if (isStreaming(scope.stage.relation)) {
    throw new SparkError(
      "_LEGACY_ERROR_TEMP_3102",
      "A pivot on a stream cannot look its values up. List them: pivot(column, values).",
    );
  }
  const most = Number(scope.context.settings.get("spark.sql.pivotMaxValues"));
  const { relation } = distinctRows(tableOf(relationOf(scope.stage.relation, [{ name: "value", value: column }])));
  const input = sorted(relation, [{ value: columnOf(relation.output[0]), ascending: true, nullsFirst: true }]);
  const rows = await scope.context.analysis.workspace.collect({ kind: "limit", input, count: most + 1, output: input.output });
  if (rows.length > most) {
    throw new SparkError(
      "_LEGACY_ERROR_TEMP_1324",
      `"${column.name}" has more than ${most} values. List the ones you want, or raise spark.sql.pivotMaxValues.`,
    );
  }
  return rows.map(([datum]) => constant(datum, column.type)).map((value) => ({ value, name: nameOf(value, scope) }));
}

function restricted(value: Typed, condition: Typed): Typed {
  return rewrite(value, (node) => {
    if (node.kind !== "aggregate") return undefined;
    const both = node.filter ? sql(BOOLEAN)`${condition} AND ${node.filter}` : condition;
    return { ...node, filter: both, key: joinKey(keyOf(node), keyOf(condition)) };
  });
}

/** Spark has two plans for a pivot, whose answers differ. The quick one needs results that are all numbers or booleans. */
function hasQuickPlan(aggregates: readonly Output[]): boolean {
  return aggregates.every(({ value }) => isNumeric(value.type) || value.type.kind === "boolean");
}

/** In the other plan, `first` and `last` skip nulls. */
async function pivotAggregates(
  scope: Scope,
  resolveAll: (scope: Scope) => Promise<readonly Output[]>,
): Promise<readonly Output[]> {
  const written = await resolveAll(scope);
  if (hasQuickPlan(written)) return written;
  return (await resolveAll({ ...scope, picksSkipNulls: true })).map(({ value }, i) => ({ name: written[i].name, value }));
}

async function pivot(
  keys: readonly Output[],
  column: Typed,
  stated: readonly Expression[] | undefined,
  aggregates: readonly Output[],
  scope: Scope,
): Promise<Table> {
  if (!isOrderable(column.type))
    throw new SparkError("INCOMPARABLE_PIVOT_COLUMN", `"${column.name}" is ${sqlString(column.type)}, which cannot be compared.`);
  const plain = aggregates.find(({ value }) => !hasAggregate(value));
  if (plain) throw new SparkError("_LEGACY_ERROR_TEMP_1006", `A pivot needs aggregates, and "${plain.name}" is none.`);
  const values = stated
    ? await inTurn(stated, (value) => statedValue(value, column, scope))
    : await distinctValues(column, scope);
  const rowCount = await resolve(callOf("count", { kind: "star" }), scope);
  // The quick plan gives null, not a count of 0, for a value with no rows.
  const nullWithoutRows = hasQuickPlan(aggregates);
  const cells = await inTurn(values, async ({ value, name }) => {
    const matches = await invoke("<=>", [column, value], scope);
    return aggregates.map((aggregate) => {
      const result = restricted(aggregate.value, matches);
      return {
        name: aggregates.length === 1 ? name : `${name}_${aggregate.name}`,
        value: nullWithoutRows
          ? sql(result.type, { nullable: true })`CASE WHEN ${restricted(rowCount, matches)} > 0 THEN ${result} END`
          : result,
      };
    });
  });
  const aggregation = new Aggregation(scope.stage, { keys: keys.map(({ value }) => value) });
  const outputs = [...keys, ...cells.flat()].map((output) => ({ ...output, value: aggregation.rewrite(output.value) }));
  const { relation, columns } = projected(scope.input, outputs, aggregation.relation());
  return { relation, columns };
}

export async function analyzeGroupedPivot(
  plan: Aggregate & Required<Pick<Aggregate, "pivot">>,
  input: Table,
  context: Context,
): Promise<Table> {
  const scope = scopeOver(input, context);
  const keys = await resolveDataFrameKeys(plan.groupBy === "all" ? [] : plan.groupBy, scope);
  const aggregates = await pivotAggregates(scope, async (inner) => (await resolveSelectList(plan.items, inner, true)).outputs);
  return pivot(keys.outputs, await resolve(plan.pivot.column, scope), plan.pivot.values, aggregates, scope);
}

export async function analyzeSqlPivot(plan: SqlPivot, input: Table, context: Context): Promise<Table> {
  const scope = scopeOver(input, context);
  const column = await resolve(plan.columns.length === 1 ? plan.columns[0] : callOf("struct", ...plan.columns), scope);
  const aggregates = await pivotAggregates(scope, (inner) =>
    inTurn(plan.aggregates, (aggregate) => resolveOutput(aggregate, inner)),
  );
  return pivot(unusedBy(input, [{ value: column }, ...aggregates]), column, plan.values, aggregates, scope);
}
