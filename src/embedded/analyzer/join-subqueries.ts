/** Subqueries in the condition of a join. */
import { SparkError } from "../../plan/errors.js";
import { columnOf } from "../ir/build.js";
import type { Computed, JoinRelation } from "../ir/relation.js";
import type { SubqueryValue, Typed } from "../ir/typed.js";
import { columnIdsIn, columnIdsOf, computed, extend, hasSubquery, isStreaming, rewrite } from "../ir/walk.js";

type Side = "left" | "right";

function sidesWith(ids: ReadonlySet<number>, join: JoinRelation): Side[] {
  return (["left", "right"] as const).filter((side) => join[side].output.some(({ id }) => ids.has(id)));
}

/** The one side that a subquery reads, if any. */
function sideOf(subquery: SubqueryValue, join: JoinRelation): Side | undefined {
  if (subquery.form === "scalar" && sidesWith(columnIdsIn(subquery.relation), join).length > 0) {
    throw new SparkError(
      "UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY.UNSUPPORTED_CORRELATED_SCALAR_SUBQUERY",
      "A join condition cannot hold a correlated scalar subquery. Select its value before the join, or test it in WHERE.",
    );
  }
  const sides = sidesWith(columnIdsOf(subquery), join);
  if (sides.length < 2) return sides[0];
  throw new SparkError(
    "UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY.UNSUPPORTED_CORRELATED_EXPRESSION_IN_JOIN_CONDITION",
    "A subquery in a join condition cannot read both sides of the join. Test it in WHERE.",
  );
}

/** Refuses those that Spark does, and computes the others on the side that they read: DuckDB takes few in an outer join. */
export function withSubqueriesPlaced(join: JoinRelation): JoinRelation {
  if (join.lateral || isStreaming(join) || !join.conditions.some(({ value }) => hasSubquery(value))) return join;
  const added: Record<Side, Computed[]> = { left: [], right: [] };
  const standIn = (node: Typed): Typed | undefined => {
    const side = node.kind === "subquery" ? sideOf(node, join) : undefined;
    if (!side) return undefined;
    const column = computed(node);
    added[side].push(column);
    return columnOf(column.field);
  };
  const conditions = join.conditions.map(({ value }) => ({ value: rewrite(value, standIn) }));
  return { ...join, conditions, left: extend(join.left, added.left), right: extend(join.right, added.right) };
}
