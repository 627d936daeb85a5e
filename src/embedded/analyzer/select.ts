/** One query block: select list, grouping, `HAVING` and `ORDER BY`, which all see each other's names. */

import { SparkError } from "../../plan/errors.js";
import type { Expression, SortOrder } from "../../plan/expression.js";
import type { Aggregate, Project } from "../../plan/plan.js";
import { BOOLEAN, isNumeric } from "../../plan/types.js";
import { constant } from "../ir/build.js";
import { keyOf } from "../ir/key.js";
import type { Relation } from "../ir/relation.js";
import type { Order, Typed } from "../ir/typed.js";
import { columnIdsOf, contains, filter, isStreaming, rewrite } from "../ir/walk.js";
import { sameName } from "../settings.js";
import { cast } from "../types/cast.js";
import { Aggregation, type Groups, misplacedGrouping } from "./aggregation.js";
import { asCondition, hasAggregate, hasWindow, parsed } from "./common.js";
import { type Column, type Context, inTurn, type Named, resolve, type Scope, scopeOver, type Table } from "./context.js";
import { ordinalOf, prepareTimeWindows, resolveDataFrameKeys, resolveSqlKeys } from "./group-by.js";
import { matchesOf, unresolvedColumn } from "./names.js";
import { checkComparableRows, sortable } from "./ordering.js";
import { isGroupingCall } from "./plan-functions.js";
import { type Generation, generate, resolveSelectList } from "./select-list.js";
import { narrowed, type Output, projected } from "./tables.js";
import { extractWindows } from "./window-columns.js";

/** A block whose expressions are resolved, and are rewritten step by step as operators are put under them. */
interface Block {
  readonly relation: Relation;
  readonly outputs: readonly Output[];
  readonly generations: readonly Generation[];
  readonly orders: readonly Order[];
}

export async function resolveSortOrders(orders: readonly SortOrder[], outputs: readonly Named[], scope: Scope): Promise<Order[]> {
  const { inSql, settings } = scope.context;
  const [{ child: first }] = orders;
  const saysAll = inSql && orders.length === 1 && first.kind === "attribute" && first.parts.join().toLowerCase() === "all";
  if (saysAll && !matchesOf(first.parts, scope.levels.flat(), settings).length)
    return outputs.map(({ value }) => ({ ...orders[0], value }));
  return inTurn(orders, async ({ child, ascending, nullsFirst }) => {
    const written = parsed(child, settings);
    const position = inSql ? ordinalOf(written, outputs.length, "ORDER") : undefined;
    const value = position === undefined ? await resolve(written, scope) : outputs[position].value;
    const selected = new Set(outputs.map((output) => keyOf(output.value)));
    if (hasWindow(rewrite(value, (node) => (selected.has(keyOf(node)) ? constant(null, node.type) : undefined)))) {
      throw new SparkError(
        "UNSUPPORTED_EXPR_FOR_OPERATOR",
        "ORDER BY cannot hold a window function. Select it, and sort by its alias.",
      );
    }
    return { value, ascending, nullsFirst };
  });
}

export function sorted(input: Relation, orders: readonly Order[]): Relation {
  const varying = orders.map(sortable).filter(({ value }) => value.kind !== "constant");
  return varying.length ? { kind: "sort", input, orders: varying, output: input.output } : input;
}

async function resolveHaving(having: Expression, outputs: readonly Output[], groups: Groups, scope: Scope): Promise<Typed> {
  const { settings } = scope.context;
  const grouped = new Set(groups.keys.flatMap((key) => [...columnIdsOf(key)]));
  const keyColumns = scope.input.columns.filter(({ value }) => grouped.has(value.id));
  const plainKeys = keyColumns.filter(({ value }) => groups.keys.some((key) => keyOf(key) === keyOf(value)));
  const isHidden = (column: Column): boolean =>
    !plainKeys.includes(column) && outputs.some(({ name }) => sameName(name, column.name, settings));
  const value = await resolve(having, {
    ...scope,
    hiddenKeys: keyColumns.some(isHidden) ? new Set(groups.keys.map(keyOf)) : undefined,
    levels: [plainKeys, outputs, ...scope.levels],
    aggregateLevels: [...scope.levels, outputs],
  });
  if (hasWindow(value))
    throw new SparkError(
      "WINDOW_FUNCTION_NOT_ALLOWED_IN_CLAUSE",
      "HAVING cannot hold a window function. Filter in an outer query.",
    );
  const isCastable = isNumeric(value.type) || value.type.kind === "string";
  return asCondition(isCastable ? cast(value, BOOLEAN, settings) : value, "DATATYPE_MISMATCH.FILTER_NOT_BOOLEAN", settings);
}

