import { columnName, physicalType } from "../engine/physical.js";
import { allOnce } from "../ir/bind.js";
import { nextId } from "../ir/build.js";
import type { Relation, ScanRelation } from "../ir/relation.js";
import type { AggregateState, CallWriter, Order, Script, SubqueryValue, Template, Typed } from "../ir/typed.js";
import { contains, hasSubquery, isVolatile, nodesOf, operandsOf, remembered, rewrite } from "../ir/walk.js";
import { literalSql } from "./literal.js";

export interface CompileContext {
  readonly currentTime: string;
  scan(leaf: ScanRelation): string;
  subquery(relation: Relation): string;
  script(script: Script): { readonly functionName: string; readonly id: number };
}

/**
 * How many characters repeating an operand may add before it is bound to a name instead. Repeats multiply with nesting,
 * but binding goes through a one-element list, which is slower to run.
 */
const REPEAT_BUDGET = 6000;

const readsRow: (value: Typed) => boolean = remembered(
  (value) => value.kind === "column" || value.kind === "variable" || operandsOf(value).some(readsRow),
);

/** DuckDB replaces a generic function of such an operand, like `||` or `list_sort`, with a NULL that has no type. */
const mayFoldToNull: (value: Typed) => boolean = remembered((value) => {
  if (value.kind === "constant") return value.value === null;
  if (value.kind !== "template" && value.kind !== "script") return false;
  return value.nullable && (value.args.some(mayFoldToNull) || !readsRow(value));
});

export function compileExpression(value: Typed, context: CompileContext): string {
  switch (value.kind) {
    case "column":
      return columnName(value);
    case "variable":
      return `v${value.id}`;
    case "constant":
      return literalSql(value.value, value.type);
    case "currentTime":
      return context.currentTime;
    case "template": {
      const text = compileTemplate(value, context);
      return value.args.some(mayFoldToNull) ? `CAST(${text} AS ${physicalType(value.type)})` : text;
    }
    case "script": {
      const { functionName, id } = context.script(value);
      return `${functionName}(${[id, ...value.args.map((arg) => compileExpression(arg, context))].join(", ")})`;
    }
    case "aggregate":
      return compileAggregate(value, context);
    case "subquery":
      return compileSubquery(value, context);
  }
}

/** Ids of the variables that stand between `lambda` and its colon. */
function declaredVariables({ parts, slots, args }: Template): Set<number> {
  const declared = new Set<number>();
  let declaring = false;
  slots.forEach((slot, i) => {
    const arg = args[slot];
    declaring = /lambda [^:]*$/.test(parts[i]) || (declaring && !parts[i].includes(":"));
    if (declaring && arg.kind === "variable") declared.add(arg.id);
  });
  return declared;
}

/** DuckDB allows no subquery inside a lambda, so those in a template that has one are computed first. */
function withSubqueriesFirst(template: Template): Typed | undefined {
  const isFree = (node: Typed): boolean => node.kind === "subquery" && !contains(node, ({ kind }) => kind === "variable");
  const subqueries = [...nodesOf(template)].filter(isFree);
  if (subqueries.length === 0) return undefined;
  return allOnce(subqueries, (standIn) => rewrite(template, standIn));
}

function compileTemplate(template: Template, context: CompileContext): string {
  const { parts, slots, args } = template;
  const uses = args.map(() => 0);
  for (const slot of slots) uses[slot]++;
  const hasLambda = parts.some((part) => part.includes("lambda "));
  const declared = hasLambda ? declaredVariables(template) : undefined;
  const canBind = (arg: Typed): boolean =>
    "args" in arg && !(declared?.size && contains(arg, (node) => node.kind === "variable" && declared.has(node.id)));
  const needsBinding = (arg: Typed): boolean => !canBind(arg) && hasSubquery(arg);
  const hoisted = hasLambda && args.some(needsBinding) && withSubqueriesFirst(template);
  if (hoisted) return compileExpression(hoisted, context);
  const texts = args.map((arg) => compileExpression(arg, context));
  const bound = args.map(
    (arg, i) => uses[i] > 1 && canBind(arg) && ((uses[i] - 1) * texts[i].length > REPEAT_BUDGET || isVolatile(arg)),
  );
  // DuckDB allows no subquery inside a lambda.
  if (hasLambda || bound.includes(true)) {
    args.forEach((arg, i) => {
      bound[i] ||= hasSubquery(arg) && canBind(arg);
    });
  }
  const holder = `b${nextId()}`;
  const operand = (i: number): string => (bound[i] ? `struct_extract(${holder}, 'a${i}')` : texts[i]);
  const body = parts.map((part, i) => (i < slots.length ? part + operand(slots[i]) : part)).join("");
  if (!bound.includes(true)) return `(${body})`;
  const members = texts.flatMap((text, i) => (bound[i] ? [`a${i} := ${text}`] : []));
  return `(list_transform([struct_pack(${members.join(", ")})], lambda ${holder}: ${body})[1])`;
}

export function directionOf({ ascending, nullsFirst }: Order): string {
  return `${ascending ? "ASC" : "DESC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`;
}

export function compileOrders(orders: readonly Order[], context: CompileContext): string {
  return orders.map((order) => `${compileExpression(order.value, context)} ${directionOf(order)}`).join(", ");
}

function clause(keyword: string, text: string | undefined): string {
  return text ? ` ${keyword} ${text}` : "";
}

function compileAggregate({ args, partial, distinct, filter, over }: AggregateState, context: CompileContext): string {
  const compile = (value: Typed): string => compileExpression(value, context);
  const window =
    over &&
    `(${clause("PARTITION BY", over.partitionBy.map(compile).join(", "))}${clause("ORDER BY", compileOrders(over.orderBy, context))} ${over.frame})`;
  const call: CallWriter = (name, operands, extras = {}) => {
    const conditions = [filter && compile(filter), extras.filter].filter(Boolean).map((condition) => `(${condition})`);
    const inside = `${distinct ? "DISTINCT " : ""}${operands.join(", ")}${clause("ORDER BY", extras.orderBy)}${extras.ignoreNulls ? " IGNORE NULLS" : ""}`;
    return `${name}(${inside})${conditions.length ? ` FILTER (WHERE ${conditions.join(" AND ")})` : ""}${clause("OVER", window)}`;
  };
  return `(${partial(args.map(compile), call)})`;
}

function compileSubquery({ form, relation, args }: SubqueryValue, context: CompileContext): string {
  const query = context.subquery(relation);
  if (form === "scalar") return `(${query})`;
  if (form === "exists") return `(EXISTS (${query}))`;
  const values = args.map((arg) => compileExpression(arg, context));
  const isIn = form === "in";
  if (values.length === 1) return `coalesce(${values[0]} ${isIn ? "IN" : "NOT IN"} (${query}), false)`;
  const match = values.map((value, i) => `${value} = ${columnName(relation.output[i])}`).join(" AND ");
  return isIn ? `(EXISTS (FROM (${query}) WHERE ${match}))` : `(NOT EXISTS (FROM (${query}) WHERE (${match}) IS NOT FALSE))`;
}
