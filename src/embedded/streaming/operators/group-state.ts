import type { DatumRow } from "../../../plan/datum.js";
import { type GroupCall, type GroupTimes, groupCaller } from "../../../plan/group-function.js";
import { LONG } from "../../../plan/types.js";
import { columnName } from "../../engine/physical.js";
import type { Workspace } from "../../engine/workspace.js";
import { newField } from "../../ir/build.js";
import type { Field, Relation, StatefulMapRelation } from "../../ir/relation.js";
import { schemaOf } from "../../ir/walk.js";
import { markedField } from "../event-time.js";
import { StateTable } from "../state-table.js";
import { columnList, pagesOf, RowBuffer, rowsFrom, type Stored, sameKeys, store, storeQuery, summarize } from "../tables.js";
import { type Outcome, type StatefulOperator, type Step, splitLate } from "./operator.js";

/** Hands out a table's rows in order, as many at a time as are asked for. */
function cursorOver(workspace: Workspace, table: Stored): (count: number) => Promise<DatumRow[]> {
  const pages = pagesOf(workspace, table);
  let page: DatumRow[] = [];
  let at = 0;
  return async (count) => {
    const rows: DatumRow[] = [];
    while (rows.length < count) {
      if (at === page.length) [page, at] = [(await pages.next()).value, 0];
      rows.push(page[at++]);
    }
    return rows;
  };
}

/** `flatMapGroupsWithState`: calls the user's function for each key that has rows, then for each whose time has run out. */
export class GroupStateOperator implements StatefulOperator {
  readonly name = "flatMapGroupsWithState";
  readonly tables: readonly StateTable[];
  readonly meaning: string;
  readonly followsWatermark: boolean;
  readonly #node: StatefulMapRelation;
  readonly #timeout = newField("timeout", LONG);
  readonly #marked: Field | undefined;
  #firstTimeoutMs: number | undefined;

  constructor(node: StatefulMapRelation, owner: Workspace) {
    const values = [newField("state", node.spec.stateSchema), this.#timeout];
    const expired = (): string => values.map((field) => `${columnName(field)} IS NULL`).join(" AND ");
    this.#node = node;
    this.#marked = node.spec.timeout === "eventTime" ? markedField(node.input.output) : undefined;
    this.tables = [new StateTable({ keys: node.keys, values, replaces: true, expired }, owner)];
    this.meaning = `timeout ${node.spec.timeout}`;
    this.followsWatermark = node.spec.timeout === "eventTime";
  }

  /** The function's rows may have any times. */
  outputWatermark(): undefined {
    return undefined;
  }

  isDue(nowMs: number): boolean {
    return this.#firstTimeoutMs !== undefined && this.#firstTimeoutMs < nowMs;
  }

  restored(workspace: Workspace): Promise<void> {
    return this.#findFirstTimeout(workspace);
  }

  async process([relation]: readonly Relation[], step: Step): Promise<Outcome> {
    const { workspace } = step;
    const node = this.#node;
    const [state] = this.tables;
    const input = await store(workspace, relation);
    const { isTimely, lateRows } = await splitLate(input, this.#marked, step);
    const timely = `(SELECT *, rowid AS place FROM ${input.from} WHERE ${isTimely})`;
    const size = newField("size", LONG);
    const groups = await storeQuery(workspace, [...state.fields, size], () => this.#groups(timely, size, step));
    const inOrder = `SELECT ${columnList(node.rowFields)} FROM ${timely} AS own JOIN (SELECT ${[...node.keys.map(columnName), "first"].join(", ")} FROM ${groups.from}) AS known
      ON ${sameKeys(node.keys, "own", "known")} ORDER BY first, place`;
    const take = cursorOver(workspace, await storeQuery(workspace, node.rowFields, () => inOrder));

    const hasWatermark = node.input.output.some(({ eventTime }) => eventTime);
    const times: GroupTimes = { processingMs: step.timestampMs, watermarkMs: hasWatermark ? step.watermarkMs : undefined };
    const call = groupCaller({
      ...node.spec,
      keySchema: schemaOf(node.keys),
      rowSchema: schemaOf(node.rowFields),
      outputSchema: schemaOf(node.output),
      timeZone: workspace.settings.timeZone,
    });
    const [output, changes] = [await RowBuffer.create(workspace, node.output), await RowBuffer.create(workspace, state.fields)];
    for await (const page of pagesOf(workspace, groups)) {
      for (const group of page) {
        const key = group.slice(0, node.keys.length);
        const [value, timeout, count] = group.slice(node.keys.length);
        const request: GroupCall = { key, rows: await take(Number(count)), value, hasTimedOut: count === 0n, times };
        const result = call(request, (row) => output.add(row));
        const after = [result.value, result.timeoutMs === undefined ? null : BigInt(result.timeoutMs)];
        if (after[0] !== value || after[1] !== timeout) changes.add([...key, ...after]);
      }
    }
    await state.put(workspace, changes.finish());
    state.evict(0, state.changes !== undefined);
    await this.#findFirstTimeout(workspace);
    return { output: rowsFrom(output.finish().from, node.output), lateRows };
  }

  /** Each key to call the function for, with its state. A key that has rows gets a new timeout, so its old one cannot fire. */
  #groups(timely: string, size: Field, { timestampMs, watermarkMs }: Step): string {
    const { keys, spec } = this.#node;
    const [state] = this.tables;
    const ownKeys = keys.map((key) => `own.${columnName(key)}, `).join("");
    const isSame = sameKeys(keys, "own", "old");
    return `WITH own AS (SELECT ${keys.map((key) => `${columnName(key)}, `).join("")} count(*) AS size, min(place) AS first FROM ${timely} GROUP BY ALL HAVING size > 0)
      SELECT ${ownKeys}${columnList(state.shape.values)}, size AS ${columnName(size)}, first FROM own LEFT JOIN ${state.from} AS old ON ${isSame}
      UNION ALL SELECT *, 0, NULL FROM ${state.from} AS old ANTI JOIN own ON ${isSame}
      WHERE ${columnName(this.#timeout)} < ${spec.timeout === "eventTime" ? watermarkMs : timestampMs}
      ORDER BY first NULLS LAST`;
  }

  async #findFirstTimeout(workspace: Workspace): Promise<void> {
    if (this.#node.spec.timeout !== "processingTime") return;
    [this.#firstTimeoutMs] = await summarize(workspace, [`min(${columnName(this.#timeout)})`], this.tables[0].from);
  }
}

/** On a static DataFrame each key is seen once, with no state, and nothing times out. */
export async function runStatefulMapOnce(relation: StatefulMapRelation, workspace: Workspace): Promise<Relation> {
  const operator = new GroupStateOperator(relation, workspace);
  await operator.tables[0].create(workspace);
  const step = { batchId: 0, timestampMs: Date.now(), workspace, lateMs: 0, watermarkMs: 0 };
  return (await operator.process([relation.input], step)).output;
}
