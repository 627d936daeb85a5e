import { BOOLEAN, TIMESTAMP } from "../../../plan/types.js";
import { columnName } from "../../engine/physical.js";
import type { Workspace } from "../../engine/workspace.js";
import { constant, sql } from "../../ir/build.js";
import type { Computed, DeduplicateRelation, Field, Relation } from "../../ir/relation.js";
import { computed } from "../../ir/walk.js";
import { eventMicros, markedField, reachedBy } from "../event-time.js";
import { StateTable } from "../state-table.js";
import { columnList, rowsFrom, sameKeys, store, storeQuery } from "../tables.js";
import { type Outcome, type StatefulOperator, type Step, splitLate } from "./operator.js";

function expiryOf(marked: Field): Computed {
  const delayMicros = BigInt(marked.eventTime?.delayMs ?? 0) * 1000n;
  return computed(sql(TIMESTAMP)`make_timestamp(${eventMicros(marked)} + ${delayMicros})`, "expiry");
}

/** Lets through the first row of each key, and remembers the key. */
export class DeduplicateOperator implements StatefulOperator {
  readonly name: string;
  readonly tables: readonly StateTable[];
  readonly followsWatermark = true;
  readonly unbounded: StatefulOperator["unbounded"];
  readonly #node: DeduplicateRelation;
  readonly #marked: Field | undefined;
  /** What is kept beside each key. */
  readonly #values: readonly Computed[];

  constructor(node: DeduplicateRelation, owner: Workspace) {
    const marked = markedField(node.input.output);
    const expiry = node.withinWatermark && marked ? expiryOf(marked) : undefined;
    const time = expiry?.field ?? node.keys.find((key) => key.id === marked?.id);
    this.#node = node;
    this.#marked = marked;
    // A table needs a column.
    this.#values = expiry ? [expiry] : node.keys.length === 0 ? [computed(constant(true, BOOLEAN), "seen")] : [];
    this.name = node.withinWatermark ? "dedupeWithinWatermark" : "dedupe";
    const values = this.#values.map(({ field }) => field);
    const expired = time && ((upToMs: number): string => reachedBy(time, upToMs));
    this.tables = [new StateTable({ keys: node.keys, values, replaces: false, expired }, owner)];
    const advice = "Call withWatermark, then add that column to the keys or use dropDuplicatesWithinWatermark.";
    this.unbounded = time ? undefined : { advice, fromRows: 0 };
  }

  async process([relation]: readonly Relation[], step: Step): Promise<Outcome> {
    const { workspace } = step;
    const { keys, output } = this.#node;
    const [state] = this.tables;
    state.evict(step.watermarkMs);
    const input = await store(workspace, relation);
    if (input.rowCount === 0) return { output: input };
    const { isTimely, lateRows } = await splitLate(input, this.#marked, step);

    const unseen = (items: string, rest: string): string =>
      `(SELECT ${items} FROM ${input.from} WHERE ${isTimely} ${rest}) AS fresh ANTI JOIN ${state.from} AS old ON ${sameKeys(keys, "old", "fresh")}`;
    const values = this.#values.map(({ field, value }) => `${workspace.expression(value)} AS ${columnName(field)}`);
    const isAllKeys = values.length === 0 && output.every(({ id }) => keys.some((key) => key.id === id));
    const firstRows = unseen([...keys.map(columnName), "min(rowid) AS place"].join(", "), "GROUP BY ALL");
    const select = isAllKeys
      ? `SELECT * FROM ${unseen(`DISTINCT ${columnList(keys)}`, "")}`
      : `SELECT ${["*", ...values].join(", ")} FROM ${input.from} WHERE rowid IN (SELECT place FROM ${firstRows})`;
    const fresh = await storeQuery(workspace, output, () => select);
    await state.put(workspace, fresh);
    return { output: rowsFrom(fresh.from, output), lateRows };
  }
}
