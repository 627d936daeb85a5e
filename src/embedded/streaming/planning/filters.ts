/**
 * Moves filters down as Spark's optimizer does. On a stream that changes answers: a row that is filtered out below
 * `withWatermark` does not advance the watermark, and one filtered out below a join takes no room in its state.
 */
import { BOOLEAN } from "../../../plan/types.js";
import { columnOf, list, sql } from "../../ir/build.js";
import type { Computed, Field, FilterRelation, JoinCondition, JoinRelation, Relation } from "../../ir/relation.js";
import type { Typed } from "../../ir/typed.js";
import {
  columnIdsOf,
  contains,
  expressionsOf,
  extend,
  filter,
  inputsOf,
  isStreaming,
  isVolatile,
  passThrough,
  project,
  relationsOf,
  rewrite,
  withInputs,
} from "../../ir/walk.js";
import { inputOf, isOuterSide, isOwn, isStreamJoin, joinKeys, opposite, reads, SIDES, type Side } from "./join-terms.js";

type Term = JoinCondition;
type Replacements = ReadonlyMap<number, Typed>;

function termsOf({ terms, condition }: FilterRelation): readonly Term[] {
  return terms ?? [{ value: condition }];
}

function hasNode(value: Typed, kind: Typed["kind"]): boolean {
  return contains(value, (node) => node.kind === kind);
}

function canMove({ value }: Term): boolean {
  return !isVolatile(value) && !hasNode(value, "subquery");
}

function substitute({ value, comparison, linear }: Term, replacements: Replacements): Term {
  const replace = (within: Typed): Typed =>
    rewrite(within, (node) => (node.kind === "column" ? replacements.get(node.id) : undefined));
  const weights = new Map<number, number>();
  let isLinear = true;
  for (const [id, weight] of linear?.weights ?? []) {
    const replacement = replacements.get(id);
    const newId = replacement?.kind === "column" ? replacement.id : id;
    isLinear &&= !replacement || replacement.kind === "column";
    weights.set(newId, (weights.get(newId) ?? 0) + weight);
  }
  return {
    value: replace(value),
    comparison: comparison && { ...comparison, left: replace(comparison.left), right: replace(comparison.right) },
    linear: linear && isLinear ? { ...linear, weights } : undefined,
  };
}

/** The operands that cannot be null where these terms hold. */
function neverNull(terms: readonly Term[]): Typed[] {
  return terms
    .flatMap(({ comparison }) => (comparison && comparison.operator !== "<=>" ? [comparison.left, comparison.right] : []))
    .filter((value) => columnIdsOf(value).size > 0 && canMove({ value }) && !hasNode(value, "script"));
}

function notNull(value: Typed): Term {
  return { value: { ...sql(BOOLEAN)`${value} IS NOT NULL`, name: `(${value.name} IS NOT NULL)` } };
}

/** Filters before the projections on top of `relation` compute what the filter does not need, which may fail on a rejected row. */
function applyTerms(relation: Relation, terms: readonly Term[]): Relation {
  if (terms.length === 0) return relation;
  const values = terms.map(({ value }) => value);
  const condition = {
    ...sql(BOOLEAN)`${list(values, " AND ")}`,
    name: values
      .map(({ name }) => name)
      .filter(Boolean)
      .join(" AND "),
  };
  const needed = columnIdsOf(condition);
  const layers: Computed[][] = [];
  let base = relation;
  for (; base.kind === "project" && !expressionsOf(base).some(isVolatile); base = base.input) {
    const added = base.columns.filter(({ field, value }) => value.kind !== "column" || value.id !== field.id);
    for (const { field, value } of added) if (needed.has(field.id)) columnIdsOf(value, needed);
    layers.unshift(added);
  }
  const compute = (input: Relation, early: boolean): Relation =>
    layers.map((layer) => layer.filter(({ field }) => needed.has(field.id) === early)).reduce(extend, input);
  return project(compute(filter(compute(base, true), condition), false), relation.output.map(passThrough));
}

/** Whether it matters to a filter to get below something in `relation`. */
function hasObserver(relation: Relation): boolean {
  return relationsOf(relation).some((node) => ["watermark", "aggregate", "join", "setOperation"].includes(node.kind));
}

/** Terms that hold for each row of `relation`, in its own columns. */
function constraintsOf(relation: Relation): Term[] {
  if (relation.kind === "filter") return [...termsOf(relation).filter(canMove), ...constraintsOf(relation.input)];
  if (relation.kind === "watermark") return constraintsOf(relation.input);
  if (relation.kind !== "project") return [];
  const renames = new Map(
    relation.columns.flatMap(({ field, value }) => (value.kind === "column" ? [[value.id, columnOf(field)] as const] : [])),
  );
  return constraintsOf(relation.input)
    .filter(({ value }) => [...columnIdsOf(value)].every((id) => renames.has(id)))
    .map((term) => substitute(term, renames));
}

/** What is known of the other side's keys, said of this side's. */
function mirrored(join: JoinRelation, side: Side, known: readonly Term[]): Term[] {
  const replacements = new Map<number, Typed>();
  for (const { values, isNullSafe } of joinKeys(join)) {
    const other = values[opposite(side)];
    if (!isNullSafe && other.kind === "column" && values[side].kind === "column") replacements.set(other.id, values[side]);
  }
  const isOfKeys = ({ value }: Term): boolean => {
    const ids = [...columnIdsOf(value)];
    return ids.length > 0 && ids.every((id) => replacements.has(id)) && !hasNode(value, "script");
  };
  return known.filter(isOfKeys).map((term) => substitute(term, replacements));
}

