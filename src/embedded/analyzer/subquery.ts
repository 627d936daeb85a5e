import { SparkError, unsupported } from "../../plan/errors.js";
import type { Subquery } from "../../plan/expression.js";
import { BOOLEAN, sqlString } from "../../plan/types.js";
import { prune } from "../compiler/prune.js";
import { typeMismatch } from "../functions/definition.js";
import { columnOf, fragment, list, sql } from "../ir/build.js";
import type { Computed } from "../ir/relation.js";
import type { SubqueryValue, Typed } from "../ir/typed.js";
import { isStreaming, project } from "../ir/walk.js";
import { cast } from "../types/cast.js";
import { commonType } from "../types/coercion.js";
import { resolveValues } from "./common.js";
import type { Outer, Scope, Table } from "./context.js";
import { relationOf } from "./tables.js";

async function resolveIn(expression: Subquery, table: Table, outerNames: string, scope: Scope): Promise<SubqueryValue> {
  const { settings } = scope.context;
  const values = await resolveValues(expression.values, scope);
  const call = { name: "in", args: values };
  if (values.length !== table.columns.length) {
    throw typeMismatch(
      call,
      "IN_SUBQUERY_LENGTH_MISMATCH",
      `it has ${values.length} values, but the subquery has ${table.columns.length} columns.`,
    );
  }
  const types = table.columns.map(({ value }, i) => {
    const type = commonType([values[i].type, value.type], settings);
    if (type) return type;
    throw typeMismatch(
      call,
      "IN_SUBQUERY_DATA_TYPE_MISMATCH",
      `${sqlString(values[i].type)} cannot be compared with ${sqlString(value.type)}.`,
    );
  });
  const columns = table.columns.map(({ name, value }, i) => ({ name, value: cast(value, types[i], settings) }));
  const left = values.length === 1 ? values[0].name : `named_struct(${values.map(({ name }) => `${name}, ${name}`).join(", ")})`;
  return {
    kind: "subquery",
    form: "in",
    relation: prune(relationOf(table.relation, columns)),
    args: values.map((value, i) => cast(value, types[i], settings)),
    type: BOOLEAN,
    nullable: [...values, ...columns.map(({ value }) => value)].some((value) => value.nullable),
    name: `(${left} IN (listquery(${outerNames})))`,
  };
}

async function resolveForm(expression: Subquery, table: Table, outerNames: string, scope: Scope): Promise<SubqueryValue> {
  if (expression.form === "in") return resolveIn(expression, table, outerNames, scope);
  const common = { kind: "subquery", form: expression.form, args: [] } as const;
  if (expression.form === "exists") {
    return {
      ...common,
      relation: prune(project(table.relation, [])),
      type: BOOLEAN,
      nullable: false,
      name: `exists(${outerNames})`,
    };
  }
  if (table.columns.length !== 1) {
    throw new SparkError(
      "INVALID_SUBQUERY_EXPRESSION.SCALAR_SUBQUERY_RETURN_MORE_THAN_ONE_OUTPUT_COLUMN",
      `A scalar subquery must return one column, not ${table.columns.length}.`,
    );
  }
  const relation = prune(relationOf(table.relation, table.columns));
  return { ...common, relation, type: table.columns[0].value.type, nullable: true, name: `scalarsubquery(${outerNames})` };
}

/** Spark rewrites `NULL IN (…)` before it becomes a join, so this one form of `IN` can be null. */
function withNullFolded(test: SubqueryValue): Typed {
  const [value, ...others] = test.args;
  if (others.length > 0 || value.kind !== "constant" || value.value !== null) return test;
  const exists: SubqueryValue = { ...test, form: "exists", args: [] };
  return { ...sql(BOOLEAN, { nullable: true })`CASE WHEN NOT ${exists} THEN false END`, name: test.name };
}

/** Offers the subquery the aggregates of the query around it as columns. They stay operands, for that query to compute. */
function withAggregates(subquery: Typed, aggregates: readonly Computed[]): Typed {
  if (aggregates.length === 0) return subquery;
  const columns = aggregates.map(({ field, value }) => fragment`${value} AS ${columnOf(field)}`);
  return { ...sql(subquery.type)`SELECT ${subquery} FROM (SELECT ${list(columns)})`, name: subquery.name };
}

export async function resolveSubquery(expression: Subquery, scope: Scope): Promise<Typed> {
  const { context } = scope;
  if (scope.lambdaDepth > 0) {
    throw new SparkError(
      "UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY.HIGHER_ORDER_FUNCTION",
      "A lambda cannot hold a subquery. Select its value first.",
    );
  }
  const outer: Outer = { scope, used: [], aggregates: [] };
  const table = await context.analyze(expression.plan, { ...context, outer });
  if (isStreaming(table.relation)) throw unsupported("A subquery over a stream", "Write it as a join.");
  const value = await resolveForm(expression, table, outer.used.map(({ name }) => name).join(", "), scope);
  return withAggregates(value.form === "in" ? withNullFolded(value) : value, outer.aggregates);
}
