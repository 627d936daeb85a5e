import { LONG } from "../../../plan/types.js";
import { columnName } from "../../engine/physical.js";
import type { Workspace } from "../../engine/workspace.js";
import { newField } from "../../ir/build.js";
import type { LimitRelation, Relation } from "../../ir/relation.js";
import { StateTable } from "../state-table.js";
import { store, summarize } from "../tables.js";
import type { Outcome, StatefulOperator, Step } from "./operator.js";

/** Lets through the stream's first rows, and remembers how many have passed. */
export class LimitOperator implements StatefulOperator {
  readonly name = "globalLimit";
  readonly tables: readonly StateTable[];
  readonly followsWatermark = false;
  readonly #node: LimitRelation;
  readonly #column = newField("rows", LONG);
  #passed = 0;

  constructor(node: LimitRelation, owner: Workspace) {
    this.#node = node;
    this.tables = [new StateTable({ keys: [], values: [this.#column], replaces: true }, owner)];
  }

  async restored(workspace: Workspace): Promise<void> {
    const [passed = 0] = await summarize(workspace, [`max(${columnName(this.#column)})`], this.tables[0].from);
    this.#passed = passed;
  }

  async process([input]: readonly Relation[], { workspace }: Step): Promise<Outcome> {
    const output = await store(workspace, { ...this.#node, input, count: Math.max(0, this.#node.count - this.#passed) });
    this.#passed += output.rowCount;
    const from = `(SELECT CAST(${this.#passed} AS BIGINT) AS ${columnName(this.#column)})`;
    if (output.rowCount > 0) await this.tables[0].put(workspace, { from, rowCount: 1 });
    return { output };
  }
}
