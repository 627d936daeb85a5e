/** Keeps DuckDB from pairing all rows of a join whose keys are computed, such as `a + 1 = b`. */

import { allOf, isEquality, termsOf } from "../functions/operators/logic.js";
import { columnOf } from "../ir/build.js";
import type { Computed, FilterRelation, JoinRelation, Relation } from "../ir/relation.js";
import type { Typed } from "../ir/typed.js";
import { columnIdsOf, computed, extend, filter, isRowWise, mapOperands } from "../ir/walk.js";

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

/** DuckDB moves no term that can fail into a join. Gives the filter's input, and what is left to test above it. */
export function pushedIntoJoins({ input: original, condition }: FilterRelation): { input: Relation; rest: Typed | undefined } {
  let input = original;
  const rest: Typed[] = [];
  for (const term of termsOf(condition, "AND")) {
    const joined = isRowWise(term) ? withTerm(input, term, [...columnIdsOf(term)]) : undefined;
    if (joined) input = joined;
    else rest.push(term);
  }
  return { input, rest: input === original ? condition : rest.length ? allOf(rest) : undefined };
}

/** An inner join whose sides compute its keys. When it orders three or more inputs, DuckDB may overlook other keys. */
export function withPlainKeys(join: JoinRelation): JoinRelation {
  if ((join.type !== "inner" && join.type !== "cross") || join.lateral) return join;
  const sides = [join.left, join.right].map((relation) => ({ relation, terms: [] as Typed[], keys: [] as Computed[] }));
  const sideOf = (value: Typed): (typeof sides)[number] | undefined => {
    const ids = [...columnIdsOf(value)];
    return ids.length && isRowWise(value) ? sides.find(({ relation }) => offers(relation, ids)) : undefined;
  };
  const plain = (key: Typed): Typed => {
    if (key.kind === "column") return key;
    const column = computed(key);
    sideOf(key)?.keys.push(column);
    return columnOf(column.field);
  };
  const conditions = join.conditions
    .flatMap(({ value }) => termsOf(value, "AND"))
    .flatMap((term) => {
      // A term about one side may be what keeps that side's key from failing, so it is tested first.
      const own = sideOf(term);
      own?.terms.push(term);
      if (own) return [];
      return [{ value: isEquality(term) && term.args.every(sideOf) ? mapOperands(term, plain) : term }];
    });
  if (sides.every(({ keys }) => keys.length === 0)) return join;
  const [left, right] = sides.map(({ relation, terms, keys }) =>
    extend(terms.length ? filter(relation, allOf(terms)) : relation, keys),
  );
  return { ...join, left, right, conditions };
}
