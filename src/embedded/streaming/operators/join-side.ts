import { BOOLEAN, LONG } from "../../../plan/types.js";
import { columnName } from "../../engine/physical.js";
import type { Workspace } from "../../engine/workspace.js";
import { list, newField, sql } from "../../ir/build.js";
import type { Computed, Field, JoinCondition, JoinRelation, Relation } from "../../ir/relation.js";
import { computed, extend, isVolatile } from "../../ir/walk.js";
import { markedField, reachedBy } from "../event-time.js";
import { inputOf, isOuterSide, isOwn, markedKey, rangeBound, type Side } from "../planning/join-terms.js";
import { StateTable } from "../state-table.js";
import { columnList, type Stored, sameKeys, store, storeQuery, where } from "../tables.js";
import { type Step, splitLate } from "./operator.js";

/** One side's share of a batch. */
export interface Arrivals {
  /** The new rows that may match, with the state's columns. */
  readonly from: string;
  readonly input: Stored;
  readonly lateRows: number;
  /** The new rows that fail a condition on this side alone. */
  readonly rejected: string | undefined;
}

/** The rows that one input of a join keeps for the other's later rows. */
export class JoinSide {
  readonly state: StateTable;
  /** The conditions that a row must pass to be kept at all. */
  readonly ownConditions: readonly JoinCondition[];
  /** From the watermark to the time up to which rows are evicted. */
  readonly bound: ((watermarkMs: number) => number) | undefined;
  /** Tell rows apart, on a side that must know which have matched. */
  readonly identity: readonly Field[];
  readonly #fields: readonly Field[];
  readonly #marked: Field | undefined;
  readonly #matched = newField("matched", BOOLEAN);
  readonly #passes: Computed | undefined;
  /** The key to evict by, where that is no plain column. */
  readonly #keyColumns: readonly Computed[];

  constructor(join: JoinRelation, side: Side, owner: Workspace) {
    this.#fields = inputOf(join, side).output;
    this.#marked = markedField(this.#fields);
    this.ownConditions = join.conditions.filter(({ value }) => isOwn(value, join, side) && !isVolatile(value));
    const own = this.ownConditions.map(({ value }) => value);
    this.#passes = own.length ? computed(sql(BOOLEAN)`(${list(own, " AND ")}) IS TRUE`) : undefined;

    const key = markedKey(join)?.values[side];
    const keyField = key?.kind === "column" ? this.#fields.find(({ id }) => id === key.id) : undefined;
    this.#keyColumns = key && !keyField ? [computed(key)] : [];
    const time = key ? (keyField ?? this.#keyColumns[0].field) : this.#marked;
    this.bound = key ? (watermarkMs) => watermarkMs : time && rangeBound(join, side);

    // A semi join is done with a left row once it has matched.
    const isSemi = join.type === "semi" && side === 0;
    const tracksMatches = isSemi || isOuterSide(join, side);
    const expired = (upToMs: number): string =>
      [isSemi && columnName(this.#matched), time && this.bound && reachedBy(time, upToMs)].filter(Boolean).join(" OR ");
    this.identity = tracksMatches ? [newField("batch", LONG), newField("place", LONG)] : [];
    const values = [...this.#fields, ...this.#keyColumns.map(({ field }) => field), ...(tracksMatches ? [this.#matched] : [])];
    this.state = new StateTable(
      { keys: this.identity, values, replaces: tracksMatches, expired: isSemi || this.bound ? expired : undefined },
      owner,
    );
  }

  async receive(relation: Relation, step: Step): Promise<Arrivals> {
    const input = await store(step.workspace, extend(relation, [...this.#keyColumns, ...(this.#passes ? [this.#passes] : [])]));
    const { isTimely, lateRows } = await splitLate(input, this.#marked, step);
    const passes = this.#passes ? columnName(this.#passes.field) : "true";
    const [batch, place] = this.identity.map(columnName);
    const tracking = batch
      ? `, CAST(${step.batchId} AS BIGINT) AS ${batch}, rowid AS ${place}, false AS ${columnName(this.#matched)}`
      : "";
    const from = `(SELECT *${tracking} FROM ${input.from} WHERE ${isTimely} AND ${passes})`;
    return { from, input, lateRows, rejected: this.#passes && where(input.from, `${isTimely} AND NOT ${passes}`) };
  }

  /** The kept rows and the new ones. */
  all(arrivals: Arrivals): string {
    return `(SELECT * FROM ${this.state.from} UNION ALL SELECT ${columnList(this.state.fields)} FROM ${arrivals.from})`;
  }

  /** Adds the new rows to the state, and marks those, old or new, that are among `matches`. */
  async keep(arrivals: Arrivals, matches: Stored, { workspace, watermarkMs }: Step): Promise<void> {
    const { state, identity } = this;
    state.evict(this.bound?.(watermarkMs) ?? 0);
    if (arrivals.input.rowCount + matches.rowCount === 0) return;
    const matched = columnName(this.#matched);
    const flagged = (from: string, join: "SEMI" | "ANTI"): string =>
      `SELECT ${columnList(state.fields.slice(0, -1))}, ${join === "SEMI"} AS ${matched}
       FROM ${from} AS own ${join} JOIN ${matches.from} AS found ON ${sameKeys(identity, "own", "found")}`;
    const select = identity.length
      ? `${flagged(where(this.all(arrivals), `NOT ${matched}`), "SEMI")} UNION ALL ${flagged(arrivals.from, "ANTI")}`
      : `SELECT * FROM ${arrivals.from}`;
    const isWholeInput = identity.length === 0 && arrivals.lateRows === 0 && !this.#passes;
    await state.put(workspace, isWholeInput ? arrivals.input : await storeQuery(workspace, state.fields, () => select));
  }

  /** On an outer side, after `keep`: the rows that now never will match. */
  unmatched({ rejected }: Arrivals): string[] {
    const { from, shape, evictedUpToMs = 0 } = this.state;
    const expired = shape.expired && where(from, `NOT ${columnName(this.#matched)} AND (${shape.expired(evictedUpToMs)})`);
    return [rejected, expired].filter((rows) => rows !== undefined);
  }
}
