import { BOOLEAN } from "../../../plan/types.js";
import { columnName, physicalType } from "../../engine/physical.js";
import type { Workspace } from "../../engine/workspace.js";
import { sql } from "../../ir/build.js";
import type { Field, JoinRelation, Relation } from "../../ir/relation.js";
import { inputOf, isOuterSide, joinKeys, SIDES } from "../planning/join-terms.js";
import type { StateTable } from "../state-table.js";
import { rowsFrom, storeQuery } from "../tables.js";
import { type Arrivals, JoinSide } from "./join-side.js";
import type { Outcome, StatefulOperator, Step } from "./operator.js";

/** Joins two streams: each side's new rows meet the other's kept and new ones. */
export class JoinOperator implements StatefulOperator {
  readonly name = "symmetricHashJoin";
  readonly tables: readonly StateTable[];
  readonly meaning: string;
  readonly followsWatermark: boolean;
  readonly unbounded: StatefulOperator["unbounded"];
  readonly #node: JoinRelation;
  readonly #sides: readonly JoinSide[];

  constructor(node: JoinRelation, owner: Workspace) {
    this.#node = node;
    this.#sides = SIDES.map((side) => new JoinSide(node, side, owner));
    this.tables = this.#sides.map(({ state }) => state);
    this.meaning = `${node.type === "cross" ? "inner" : node.type} join`;
    this.followsWatermark = this.#sides.some(({ bound }) => bound);
    const advice = "Call withWatermark on both streams, and bound each one's event time by the other's in the join condition.";
    this.unbounded = this.#sides.every(({ bound }) => bound) ? undefined : { advice, fromRows: 0 };
  }

  /** A kept row may still be emitted, so later operators must not take it for late. */
  outputWatermark(inputMs: number): number {
    return Math.min(inputMs, ...this.#sides.map(({ bound }) => bound?.(inputMs) ?? inputMs));
  }

  async process(inputs: readonly Relation[], step: Step): Promise<Outcome> {
    const { workspace } = step;
    const node = this.#node;
    const arrivals: Arrivals[] = [];
    for (const side of SIDES) arrivals.push(await this.#sides[side].receive(inputs[side], step));
    const matches = await storeQuery(workspace, node.output, () => this.#matches(arrivals, workspace));
    for (const side of SIDES) await this.#sides[side].keep(arrivals[side], matches, step);

    const padded = (from: string, present: readonly Field[]): string => {
      const items = node.output.map((field) =>
        present.some(({ id }) => id === field.id) ? columnName(field) : `CAST(NULL AS ${physicalType(field.type)})`,
      );
      return `SELECT ${items.join(", ")} FROM ${from}`;
    };
    const unmatched = SIDES.filter((side) => isOuterSide(node, side)).flatMap((side) =>
      this.#sides[side].unmatched(arrivals[side]).map((from) => padded(from, inputOf(node, side).output)),
    );
    const output = rowsFrom(`(${[padded(matches.from, node.output), ...unmatched].join(" UNION ALL ")})`, node.output);
    return { output, lateRows: arrivals[0].lateRows + arrivals[1].lateRows };
  }

  async #matches(arrivals: readonly Arrivals[], workspace: Workspace): Promise<string> {
    const node = this.#node;
    const [left, right] = this.#sides;
    // Spark's state takes null keys for equal. In the other kinds of join they have been filtered out by now.
    const keys = node.type === "full" ? joinKeys(node) : [];
    const conditions = node.conditions
      .filter((term) => !this.#sides.some(({ ownConditions }) => ownConditions.includes(term)))
      .map((term) => {
        const [a, b] = keys.find((key) => key.term === term)?.values ?? [];
        return a && b ? { value: sql(BOOLEAN)`${a} IS NOT DISTINCT FROM ${b}` } : term;
      });
    const joined = (leftRows: string, rightRows: string): Promise<string> =>
      workspace.compile({
        ...node,
        type: node.type === "semi" ? "semi" : "inner",
        left: rowsFrom(leftRows, left.state.fields),
        right: rowsFrom(rightRows, right.state.fields),
        conditions,
        output: [...node.output, ...left.identity, ...right.identity],
      });
    const ofNewLeft = await joined(arrivals[0].from, right.all(arrivals[1]));
    return `(${ofNewLeft}) UNION ALL (${await joined(left.state.from, arrivals[1].from)})`;
  }
}
