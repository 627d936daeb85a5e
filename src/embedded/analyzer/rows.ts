/** Operators that choose, order or multiply the rows of one input. */

import { SparkError } from "../../plan/errors.js";
import type { Aggregate, Filter, LateralView, Limit, Sample, Sort } from "../../plan/plan.js";
import { sqlString } from "../../plan/types.js";
import type { Relation } from "../ir/relation.js";
import type { Typed } from "../ir/typed.js";
import { contains, filter, hasRowOrder, isStreaming, isVolatile, ONE_ROW } from "../ir/walk.js";
import { isOrderable } from "../types/coercion.js";
import { misplacedGrouping } from "./aggregation.js";
import { definitionOf, resolveGenerator } from "./call.js";
import { asCondition, hasAggregate, hasWindow, parsed } from "./common.js";
import { fold } from "./constants.js";
import { type Context, noteTable, resolve, scopeOver, type Table } from "./context.js";
import { resolveTerms } from "./join.js";
import { isGroupingCall } from "./plan-functions.js";
import { analyzeSelect, resolveSortOrders, sorted } from "./select.js";
import { generate, generation } from "./select-list.js";
import { columnFor, tableOf } from "./tables.js";

function checkCondition(condition: Typed): void {
  if (hasAggregate(condition))
    throw new SparkError(
      "INVALID_WHERE_CONDITION",
      `WHERE cannot hold an aggregate: "${condition.name}". Use HAVING, or filter by its alias.`,
    );
  if (hasWindow(condition))
    throw new SparkError(
      "WINDOW_FUNCTION_NOT_ALLOWED_IN_CLAUSE",
      "WHERE cannot hold a window function. Select it first, then filter by its alias.",
    );
  if (contains(condition, isGroupingCall)) throw misplacedGrouping();
}

async function filterTable(plan: Filter, input: Table, context: Context): Promise<Table> {
  const scope = scopeOver(input, context, !context.inSql);
  const condition = asCondition(await resolve(plan.condition, scope), "DATATYPE_MISMATCH.FILTER_NOT_BOOLEAN", context.settings);
  checkCondition(condition);
  const terms =
    isStreaming(input.relation) && !isVolatile(condition) ? await resolveTerms(plan.condition, true, scope) : undefined;
  return { ...input, relation: { ...filter(scope.stage.relation, condition), terms } };
}

function needsGroups(error: unknown): boolean {
  const classes =
    /^(UNRESOLVED_COLUMN|CANNOT_RESOLVE_DATAFRAME_COLUMN|UNSUPPORTED_EXPR_FOR_OPERATOR|UNSUPPORTED_GROUPING|INVALID_WHERE)/;
  return error instanceof SparkError && classes.test(error.errorClass);
}

/**
 * A DataFrame's filter or sort after `agg` nearly always names the result's columns, which `df.col()` can find only once
 * they exist. Only if it turns out to need the groups is the aggregate analyzed again, together with it.
 */
async function afterAggregate(
  block: Aggregate,
  context: Context,
  onResult: (result: Table) => Promise<Table>,
  onGroups: (input: Table) => Promise<Table>,
): Promise<Table> {
  const { catalog, tablesOf } = context.analysis;
  const input = catalog.cache.get(block) ? undefined : await context.analyze(block.input, context);
  const result = input
    ? noteTable(block, await analyzeSelect(block, input, context), context)
    : await context.analyze(block, context);
  try {
    return await onResult(result);
  } catch (error) {
    if (!needsGroups(error)) throw error;
    // Two tables for one place in the plan would make its columns ambiguous.
    tablesOf.get(block)?.pop();
    return noteTable(block, await onGroups(input ?? (await context.analyze(block.input, context))), context);
  }
}

/** Straight after `agg`, a DataFrame's filter is a `HAVING`. */
export async function analyzeFilter(plan: Filter, context: Context): Promise<Table> {
  const block = plan.input;
  const onResult = (result: Table): Promise<Table> => filterTable(plan, result, context);
  if (context.inSql || block.kind !== "aggregate" || block.pivot) return onResult(await context.analyze(block, context));
  return afterAggregate(block, context, onResult, (input) => analyzeSelect({ ...block, having: plan.condition }, input, context));
}

