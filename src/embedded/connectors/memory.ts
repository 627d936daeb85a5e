/** The memory sink: a table named after the query. One statement writes each batch, so a reader sees all of it or none. */
import { SparkError } from "../../plan/errors.js";
import { wholeOption } from "../../plan/options.js";
import { columnName, physicalType } from "../engine/physical.js";
import { Workspace } from "../engine/workspace.js";
import { nextId } from "../ir/build.js";
import type { Relation } from "../ir/relation.js";
import type { Connector, SinkContext, StreamSink } from "./connector.js";
import { selectPositions } from "./local.js";

class MemorySink implements StreamSink {
  readonly description = "MemorySink";
  readonly table = `memory_${nextId()}`;
  readonly #context: SinkContext;
  readonly #maxRows: number | undefined;
  /** The running query and the catalog. The table is dropped when neither has it. */
  #holders = 2;
  #size = 0;
  #dropped = 0;

  constructor(context: SinkContext) {
    this.#context = context;
    this.#maxRows = wholeOption(context.options, "maxRows", 1);
  }

  async addBatch(_: number, rows: Relation, workspace: Workspace): Promise<number> {
    const isComplete = this.#context.outputMode === "complete";
    const columns = rows.output.map((field, i) => `${columnName(field)} AS f${i}`).join(", ") || "true AS f0";
    const write = (head: string): Promise<number> =>
      workspace.withRecovery(async () => workspace.run(`${head} SELECT ${columns} FROM (${await workspace.compile(rows)})`));
    const replace = `CREATE OR REPLACE TABLE ${this.table} AS`;
    if (this.#maxRows === undefined) return write(isComplete ? replace : `INSERT INTO ${this.table}`);

    const staged = workspace.tableName("staged");
    const count = await write(`CREATE TABLE ${staged} AS`);
    const surplus = Math.max(0, (isComplete ? 0 : this.#size) + count - this.#maxRows);
    // A complete result has no older rows; if it is sorted, its first are those that matter.
    if (isComplete) await workspace.run(`${replace} FROM ${staged} LIMIT ${this.#maxRows}`);
    else if (surplus === 0) await workspace.run(`INSERT INTO ${this.table} FROM ${staged}`);
    else await workspace.run(`${replace} FROM (FROM ${this.table} UNION ALL FROM ${staged}) OFFSET ${surplus}`);
    this.#size += count - surplus;
    this.#dropped = isComplete ? surplus : this.#dropped + surplus;
    this.#report(isComplete);
    return count;
  }

  /** Each holder calls it once. */
  async close(): Promise<void> {
    if (--this.#holders > 0) return;
    const { engine, settings } = this.#context.workspace;
    await Workspace.use(engine, settings, {}, (workspace) => workspace.run(`DROP TABLE ${this.table}`));
  }

  #report(isComplete: boolean): void {
    const [kept, dropped] = [this.#maxRows, this.#dropped].map((count) => count?.toLocaleString("en-US"));
    const message = `The table keeps only the ${isComplete ? "first" : "newest"} ${kept} rows (maxRows) and has dropped ${dropped}.`;
    if (this.#dropped > 0) this.#context.notify({ code: "ROWS_DROPPED", level: "info", message, rowCount: this.#dropped });
    else this.#context.withdraw("ROWS_DROPPED");
  }
}

export const memoryConnector: Connector = {
  allowsTemporaryCheckpoint: true,
  async writeStream(context) {
    const { queryName, schema, catalog, workspace } = context;
    if (!queryName)
      throw new SparkError("_LEGACY_ERROR_TEMP_1296", "queryName must be specified for memory sink: it names the table.");
    if (context.lastPlannedBatch !== undefined && context.outputMode !== "complete") {
      throw new SparkError(
        "_LEGACY_ERROR_TEMP_1299",
        `This query does not support recovering from checkpoint location ${context.checkpoint}: outside complete mode, the memory table would lack its earlier rows. Leave out checkpointLocation, choose a new one, or write to files.`,
      );
    }
    const sink = new MemorySink(context);
    const columns = schema.fields.map(({ type }, i) => `f${i} ${physicalType(type)}`).join(", ") || "f0 BOOLEAN";
    await workspace.run(`CREATE TABLE ${sink.table} (${columns})`);
    catalog.putRows(queryName, {
      schema,
      description: `MemoryTable ${queryName}`,
      select: async (positions) => selectPositions(sink.table, positions),
      // It fails only if the session has stopped, which frees the table too.
      release: () => void sink.close().catch(() => {}),
    });
    return sink;
  },
};
