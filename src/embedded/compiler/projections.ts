/** Gives projections the shape that DuckDB plans quickly: few levels, and no deep expression. */
import { columnOf } from "../ir/build.js";
import type { Computed, ProjectRelation } from "../ir/relation.js";
import type { Typed } from "../ir/typed.js";
import { columnIdsOf, computed, extend, isPassThrough, isRowWise, operandsOf, project, remembered, rewrite } from "../ir/walk.js";

/** DuckDB's time to plan an expression grows with the cube of its height. */
const HIGHEST = 24;

const heightOf: (value: Typed) => number = remembered(
  (value) => 1 + operandsOf(value).reduce((most, operand) => Math.max(most, heightOf(operand)), 0),
);

/** The operands that are evaluated for every row, so that computing them earlier cannot raise a new error. */
function strictOperands(value: Typed): readonly Typed[] {
  if (value.kind === "script") return value.args;
  if (value.kind !== "template") return [];
  const firstLazy = value.parts.findIndex((part) => /\b(THEN|COALESCE|lambda|AND|OR|TRY|IF|IFNULL|SELECT)\b/i.test(part));
  return value.slots.slice(0, firstLazy < 0 ? undefined : firstLazy).map((slot) => value.args[slot]);
}

/** Moves the lower part of each deep expression into a projection of its own. */
function staged(relation: ProjectRelation): ProjectRelation {
  let level = new Set(relation.columns.map(({ value }) => value).filter((value) => heightOf(value) > 2 * HIGHEST));
  for (let depth = 0; depth < HIGHEST; depth++) level = new Set([...level].flatMap(strictOperands));
  const lower = new Map([...level].filter((node) => heightOf(node) > HIGHEST).map((node) => [node, computed(node)]));
  if (lower.size === 0) return relation;
  const standIn = (node: Typed): Typed | undefined => {
    const column = lower.get(node);
    return column && columnOf(column.field);
  };
  const columns = relation.columns.map(({ field, value }) => ({ field, value: rewrite(value, standIn) }));
  return project(extend(relation.input, [...lower.values()]), columns);
}

/** The columns of `upper` over the input of `lower`, unless that would repeat a computation or nest one in another. */
function merged(upper: readonly Computed[], lower: ProjectRelation): Computed[] | undefined {
  const made = new Map(lower.columns.filter((column) => !isPassThrough(column)).map(({ field, value }) => [field.id, value]));
  if (![...made.values()].every(isRowWise)) return undefined;
  const taken = new Set<number>();
  const columns: Computed[] = [];
  for (const { field, value } of upper) {
    if (value.kind === "column" && made.has(value.id)) {
      if (taken.has(value.id)) return undefined;
      taken.add(value.id);
      columns.push({ field, value: made.get(value.id) as Typed });
    } else if (value.kind === "column" || (isRowWise(value) && ![...columnIdsOf(value)].some((id) => made.has(id)))) {
      columns.push({ field, value });
    } else return undefined;
  }
  return columns;
}

export function reshaped(relation: ProjectRelation): ProjectRelation {
  let { columns, input } = relation;
  while (input.kind === "project") {
    const both = merged(columns, input);
    if (!both) break;
    [columns, input] = [both, input.input];
  }
  return staged(project(input, columns));
}