/** An outer join whose rows of nulls are filtered out anyway needs to make none. */
function withoutIdleOuter(join: JoinRelation, terms: readonly Term[]): JoinRelation {
  const columns = neverNull(terms).filter(({ kind }) => kind === "column");
  const [left, right] = SIDES.map(
    (side) => isOuterSide(join, side) && !columns.some((value) => isOwn(value, join, opposite(side))),
  );
  if (!SIDES.some((side) => isOuterSide(join, side)) || (left && right)) return join;
  return { ...join, type: left ? "left" : right ? "right" : "inner" };
}

function throughJoin(written: JoinRelation, terms: readonly Term[]): Relation {
  const outer = withoutIdleOuter(written, terms);
  const isInner = outer.type === "inner" || outer.type === "cross";
  const join = isInner ? { ...outer, conditions: [...outer.conditions, ...terms] } : outer;
  const above = isInner ? [] : terms;
  const ownOf = (among: readonly Term[], side: Side): Term[] =>
    among.filter((term) => canMove(term) && isOwn(term.value, join, side));
  // A side's rows matter only if they match, unless the join also emits those that do not.
  const mustMatch = (side: Side): boolean => !isOuterSide(join, side) && !(join.type === "anti" && side === 0);
  const moved = SIDES.map((side) => [
    ...(isOuterSide(join, opposite(side))
      ? []
      : ownOf(above, side).filter(({ value }) => reads(value, inputOf(join, side).output))),
    ...(mustMatch(side) ? ownOf(join.conditions, side) : []),
  ]);
  const stays = (term: Term): boolean => !moved.flat().includes(term);
  const conditions = join.conditions.filter(stays);
  const inferred = (side: Side): Term[] => {
    const known = [...moved[opposite(side)], ...constraintsOf(inputOf(join, opposite(side)))];
    const isWorthIt = isStreamJoin(join) || hasObserver(inputOf(join, side));
    return mustMatch(side) && isWorthIt
      ? [...ownOf(neverNull(conditions).map(notNull), side), ...mirrored(join, side, known)]
      : [];
  };
  const [left, right] = SIDES.map((side) => push(inputOf(join, side), [...inferred(side), ...moved[side]]));
  return applyTerms({ ...join, left, right, conditions }, above.filter(stays));
}

/** Moves those terms below a one-input operator that read none of `blocked`. */
function past(
  relation: Relation & { input: Relation },
  terms: readonly Term[],
  blocked: readonly Field[],
  more: readonly Term[] = [],
): Relation {
  const isFree = ({ value }: Term): boolean => !reads(value, blocked);
  const input = push(relation.input, [...terms, ...more].filter(isFree));
  return applyTerms(
    withInputs(relation, [input]),
    terms.filter((term) => !isFree(term)),
  );
}

/** `relation` with `terms`, which can all move, applied as early as they may be. */
function push(relation: Relation, terms: readonly Term[]): Relation {
  if (!isStreaming(relation)) return applyTerms(relation, terms);
  const here = (): Relation =>
    applyTerms(
      withInputs(
        relation,
        inputsOf(relation).map((input) => push(input, [])),
      ),
      terms,
    );
  if (expressionsOf(relation).some(isVolatile)) return here();
  switch (relation.kind) {
    case "filter": {
      const own = termsOf(relation);
      return applyTerms(
        push(relation.input, [...own.filter(canMove), ...terms]),
        own.filter((term) => !canMove(term)),
      );
    }
    case "project": {
      const replacements = new Map(relation.columns.map(({ field, value }) => [field.id, value]));
      const below = terms.map((term) => substitute(term, replacements));
      return hasObserver(relation.input) && below.every(canMove) ? { ...relation, input: push(relation.input, below) } : here();
    }
    case "watermark":
      return past(
        relation,
        terms,
        [relation.column],
        neverNull(terms.filter(({ value }) => reads(value, [relation.column]))).map(notNull),
      );
    case "generate": {
      const { array, outer, columns, input } = relation;
      const isFiltering = array.kind === "column" && !outer && hasObserver(input);
      const added = columns.map(({ field }) => field);
      return past(relation, terms, added, isFiltering ? [{ value: sql(BOOLEAN)`len(${array}) > 0` }] : []);
    }
    case "aggregate": {
      const { keys, session, groupingSets, output } = relation;
      const results = output.filter(({ id }) => id === session?.id || !keys.some((key) => key.id === id));
      return keys.length === 0 || groupingSets ? here() : past(relation, terms, results);
    }
    case "setOperation": {
      const into = (input: Relation): Relation => {
        const replacements = new Map(relation.output.map(({ id }, i) => [id, columnOf(input.output[i])]));
        return push(
          input,
          terms.map((term) => substitute(term, replacements)),
        );
      };
      return { ...relation, inputs: relation.inputs.map(into) };
    }
    case "join":
      return relation.lateral ? here() : throughJoin(relation, terms);
    default:
      return here();
  }
}

export function pushFilters(plan: Relation): Relation {
  return push(plan, []);
}