function aggregate(block: Block, groups: Groups, having: Typed | undefined, isGroupByAll: boolean, scope: Scope): Block {
  const aggregation = new Aggregation(scope.stage, groups);
  const notInferred = (): SparkError =>
    new SparkError("UNRESOLVED_ALL_IN_GROUP_BY", "GROUP BY ALL finds no keys in this select list. Name them.");
  const onLoose = isGroupByAll && groups.keys.length === 0 ? notInferred : undefined;
  const notSelected = (name: string): SparkError => unresolvedColumn([name], block.outputs);
  const outputs = block.outputs.map((output) => ({ ...output, value: aggregation.rewrite(output.value, onLoose) }));
  for (const { value } of outputs) aggregation.checkSelected(value);
  const generations = block.generations.map((step) => ({ ...step, array: aggregation.rewrite(step.array) }));
  const orders = block.orders.map((order) => ({ ...order, value: aggregation.rewrite(order.value, notSelected) }));
  const condition = having && aggregation.rewrite(having, notSelected);
  const relation = aggregation.relation();
  return { relation: condition ? filter(relation, condition) : relation, outputs, generations, orders };
}

function valuesOf({ outputs, generations, orders }: Block): Typed[] {
  return [...outputs.map(({ value }) => value), ...orders.map(({ value }) => value), ...generations.map(({ array }) => array)];
}

/** Puts generators and window functions under the block, leaving plain expressions. */
function expandRows(block: Block): Block {
  let { relation } = block;
  for (const step of block.generations) {
    const below = extractWindows(relation, [step.array]);
    relation = generate(below.relation, { ...step, array: below.values[0] });
  }
  const plain = extractWindows(relation, valuesOf({ ...block, generations: [] }));
  return {
    relation: plain.relation,
    outputs: block.outputs.map((output, i) => ({ ...output, value: plain.values[i] })),
    orders: block.orders.map((order, i) => ({ ...order, value: plain.values[block.outputs.length + i] })),
    generations: [],
  };
}

export function distinctRows({ relation, columns }: Table): Table {
  const input = narrowed(
    relation,
    columns.map(({ value }) => value),
  );
  checkComparableRows(input.output);
  return { columns, relation: { kind: "deduplicate", input, keys: input.output, withinWatermark: false, output: input.output } };
}

/** SQL's `DISTINCT` and `UNION`. On a stream Spark runs them as an aggregation, unlike `distinct()`. */
export function sqlDistinctRows(table: Table): Table {
  const { columns, relation } = distinctRows(table);
  if (relation.kind !== "deduplicate" || !isStreaming(relation)) return { columns, relation };
  return {
    columns,
    relation: { kind: "aggregate", input: relation.input, keys: relation.keys, states: [], output: relation.keys },
  };
}

function finish(input: Table, { relation, outputs, orders }: Block): Table {
  const table = projected(input, outputs, relation);
  const byKey = new Map(outputs.map(({ value }, i) => [keyOf(value), table.columns[i].value]));
  // The sort reads what the select list has computed, which matters for a random value.
  const onOutput = (node: Typed): Typed | undefined => {
    const column = node.kind === "constant" ? undefined : byKey.get(keyOf(node));
    return column && { ...column, type: node.type };
  };
  const finalOrders = orders.map((order) => ({ ...order, value: rewrite(order.value, onOutput) }));
  return { ...table, relation: sorted(table.relation, finalOrders) };
}

async function resolveItems(plan: Project | Aggregate, scope: Scope) {
  if (plan.kind === "project") return { ...(await resolveSelectList(plan.items, scope, false)), groups: undefined };
  if (plan.keysFirst && plan.groupBy !== "all") {
    const keys = await resolveDataFrameKeys(plan.groupBy, scope);
    const { outputs, generations } = await resolveSelectList(plan.items, scope, true);
    return { outputs: [...keys.outputs, ...outputs], generations, groups: keys.groups };
  }
  await prepareTimeWindows(plan, scope);
  const list = await resolveSelectList(plan.items, scope, true);
  const generated = new Set(list.generations.flatMap(({ columns }) => columns.map(({ field }) => field.id)));
  return { ...list, groups: await resolveSqlKeys(plan, list.outputs, generated, scope) };
}

export async function analyzeSelect(
  plan: Project | Aggregate,
  input: Table,
  context: Context,
  sortBy: readonly SortOrder[] = [],
): Promise<Table> {
  const scope = scopeOver(input, context);
  const { outputs, generations, groups: stated } = await resolveItems(plan, scope);
  const isGlobal = plan.having || valuesOf({ relation: input.relation, outputs, generations, orders: [] }).some(hasAggregate);
  const groups = stated ?? (isGlobal ? { keys: [] } : undefined);
  const having = plan.having && groups && (await resolveHaving(plan.having, outputs, groups, scope));
  const inputLevels = scopeOver(input, context, !groups).levels;
  const sortScope = { ...scope, levels: [outputs, ...inputLevels], aggregateLevels: [...inputLevels, outputs] };
  const orders = sortBy.length ? await resolveSortOrders(sortBy, outputs, sortScope) : [];
  const block: Block = { relation: scope.stage.relation, outputs, generations, orders };
  if (groups) {
    const grouped = aggregate(block, groups, having, plan.kind === "aggregate" && plan.groupBy === "all", scope);
    return { ...finish(input, expandRows(grouped)), hidden: undefined, dropped: undefined, inputFile: undefined };
  }
  if (valuesOf(block).some((value) => contains(value, isGroupingCall))) throw misplacedGrouping();
  if (valuesOf(block).some(hasAggregate)) {
    throw new SparkError("UNSUPPORTED_EXPR_FOR_OPERATOR", "ORDER BY can hold an aggregate only in a query that aggregates.");
  }
  return finish(input, expandRows(block));
}
