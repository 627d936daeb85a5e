/**
 * Lets an aggregation count its source's rows and event times in the statement that aggregates them, so that the source is read
 * once and never put in a table. Filters become a flag, which leaves every row of the source there to be counted.
 */
import { BOOLEAN, LONG } from "../../plan/types.js";
import { columnName } from "../engine/physical.js";
import type { Workspace } from "../engine/workspace.js";
import { columnOf, newField, sql } from "../ir/build.js";
import type { AggregateRelation, Field, Relation, StreamRelation, WatermarkRelation } from "../ir/relation.js";
import type { Typed } from "../ir/typed.js";
import {
  computed,
  contains,
  expressionsOf,
  extend,
  inputsOf,
  isStreaming,
  passThrough,
  project,
  relationsOf,
  withInputs,
} from "../ir/walk.js";
import { type EventTimes, eventMicros, eventTimesOf, eventTimeTallies, rowTally, type Tally } from "./event-time.js";
import { rowsFrom, where } from "./tables.js";

/** One batch's input of an aggregation. */
export interface AggregateInput {
  readonly tallies: readonly Tally[];
  /** A `SELECT` of the node's output, the tallies, and `passes`, which is false in a row that is there only for its tallies. */
  select(node: AggregateRelation, workspace: Workspace): Promise<string>;
  /** Takes the tallies' merged values. */
  report(tallied: readonly (number | undefined)[]): void;
}

/** What a batch learns of its input as it runs. */
export interface Meter {
  /** The batch's rows of a source. */
  read(leaf: StreamRelation): Relation;
  counted(leaf: StreamRelation, rows: number): void;
  observed(node: WatermarkRelation, times: EventTimes | undefined): void;
}

interface Flagged {
  readonly relation: Relation;
  /** False for a row that a filter rejected. Such a row's other columns are null. */
  readonly passes: Field | undefined;
}

async function passing(groups: Relation, workspace: Workspace, passes?: Field): Promise<string> {
  return `SELECT *, ${passes ? columnName(passes) : "true"} AS passes FROM (${await workspace.compile(groups)})`;
}

/** For rows that have been counted already. */
export function plainInput(input: Relation): AggregateInput {
  return { tallies: [], select: (node, workspace) => passing({ ...node, input }, workspace), report: () => {} };
}

/** Whether each of the plan's rows comes from one row of one source. */
function canFlag(plan: Relation): boolean {
  return relationsOf(plan).every(
    (node) =>
      ["stream", "project", "filter", "watermark"].includes(node.kind) &&
      !expressionsOf(node).some((value) => contains(value, ({ kind }) => kind === "subquery")),
  );
}

/** The part of `plan` to flag, if what lies above it has no state, no watermark and no other source. */
function flaggablePart(plan: Relation): Relation | undefined {
  if (canFlag(plan)) return plan;
  const streams = inputsOf(plan).filter(isStreaming);
  return streams.length === 1 && ["project", "filter", "generate", "join"].includes(plan.kind)
    ? flaggablePart(streams[0])
    : undefined;
}

/** If the plan has a watermark, its event times become the column `micros`. */
function flagRows(plan: Relation, source: Relation, micros: Field): Flagged {
  let relation = source;
  let passes: Flagged["passes"];
  const extras: Field[] = [];
  // Nothing is evaluated for a rejected row, since it may fail on it.
  const ifPassed = (value: Typed): Typed => (passes ? sql(value.type)`CASE WHEN ${columnOf(passes)} THEN ${value} END` : value);
  const add = (value: Typed): Field => {
    const column = computed(value);
    relation = extend(relation, [column]);
    return column.field;
  };
  // The columns that are already null in every rejected row.
  const guarded = new Set<number>();
  for (const node of relationsOf(plan).reverse()) {
    if (node.kind === "filter") guarded.clear();
    if (node.kind === "filter") passes = add(sql(BOOLEAN)`${ifPassed(node.condition)} IS TRUE`);
    if (node.kind === "watermark") {
      relation = extend(relation, [{ field: micros, value: ifPassed(eventMicros(node.column)) }]);
      extras.push(micros);
    }
    if (node.kind !== "project") continue;
    const added = node.columns.filter(({ field, value }) => value.kind !== "column" || value.id !== field.id);
    for (const { field, value } of added) if (value.kind !== "column" || guarded.has(value.id)) guarded.add(field.id);
    relation = extend(
      relation,
      added.map(({ field, value }) => ({ field, value: value.kind === "column" ? value : ifPassed(value) })),
    );
  }
  if (passes) extras.push(passes);
  const columns = plan.output.map((field) =>
    guarded.has(field.id) ? passThrough(field) : { field, value: ifPassed(columnOf(field)) },
  );
  return { relation: project(relation, [...columns, ...extras.map(passThrough)]), passes };
}

