/**
 * Lets an aggregation count its source's rows and event times in the statement that aggregates them. Filters become a flag,
 * so that every row of the source reaches the aggregate and the source is read once and never stored.
 */
import { BOOLEAN } from "../../plan/types.js";
import { columnOf, sql } from "../ir/build.js";
import type { Field, Relation, StreamRelation, WatermarkRelation } from "../ir/relation.js";
import type { Typed } from "../ir/typed.js";
import { computed, contains, expressionsOf, extend, passThrough, project, relationsOf } from "../ir/walk.js";
import { type EventTimes, eventMicros, eventTimesOf, eventTimeTallies, type Tally } from "./event-time.js";

export interface Flagged {
  readonly relation: Relation;
  /** False for a row that a filter rejected. Such a row's other columns are null. */
  readonly passes?: Field;
  readonly tallies: readonly Tally[];
  /** Takes the number of all rows, and the tallies' values. */
  report(rows: number, tallied: readonly (number | undefined)[]): void;
}

/** What a batch learns of its input as it runs. */
export interface Meter {
  /** The batch's rows of a source. */
  read(leaf: StreamRelation): Relation;
  counted(leaf: StreamRelation, rows: number): void;
  observed(node: WatermarkRelation, times: EventTimes | undefined): void;
}

/** Whether each of the plan's rows comes from one row of one source. */
export function canFlag(plan: Relation): boolean {
  return relationsOf(plan).every(
    (node) =>
      ["stream", "project", "filter", "watermark"].includes(node.kind) &&
      !expressionsOf(node).some((value) => contains(value, ({ kind }) => kind === "subquery")),
  );
}

export function flagRows(plan: Relation, meter: Meter): Flagged {
  const nodes = relationsOf(plan).reverse();
  const leaf = nodes[0] as StreamRelation;
  let relation = meter.read(leaf);
  let passes: Field | undefined;
  let watermark: { readonly node: WatermarkRelation; readonly micros: Field } | undefined;
  // Nothing is evaluated for a rejected row, since it may fail on it.
  const ifPassed = (value: Typed): Typed => (passes ? sql(value.type)`CASE WHEN ${columnOf(passes)} THEN ${value} END` : value);
  const add = (value: Typed): Field => {
    const column = computed(value);
    relation = extend(relation, [column]);
    return column.field;
  };
  for (const node of nodes) {
    if (node.kind === "filter") passes = add(sql(BOOLEAN)`${ifPassed(node.condition)} IS TRUE`);
    if (node.kind === "watermark") watermark = { node, micros: add(ifPassed(eventMicros(node.column))) };
    if (node.kind !== "project") continue;
    const added = node.columns.filter(({ field, value }) => value.kind !== "column" || value.id !== field.id);
    relation = extend(
      relation,
      added.map(({ field, value }) => ({ field, value: value.kind === "column" ? value : ifPassed(value) })),
    );
  }
  const extras = [passes, watermark?.micros].filter((field) => field !== undefined).map(passThrough);
  return {
    relation: project(relation, [...plan.output.map((field) => ({ field, value: ifPassed(columnOf(field)) })), ...extras]),
    passes,
    tallies: watermark ? eventTimeTallies(columnOf(watermark.micros)) : [],
    report(rows, tallied) {
      meter.counted(leaf, rows);
      if (watermark) meter.observed(watermark.node, eventTimesOf(tallied));
    },
  };
}
