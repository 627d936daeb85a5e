/** Keeps DuckDB from pairing all rows of a join whose keys are computed, such as `a + 1 = b`. */

import { allOf, isEquality, termsOf } from "../functions/operators/logic.js";
import { columnOf } from "../ir/build.js";
import type { Computed, FilterRelation, JoinRelation, Relation } from "../ir/relation.js";
import type { Typed } from "../ir/typed.js";
import { columnIdsOf, computed, extend, filter, isPassThrough, isRowWise, mapOperands } from "../ir/walk.js";

function offers({ output }: Relation, ids: readonly number[]): boolean {
  return ids.every((id) => output.some((field) => field.id === id));
}

export function isInnerJoin(
  relation: Relation,
): relation is JoinRelation & { readonly type: "inner" | "cross"; readonly lateral: false } {
  return relation.kind === "join" && (relation.type === "inner" || relation.type === "cross") && !relation.lateral;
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
  if (!isInnerJoin(relation)) return undefined;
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
  if (input === original) return { input, rest: condition };
  return { input, rest: rest.length ? allOf(rest) : undefined };
}

/** One input of a chain of joins, and the terms that join it to those before it. */
export interface Link {
  readonly relation: Relation;
  readonly terms: readonly Typed[];
}

/** The inputs and terms of the inner joins at the top of `relation`. */
function flattened(relation: Relation, isTop = false): { inputs: Relation[]; terms: Typed[] } {
  const inner = relation.kind === "project" && relation.columns.every(isPassThrough) ? relation.input : relation;
  if (!isInnerJoin(inner) || !(isTop || inner.conditions.every(({ value }) => isRowWise(value))))
    return { inputs: [relation], terms: [] };
  const [left, right] = [flattened(inner.left), flattened(inner.right)];
  const own = inner.conditions.flatMap(({ value }) => termsOf(value, "AND"));
  return { inputs: [...left.inputs, ...right.inputs], terms: [...left.terms, ...right.terms, ...own] };
}

/**
 * Nested inner joins as one chain, each input computing its own keys. DuckDB chooses an order only within one `FROM`, and
 * there it may overlook a key that is not a column.
 */
export function chainOf(join: JoinRelation): Link[] {
  const { inputs, terms } = flattened(join, true);
  const links = inputs.map((relation) => ({ relation, filters: [] as Typed[], keys: [] as Computed[], terms: [] as Typed[] }));
  const ownerOf = (value: Typed): (typeof links)[number] | undefined => {
    const ids = [...columnIdsOf(value)];
    return ids.length && isRowWise(value) ? links.find(({ relation }) => offers(relation, ids)) : undefined;
  };
  const plain = (key: Typed): Typed => {
    if (key.kind === "column") return key;
    const column = computed(key);
    ownerOf(key)?.keys.push(column);
    return columnOf(column.field);
  };
  for (const term of terms) {
    const owner = ownerOf(term);
    const ids = columnIdsOf(term);
    const last = isRowWise(term) ? inputs.findLastIndex(({ output }) => output.some(({ id }) => ids.has(id))) : links.length - 1;
    // A term about one input may be what keeps that input's key from failing, so it is tested first.
    if (owner) owner.filters.push(term);
    else links[Math.max(last, 1)].terms.push(isEquality(term) && term.args.every(ownerOf) ? mapOperands(term, plain) : term);
  }
  return links.map(({ relation, filters, keys, terms: own }) => ({
    relation: extend(filters.length ? filter(relation, allOf(filters)) : relation, keys),
    terms: own,
  }));
}