/** Rejected rows form a group of their own, unless there are no keys: that one group must exist regardless. */
function selectInOnePass(
  node: AggregateRelation,
  { relation, passes }: Flagged,
  tallies: readonly Tally[],
  workspace: Workspace,
): Promise<string> {
  const [flagKey, flagFilter] = node.keys.length > 0 ? [passes] : [undefined, passes && columnOf(passes)];
  const narrowed = (filter: Typed | undefined): Typed | undefined =>
    filter && flagFilter ? sql(BOOLEAN)`${flagFilter} AND ${filter}` : (filter ?? flagFilter);
  const keys = flagKey ? [...node.keys, flagKey] : node.keys;
  const states = [
    ...node.states.map(({ field, value }) => ({ field, value: { ...value, filter: narrowed(value.filter) } })),
    ...tallies,
  ];
  return passing(
    { ...node, input: relation, keys, states, output: [...keys, ...states.map(({ field }) => field)] },
    workspace,
    flagKey,
  );
}

function replacing(plan: Relation, part: Relation, replacement: Relation): Relation {
  if (plan === part) return replacement;
  return withInputs(
    plan,
    inputsOf(plan).map((input) => replacing(input, part, replacement)),
  );
}

/** Where rows multiply on their way to the aggregate, they are buffered for the length of the statement, and counted there. */
async function selectThroughBuffer(
  node: AggregateRelation,
  part: Relation,
  { relation, passes }: Flagged,
  tallies: readonly Tally[],
  workspace: Workspace,
): Promise<string> {
  const passed = rowsFrom(where("source", passes && columnName(passes)), part.output);
  const counts = tallies.map(({ field, value }) => `${workspace.expression(value)} AS ${columnName(field)}`);
  return `WITH source AS MATERIALIZED (${await workspace.compile(relation)})
    ${await passing(replacing(node, part, passed), workspace)} UNION ALL BY NAME SELECT ${counts.join(", ")}, false AS passes FROM source`;
}

/** DuckDB would move such a filter below the script's projection, and run the script again for each mention of its result. */
function filtersOnScript(plan: Relation): boolean {
  const isScript = (value: Typed): boolean => contains(value, ({ kind }) => kind === "script");
  const filter = relationsOf(plan).find((node) => node.kind === "filter");
  return filter !== undefined && relationsOf(filter.input).flatMap(expressionsOf).some(isScript);
}

/** Where the source knows how many rows it has, and nothing else is tallied, the aggregation runs as it was written. */
async function selectCounted(
  node: AggregateRelation,
  [{ field }]: readonly Tally[],
  rowCount: number,
  workspace: Workspace,
): Promise<string> {
  return `${await passing(node, workspace)} UNION ALL BY NAME SELECT CAST(${rowCount} AS DOUBLE) AS ${columnName(field)}, false AS passes`;
}

/** Undefined if the aggregation's input must be computed and counted on its own. */
export function meteredInput({ input, groupingSets }: AggregateRelation, meter: Meter): AggregateInput | undefined {
  const part = flaggablePart(input);
  if (!part) return undefined;
  const leaf = relationsOf(part).at(-1) as StreamRelation;
  const source = meter.read(leaf);
  const watermark = relationsOf(part).find((node) => node.kind === "watermark");
  const micros = newField("micros", LONG);
  const tallies = [rowTally(), ...(watermark ? eventTimeTallies(columnOf(micros)) : [])];
  return {
    tallies,
    async select(node, workspace) {
      const rows = rowsFrom(`(${await workspace.compile(source)})`, source.output);
      const rowCount = source.kind === "scan" && !watermark ? source.scan.rowCount?.() : undefined;
      if (rowCount !== undefined && !filtersOnScript(part))
        return selectCounted(replacing(node, leaf, rows) as AggregateRelation, tallies, rowCount, workspace);
      const flagged = flagRows(part, rows, micros);
      return part === input && !groupingSets
        ? selectInOnePass(node, flagged, tallies, workspace)
        : selectThroughBuffer(node, part, flagged, tallies, workspace);
    },
    report([rows = 0, ...times]) {
      meter.counted(leaf, rows);
      if (watermark) meter.observed(watermark, eventTimesOf(times));
    },
  };
}
