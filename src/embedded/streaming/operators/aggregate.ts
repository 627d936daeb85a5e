import type { OutputMode } from "../../../plan/streaming.js";
import { childTypes } from "../../../plan/types.js";
import { columnName } from "../../engine/physical.js";
import type { Workspace } from "../../engine/workspace.js";
import type { AggregateRelation, Relation } from "../../ir/relation.js";
import { markedField, notReachedBy, reachedBy, rowTally, type Tally } from "../event-time.js";
import { type AggregateInput, plainInput } from "../metering.js";
import { columnList, sameKeys, summarize, where } from "../tables.js";
import { GroupedOperator } from "./grouped.js";
import type { Outcome, Step } from "./operator.js";

/** Up to this many groups, writing the whole table anew is quicker than finding and replacing the changed rows. */
const SMALL_STATE_ROWS = 4096;

function withTally(node: AggregateRelation, tally: Tally): AggregateRelation {
  return { ...node, states: [...node.states, tally], output: [...node.output, tally.field] };
}

/** Aggregates each batch on its own, and merges the result with the groups' states. */
export class AggregateOperator extends GroupedOperator {
  readonly name = "stateStoreSave";
  /** How many of the batch's rows a group has; null in one that has none. */
  readonly #groupRows = rowTally();

  constructor(written: AggregateRelation, mode: OutputMode, owner: Workspace) {
    // A table needs a column.
    const node = written.keys.length + written.states.length > 0 ? written : withTally(written, rowTally());
    const keys = [...node.keys, ...(node.groupingId ? [node.groupingId] : [])];
    const shape = { keys, values: node.states.map(({ field }) => field), replaces: true };
    super(node, mode, mode === "complete" ? undefined : markedField(node.keys), shape, owner);
  }

  process([input]: readonly Relation[], step: Step): Promise<Outcome> {
    return this.aggregate(plainInput(input), step);
  }

  async aggregate(input: AggregateInput, step: Step): Promise<Outcome> {
    const { state, closing } = this;
    const { workspace, lateMs, watermarkMs } = step;
    // Nested states may be long, or lose precision in each merge, so only the changed ones are merged.
    const isWhole = state.size <= SMALL_STATE_ROWS && state.shape.values.every(({ type }) => childTypes(type).length === 0);
    const target = isWhole ? state.name : workspace.tableName("merged");
    await workspace.withRecovery(async () => {
      const fresh = await input.select(withTally(this.node, this.#groupRows), workspace);
      await workspace.run(`CREATE OR REPLACE TABLE ${target} AS ${this.#merged(fresh, input.tallies, isWhole, lateMs)}`);
    });

    const rows = columnName(this.#groupRows.field);
    const isTouched = `kept AND ${rows} IS NOT NULL`;
    const count = (condition: string): string => `count(CASE WHEN ${condition} THEN 1 END)`;
    const tallies = input.tallies.map(({ field, value }) => value.merge(columnName(field), ""));
    const calls = [...tallies, count("kept"), count(isTouched)];
    if (closing) {
      const isLate = `NOT kept AND ${reachedBy(closing, lateMs)}`;
      calls.push(
        count(`kept AND ${reachedBy(closing, watermarkMs)}`),
        count(isLate),
        `sum(CASE WHEN ${isLate} THEN ${rows} END)`,
      );
    }
    const figures = await summarize(workspace, calls, target);
    const [size = 0, rowCount = 0, expired, lateGroups, lateRows] = figures.slice(tallies.length);
    input.report(figures.slice(0, tallies.length));

    const changes = { from: where(target, isTouched), rowCount };
    if (isWhole) state.adopt("kept", size, changes);
    else await state.put(workspace, changes);
    state.evict(watermarkMs, !isWhole || expired !== 0);
    return { ...(await this.emit(changes.from, step)), lateRows, lateGroups };
  }

  /** The groups after this batch. `kept` is false for those of late and of rejected rows. */
  #merged(fresh: string, tallies: readonly Tally[], isWhole: boolean, lateMs: number): string {
    const { node, state, closing } = this;
    const kept = closing ? `passes AND ${notReachedBy(closing, lateMs)}` : "passes";
    const old = isWhole ? state.from : `${state.from} AS old SEMI JOIN fresh ON ${sameKeys(state.shape.keys, "old", "fresh")}`;
    const groups = [...state.shape.keys.map(columnName), "kept"].join(", ");
    const merges = [...node.states, this.#groupRows, ...tallies].map(
      ({ field, value }) => `${value.merge?.(columnName(field), "age")} AS ${columnName(field)}`,
    );
    return `WITH fresh AS (${fresh}) SELECT ${groups}, ${merges.join(", ")} FROM (
      SELECT ${columnList(state.fields)}, true AS kept, 0 AS age FROM ${old}
      UNION ALL BY NAME SELECT *, ${kept} AS kept, 1 AS age FROM fresh) GROUP BY ${groups}`;
  }
}
