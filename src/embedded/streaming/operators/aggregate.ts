import type { OutputMode } from "../../../plan/streaming.js";
import { BOOLEAN, childTypes } from "../../../plan/types.js";
import { columnName } from "../../engine/physical.js";
import type { Workspace } from "../../engine/workspace.js";
import { columnOf, sql } from "../../ir/build.js";
import type { AggregateRelation, Relation } from "../../ir/relation.js";
import type { Typed } from "../../ir/typed.js";
import { markedField, notReachedBy, reachedBy, type Tally, tally } from "../event-time.js";
import type { Flagged } from "../flagged.js";
import { columnList, sameKeys, summarize, where } from "../tables.js";
import { GroupedOperator } from "./grouped.js";
import type { Outcome, Step } from "./operator.js";

/** Up to this many groups, writing the whole table anew is quicker than finding and replacing the changed rows. */
const SMALL_STATE_ROWS = 4096;

function withState(node: AggregateRelation): AggregateRelation {
  // A table needs a column.
  return node.keys.length + node.states.length > 0 ? node : { ...node, states: [tally("count_star", "sum", [])] };
}

/** Aggregates each batch on its own, and merges the result with the groups' states. */
export class AggregateOperator extends GroupedOperator {
  readonly name = "stateStoreSave";

  constructor(written: AggregateRelation, mode: OutputMode, owner: Workspace) {
    const node = withState(written);
    const shape = {
      keys: [...node.keys, ...(node.groupingId ? [node.groupingId] : [])],
      values: node.states.map(({ field }) => field),
      replaces: true,
    };
    super(node, mode, mode === "complete" ? undefined : markedField(node.keys), shape, owner);
  }

  process([input]: readonly Relation[], step: Step): Promise<Outcome> {
    return this.processFlagged({ relation: input, tallies: [], report: () => {} }, step);
  }

  /** Reads the input once, for the groups and for its tallies. */
  async processFlagged(input: Flagged, step: Step): Promise<Outcome> {
    const { state, closing } = this;
    const { workspace, lateMs, watermarkMs } = step;
    // Nested states may be long, or lose precision in each merge, so only the changed ones are merged.
    const isWhole = state.size <= SMALL_STATE_ROWS && state.shape.values.every(({ type }) => childTypes(type).length === 0);
    const target = isWhole ? state.name : workspace.tableName("merged");
    const counted = tally("count_star", "sum", []);
    await workspace.withRecovery(async () => {
      const fresh = await workspace.compile(this.#partial(input, [counted, ...input.tallies]));
      await workspace.run(`CREATE OR REPLACE TABLE ${target} AS ${this.#merged(fresh, input, counted, isWhole, lateMs)}`);
    });

    const rows = columnName(counted.field);
    const isTouched = `kept AND ${rows} IS NOT NULL`;
    const isLate = closing ? `NOT kept AND ${reachedBy(closing, lateMs)}` : "false";
    const isExpired = closing ? `kept AND ${reachedBy(closing, watermarkMs)}` : "false";
    const calls = [
      ...["kept", isTouched, isExpired, isLate].map((condition) => `count(CASE WHEN ${condition} THEN 1 END)`),
      `sum(CASE WHEN ${isLate} THEN ${rows} END)`,
      `sum(${rows})`,
      ...input.tallies.map(({ field, value }) => value.merge(columnName(field), "")),
    ];
    const [size = 0, rowCount = 0, expired, lateGroups, lateRows, inputRows = 0, ...tallied] = await summarize(
      workspace,
      calls,
      target,
    );
    input.report(inputRows, tallied);

    const changes = { from: where(target, isTouched), rowCount };
    if (isWhole) state.adopt("kept", size, changes);
    else await state.put(workspace, changes);
    state.evict(watermarkMs, !isWhole || expired !== 0);
    return { ...(await this.emit(changes.from, step)), lateRows, lateGroups };
  }

  /** Rows that a filter rejected form a group of their own, unless there are no keys: that one group must exist regardless. */
  #partial({ relation, passes }: Flagged, tallies: readonly Tally[]): Relation {
    const { node } = this;
    const isGlobal = node.keys.length === 0;
    const keys = passes && !isGlobal ? [...node.keys, passes] : node.keys;
    const ifPassed = (filter: Typed | undefined): Typed | undefined => {
      if (!passes || !isGlobal) return filter;
      return filter ? sql(BOOLEAN)`${columnOf(passes)} AND ${filter}` : columnOf(passes);
    };
    const states = [
      ...node.states.map(({ field, value }) => ({ field, value: { ...value, filter: ifPassed(value.filter) } })),
      ...tallies,
    ];
    const output = [...keys, ...states.map(({ field }) => field), ...(node.groupingId ? [node.groupingId] : [])];
    return { ...node, input: relation, keys, states, output };
  }

  /** The groups after this batch. `kept` is false for those of late and of rejected rows. */
  #merged(fresh: string, { passes, tallies }: Flagged, counted: Tally, isWhole: boolean, lateMs: number): string {
    const { node, state, closing } = this;
    const conditions = [passes && node.keys.length > 0 && columnName(passes), closing && notReachedBy(closing, lateMs)];
    const kept = conditions.filter(Boolean).join(" AND ") || "true";
    const old = isWhole ? state.from : `${state.from} AS old SEMI JOIN fresh ON ${sameKeys(state.shape.keys, "old", "fresh")}`;
    const groups = [...state.shape.keys.map(columnName), "kept"].join(", ");
    const merges = [...node.states, counted, ...tallies].map(
      ({ field, value }) => `${value.merge?.(columnName(field), "age")} AS ${columnName(field)}`,
    );
    return `WITH fresh AS (${fresh}) SELECT ${groups}, ${merges.join(", ")} FROM (
      SELECT ${columnList(state.fields)}, true AS kept, 0 AS age FROM ${old}
      UNION ALL BY NAME SELECT *, ${kept} AS kept, 1 AS age FROM fresh) GROUP BY ${groups}`;
  }
}