async function sortTable(plan: Sort, input: Table, context: Context): Promise<Table> {
  const scope = scopeOver(input, context, true);
  const orders = await resolveSortOrders(plan.orders, input.columns, scope);
  if (orders.some(({ value }) => hasAggregate(value) || contains(value, isGroupingCall))) {
    throw new SparkError(
      "UNSUPPORTED_EXPR_FOR_OPERATOR",
      "orderBy can hold an aggregate only straight after agg(). Sort by its alias.",
    );
  }
  return { ...input, relation: sorted(scope.stage.relation, orders) };
}

export async function analyzeSort(plan: Sort, context: Context): Promise<Table> {
  const block = plan.input;
  if (plan.orders.length === 0) return context.analyze(block, context);
  const onResult = (result: Table): Promise<Table> => sortTable(plan, result, context);
  const isBlock = (block.kind === "project" && context.inSql) || (block.kind === "aggregate" && !block.pivot);
  if (!isBlock) return onResult(await context.analyze(block, context));
  const together = (input: Table): Promise<Table> => analyzeSelect(block, input, context, plan.orders);
  if (block.kind === "aggregate" && !context.inSql) return afterAggregate(block, context, onResult, together);
  return together(await context.analyze(block.input, context));
}

export async function analyzeLimit({ kind, count }: Limit, input: Table, context: Context): Promise<Table> {
  const value = await fold(await resolve(count, scopeOver(tableOf(ONE_ROW), context)), context);
  const invalid = (subClass: string, reason: string): SparkError =>
    new SparkError(`INVALID_LIMIT_LIKE_EXPRESSION.${subClass}`, `The ${kind} "${value.name}" ${reason}.`);
  if (value.kind !== "constant") throw invalid("IS_UNFOLDABLE", "must be a constant");
  if (value.type.kind !== "integer") throw invalid("DATA_TYPE", `must be an INT, not ${sqlString(value.type)}`);
  if (value.value === null) throw invalid("IS_NULL", "must not be null");
  if ((value.value as number) < 0) throw invalid("IS_NEGATIVE", "must not be negative");
  return { ...input, relation: { kind, input: input.relation, count: value.value as number, output: input.relation.output } };
}

/** A sample goes by each row's place, and the parts of a `randomSplit` must agree on it. */
function inFixedOrder({ relation, columns }: Table): Relation {
  if (hasRowOrder(relation) || isStreaming(relation)) return relation;
  const orders = columns
    .filter(({ value }) => isOrderable(value.type))
    .map(({ value }) => ({ value, ascending: true, nullsFirst: true }));
  return sorted(relation, orders);
}

export function analyzeSample({ lower, upper, withReplacement, seed }: Sample, input: Table): Table {
  if (!(upper >= lower) || (!withReplacement && upper - lower > 1 + 1e-6)) {
    throw new SparkError(
      "INVALID_SAMPLING_FRACTION",
      `The sampling fraction ${upper - lower} must be ${withReplacement ? "0 or more" : "between 0 and 1"}.`,
    );
  }
  const rows = inFixedOrder(input);
  return { ...input, relation: { kind: "sample", input: rows, lower, upper, withReplacement, seed, output: rows.output } };
}

export async function analyzeLateralView(plan: LateralView, input: Table, context: Context): Promise<Table> {
  const scope = scopeOver(input, context);
  const call = parsed(plan.generator, context.settings);
  const generator = call.kind === "call" && definitionOf(call.name, scope) ? await resolveGenerator(call, scope) : undefined;
  if (!generator) throw new SparkError("UNSUPPORTED_GENERATOR.NOT_GENERATOR", "LATERAL VIEW needs a generator such as explode.");
  const step = generation({ ...generator, outer: generator.outer || plan.outer }, plan.columns);
  const added = step.columns.map(({ field }) => ({
    ...columnFor(field),
    qualifier: plan.name === undefined ? undefined : [plan.name],
  }));
  return { ...input, relation: generate(scope.stage.relation, step), columns: [...input.columns, ...added] };
}
