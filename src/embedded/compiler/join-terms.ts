/** Moves the terms of a filter into the joins below it. DuckDB moves none that can fail, such as `a + 1 = b`, and would pair all rows. */
import { allOf, termsOf } from "../functions/operators/logic.js";
import type { FilterRelation, Relation } from "../ir/relation.js";
import type { Typed } from "../ir/typed.js";
import { columnIdsOf, isRowWise } from "../ir/walk.js";

function offers({ output }: Relation, ids: readonly number[]): boolean {
  return ids.every((id) => output.some((field) => field.id === id));
}

/** `relation` with the term in the lowest inner join that has its columns, if there is one. */
function withTerm(relation: Relation, term: Typed, ids: readonly number[]): Relation | undefined {
  if (!offers(relation, ids)) return undefined;
  if (relation.kind === "project" && relation.columns.every(({ value }) => isRowWise(value))) {
    const input = withTerm(relation.input, term, ids);
    return input && { ...relation, input };
  }
  if (relation.kind !== "join" || relation.lateral || relation.type === "right" || relation.type === "full") return undefined;
  const left = withTerm(relation.left, term, ids);
  if (left) return { ...relation, left };
  if (relation.type !== "inner" && relation.type !== "cross") return undefined;
  const right = withTerm(relation.right, term, ids);
  return right ? { ...relation, right } : { ...relation, conditions: [...relation.conditions, { value: term }] };
}

/** The filter's input, and what is left to test above it. */
export function pushedIntoJoins(filter: FilterRelation): { input: Relation; rest: Typed | undefined } {
  let { input } = filter;
  const rest: Typed[] = [];
  for (const term of termsOf(filter.condition, "AND")) {
    const joined = isRowWise(term) ? withTerm(input, term, [...columnIdsOf(term)]) : undefined;
    if (joined) input = joined;
    else rest.push(term);
  }
  return { input, rest: input === filter.input ? filter.condition : rest.length ? allOf(rest) : undefined };
}
