import { columnName, physicalType } from "../engine/physical.js";
import type { Workspace } from "../engine/workspace.js";
import type { Field } from "../ir/relation.js";
import { columnList, sameKeys } from "./tables.js";

export interface StateShape {
  readonly keys: readonly Field[];
  readonly values: readonly Field[];
  /** Whether new rows take the place of all older ones with the same keys. If not, rows are only added. */
  readonly replaces: boolean;
  /** SQL for whether a row is to go. What holds for one `upToMs` must hold for every later one. */
  readonly expired?: (upToMs: number) => string;
}

/** Rows that can stand after `FROM`, and have at least the state's columns. */
export interface CountedRows {
  readonly from: string;
  readonly rowCount: number;
}

/** DuckDB does not reuse the room of deleted rows, so a table is rebuilt once they outnumber the living by this many. */
const TOLERATED_DEAD_ROWS = 4096;

/** An operator's state: a table without an index, and what the batch under way has done to it. */
export class StateTable {
  readonly shape: StateShape;
  readonly fields: readonly Field[];
  readonly name: string;
  size = 0;
  /** The rows that this batch wrote. With `evictedUpToMs`, they are all that a checkpoint needs. */
  changes: CountedRows | undefined;
  evictedUpToMs: number | undefined;
  /** Set while the table is as `adopt` found it, with other rows and columns beside the state's. */
  #valid: string | undefined;
  #deadRows = 0;
  #mustEvict = false;

  /** The table lasts as long as `owner`. */
  constructor(shape: StateShape, owner: Workspace) {
    this.shape = shape;
    this.fields = [...shape.keys, ...shape.values];
    this.name = owner.tableName("state");
  }

  /** The rows, for use after `FROM`. Those that have expired in this batch stay until `settle`. */
  get from(): string {
    return this.#valid ? `(SELECT ${columnList(this.fields)} FROM ${this.name} WHERE ${this.#valid})` : this.name;
  }

  /** `rows` is a `SELECT` of the fields, in order. */
  async create(workspace: Workspace, rows?: string): Promise<void> {
    const columns = this.fields.map((field) => `${columnName(field)} ${physicalType(field.type)}`);
    const fill = rows ? `; INSERT INTO ${this.name} ${rows}` : "";
    this.size = await workspace.run(`CREATE OR REPLACE TABLE ${this.name} (${columns.join(", ")})${fill}`);
  }

  /** At most once in a batch. */
  async put(workspace: Workspace, changes: CountedRows): Promise<void> {
    if (changes.rowCount === 0) return;
    if (this.#valid) await this.#rebuild(workspace);
    if (this.shape.replaces && this.size > 0) {
      const isReplaced = sameKeys(this.shape.keys, this.name, "changed");
      await this.#delete(workspace, `USING ${changes.from} AS changed WHERE ${isReplaced}`);
    }
    this.size += await workspace.run(`INSERT INTO ${this.name} SELECT ${columnList(this.fields)} FROM ${changes.from}`);
    this.changes = changes;
  }

  /** Takes note that the operator has replaced the table itself. The state is now the `size` rows that pass `valid`. */
  adopt(valid: string, size: number, changes: CountedRows): void {
    this.#valid = valid;
    this.#deadRows = 0;
    this.size = size;
    this.changes = changes.rowCount > 0 ? changes : undefined;
  }

  /** Has `settle` remove what has expired. `mayFindRows` is false if the operator knows that nothing has. */
  evict(upToMs: number, mayFindRows = true): void {
    if (!this.shape.expired) return;
    this.evictedUpToMs = upToMs;
    this.#mustEvict = mayFindRows;
  }

  /** Ends a batch, once nothing reads the table any more. Returns how many rows were evicted. */
  async settle(workspace: Workspace): Promise<number> {
    const before = this.size;
    if (this.#mustEvict && this.size > 0) {
      const expired = this.shape.expired?.(this.evictedUpToMs as number);
      await this.#delete(workspace, `WHERE (${expired}) AND ${this.#valid ?? "true"}`);
    }
    if (this.#deadRows > this.size + TOLERATED_DEAD_ROWS) await this.#rebuild(workspace);
    this.#mustEvict = false;
    this.changes = undefined;
    return before - this.size;
  }

  async #delete(workspace: Workspace, clauses: string): Promise<void> {
    const count = await workspace.run(`DELETE FROM ${this.name} ${clauses}`);
    this.size -= count;
    this.#deadRows += count;
  }

  async #rebuild(workspace: Workspace): Promise<void> {
    await workspace.run(`CREATE OR REPLACE TABLE ${this.name} AS SELECT * FROM ${this.from}`);
    this.#valid = undefined;
    this.#deadRows = 0;
  }
}
