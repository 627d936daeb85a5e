import type { OutputMode } from "../../../plan/streaming.js";
import { LONG } from "../../../plan/types.js";
import { columnName } from "../../engine/physical.js";
import type { Workspace } from "../../engine/workspace.js";
import { aggregateState, columnOf, newField } from "../../ir/build.js";
import type { AggregateRelation, Field, Relation } from "../../ir/relation.js";
import { columnList, rowsFrom, sameKeys, store, where } from "../tables.js";
import { GroupedOperator } from "./grouped.js";
import { type Outcome, type Step, splitLate } from "./operator.js";

/** Forms each batch's own sessions, and merges them with the open sessions of the same keys. */
export class SessionOperator extends GroupedOperator {
  readonly name = "sessionWindowStateStoreSaveExec";
  readonly #session: Field;

  constructor(node: AggregateRelation, session: Field, mode: OutputMode, owner: Workspace) {
    const keys = node.keys.filter((key) => key.id !== session.id);
    const shape = { keys, values: [session, ...node.states.map(({ field }) => field)], replaces: true };
    super(node, mode, session.eventTime && session, shape, owner);
    this.#session = session;
  }

  async process([relation]: readonly Relation[], step: Step): Promise<Outcome> {
    const { workspace } = step;
    const input = await store(workspace, relation);
    // Unlike other aggregations, this one drops late rows in complete mode too.
    const { isTimely, lateRows } = await splitLate(input, this.#session.eventTime && this.#session, step);
    if (input.rowCount > lateRows) {
      const fresh = await workspace.compile({ ...this.node, input: rowsFrom(where(input.from, isTimely), input.output) });
      await this.state.put(workspace, await store(workspace, this.#merged(fresh)));
    }
    this.state.evict(step.watermarkMs);
    return { ...(await this.emit(this.state.from, step)), lateRows };
  }

  #merged(fresh: string): Relation {
    const { node, state } = this;
    const order = newField("order", LONG);
    // A session's parts are merged in the order of their starts, and the older first where those are equal.
    const columns = (age: number): string =>
      `${columnList(state.fields)}, epoch_us(struct_extract(${columnName(this.#session)}, 'f0')) * 2 + ${age} AS ${columnName(order)}`;
    const parts = `(WITH fresh AS (${fresh})
      SELECT ${columns(0)} FROM ${state.from} AS old SEMI JOIN fresh ON ${sameKeys(state.shape.keys, "old", "fresh")}
      UNION ALL SELECT ${columns(1)} FROM fresh)`;
    const states = node.states.map(({ field, value }) => ({
      field,
      value: aggregateState(field.type, [field, order].map(columnOf), ([part, place]) => value.merge?.(part, place) as string),
    }));
    return { ...node, input: rowsFrom(parts, [...state.fields, order]), states };
  }
}
