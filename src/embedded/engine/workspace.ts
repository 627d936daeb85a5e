import { mkdir, mkdtemp, rm } from "node:fs/promises";
import path from "node:path";
import duckdb, { type Connection, type Result } from "@duckdb/node-bindings";
import type { CallOptions } from "../../plan/backend.js";
import type { Datum, DatumRow } from "../../plan/datum.js";
import { cancelled, internalError } from "../../plan/errors.js";
import type { Notice } from "../../plan/streaming.js";
import { type DataType, sqlString } from "../../plan/types.js";
import { type CompileContext, compileExpression } from "../compiler/expression.js";
import { literalSql } from "../compiler/literal.js";
import { withoutRejectedPartitions } from "../compiler/partitions.js";
import { prune } from "../compiler/prune.js";
import { compileRelation, scansOf } from "../compiler/relation.js";
import type { Scan } from "../connectors/connector.js";
import { nextId } from "../ir/build.js";
import type { Relation, ScanRelation } from "../ir/relation.js";
import type { Script, Typed } from "../ir/typed.js";
import type { Settings } from "../settings.js";
import type { Engine } from "./engine.js";
import { translateError } from "./errors.js";
import { physicalType } from "./physical.js";
import { CHUNK_ROWS, hasLayout, logicalType, readVector, writeVector } from "./vectors.js";

const INTERRUPT_REPEAT_MS = 10;
const PROGRESS_POLL_MS = 200;

export interface WorkspaceOptions extends CallOptions {
  /** SQL for `current_timestamp()`. By default, the moment at which the workspace was opened. */
  readonly currentTime?: string;
}

/**
 * One DuckDB connection, and all that its statements need for a while: scripts, tables and scratch files. An action has one,
 * and so has a streaming query or one of its batches. Await each call before the next. Failures are `SparkError`s.
 */
export class Workspace {
  readonly engine: Engine;
  readonly settings: Settings;
  readonly options: WorkspaceOptions;
  readonly #connection: Connection;
  readonly #cleanUps: (() => unknown)[] = [];
  readonly #scriptCalls = new Map<Script, { readonly functionName: string; readonly id: number }>();
  readonly #scans = new Set<Scan>();
  readonly #currentTime: string;
  #scratch: Promise<string> | undefined;

  private constructor(engine: Engine, connection: Connection, settings: Settings, options: WorkspaceOptions) {
    this.engine = engine;
    this.settings = settings;
    this.options = options;
    this.#connection = connection;
    this.#currentTime = options.currentTime ?? literalSql(BigInt(Date.now()) * 1000n, { kind: "timestamp" });
  }

  static async open(engine: Engine, settings: Settings, options: WorkspaceOptions = {}): Promise<Workspace> {
    const connection = await engine.connect();
    // DuckDB measures progress only for a connection that has its bar on.
    if (options.onProgress)
      await duckdb.query(connection, "SET enable_progress_bar_print = false; SET enable_progress_bar = true");
    return new Workspace(engine, connection, settings, options);
  }

  /** Opens one, lends it to `work` and closes it. */
  static async use<T>(
    engine: Engine,
    settings: Settings,
    options: WorkspaceOptions,
    work: (workspace: Workspace) => Promise<T>,
  ): Promise<T> {
    const workspace = await Workspace.open(engine, settings, options);
    try {
      return await work(workspace);
    } finally {
      await workspace.close();
    }
  }

  /** A `SELECT` of the relation's output, in order, with each column called `c<id>`. Compile before any `BEGIN`. */
  async compile(relation: Relation): Promise<string> {
    // Not `collect`, which would forget the scans of a recovery that is under way.
    const evaluate = async (query: Relation): Promise<DatumRow[]> => this.rows(await this.compile(query), typesOf(query));
    const pruned = await withoutRejectedPartitions(prune(relation), { settings: this.settings, evaluate });
    const selects = new Map<ScanRelation, string>();
    for (const leaf of scansOf(pruned)) {
      this.#scans.add(leaf.scan);
      selects.set(leaf, await leaf.scan.select(leaf.positions, this));
    }
    return compileRelation(pruned, this.#context(selects));
  }

  /** SQL for one expression that has no subquery over a scan. */
  expression(value: Typed): string {
    return compileExpression(value, this.#context(new Map()));
  }

  /** Runs `work`, which compiles and runs statements, again for as long as a scan that it read offers a more careful way. */
  async withRecovery<T>(work: () => Promise<T>): Promise<T> {
    for (;;) {
      this.#scans.clear();
      try {
        return await work();
      } catch (error) {
        if (this.options.signal?.aborted || ![...this.#scans].filter((scan) => scan.recover?.(error)).length) throw error;
      }
    }
  }

  /** Runs one or more statements, and returns how many rows the last one inserted, deleted, updated or copied. */
  async run(statements: string): Promise<number> {
    const result = await this.#query(statements);
    const counted = duckdb.column_count(result) === 1 && duckdb.column_name(result, 0) === "Count";
    return counted ? Number(readRows(result, [{ kind: "long" }])[0]?.[0] ?? 0) : 0;
  }

  /** The rows of a query whose columns have the physical form of these types. */
  async rows(query: string, types: readonly DataType[]): Promise<DatumRow[]> {
    return readRows(await this.#query(query), types);
  }

  /** All rows of a relation. */
  collect(relation: Relation): Promise<DatumRow[]> {
    return this.withRecovery(async () => this.rows(await this.compile(relation), typesOf(relation)));
  }

  /** A fresh table name. The table, if it exists by then, is dropped when the workspace closes. */
  tableName(purpose: string): string {
    const name = `${purpose}_${nextId()}`;
    this.onClose(() => duckdb.query(this.#connection, `DROP TABLE IF EXISTS ${name}`));
    return name;
  }

  /** Puts rows into a fresh table with the columns `f0`, `f1` and so on. */
  async store(types: readonly DataType[], rows: readonly DatumRow[]): Promise<string> {
    const table = this.tableName("local");
    await this.run(`CREATE TABLE ${table} (${types.map((type, i) => `f${i} ${physicalType(type)}`).join(", ")})`);
    this.append(table, types, rows);
    return table;
  }

  append(table: string, types: readonly DataType[], rows: readonly DatumRow[]): void {
    const appender = duckdb.appender_create(this.#connection, null, table);
    try {
      const chunk = duckdb.create_data_chunk(types.map(logicalType));
      for (let start = 0; start < rows.length; start += CHUNK_ROWS) {
        const slice = rows.slice(start, start + CHUNK_ROWS);
        duckdb.data_chunk_reset(chunk);
        duckdb.data_chunk_set_size(chunk, slice.length);
        for (const [i, type] of types.entries()) {
          const column = slice.map((row) => row[i]);
          writeVector(duckdb.data_chunk_get_vector(chunk, i), type, column);
        }
        duckdb.append_data_chunk(appender, chunk);
      }
    } finally {
      duckdb.appender_close_sync(appender);
    }
  }

  /** A private local folder that is removed when the workspace closes. */
  scratchFolder(): Promise<string> {
    this.#scratch ??= (async () => {
      await mkdir(this.engine.folder, { recursive: true, mode: 0o700 });
      const folder = await mkdtemp(path.join(this.engine.folder, "scratch-"));
      this.onClose(() => rm(folder, { recursive: true, force: true }));
      return folder;
    })();
    return this.#scratch;
  }

  notify(notice: Notice): void {
    this.options.onNotice?.(notice);
  }

  /** Clean-ups run newest first. */
  onClose(cleanUp: () => unknown): void {
    this.#cleanUps.push(cleanUp);
  }

  /** No transaction may be open. */
  async close(): Promise<void> {
    try {
      while (this.#cleanUps.length) await this.#cleanUps.pop()?.();
    } finally {
      for (const { id } of this.#scriptCalls.values()) this.engine.scripts.release(id);
      this.engine.giveBack(this.#connection);
    }
  }

  #context(selects: ReadonlyMap<ScanRelation, string>): CompileContext {
    const context: CompileContext = {
      currentTime: this.#currentTime,
      scan: (leaf) => selects.get(leaf) as string,
      subquery: (relation) => compileRelation(relation, context),
      script: (script) => {
        const call = this.#scriptCalls.get(script) ?? this.engine.scripts.bind(script);
        this.#scriptCalls.set(script, call);
        return call;
      },
    };
    return context;
  }

  async #query(text: string): Promise<Result> {
    const { signal, onProgress } = this.options;
    if (signal?.aborted) throw cancelled();
    const timers: NodeJS.Timeout[] = [];
    // An interrupt that comes before DuckDB has begun is lost, so it is repeated.
    const interrupt = (): void => void timers.push(setInterval(() => duckdb.interrupt(this.#connection), INTERRUPT_REPEAT_MS));
    signal?.addEventListener("abort", interrupt, { once: true });
    if (onProgress) timers.push(setInterval(() => this.#reportProgress(onProgress), PROGRESS_POLL_MS));
    try {
      return await duckdb.query(this.#connection, text);
    } catch (error) {
      if (signal?.aborted) throw cancelled();
      throw this.engine.scripts.failureIn((error as Error).message) ?? translateError(error as Error);
    } finally {
      signal?.removeEventListener("abort", interrupt);
      for (const timer of timers) clearInterval(timer);
    }
  }

  #reportProgress(onProgress: (fraction: number) => void): void {
    const { percentage } = duckdb.query_progress(this.#connection);
    onProgress(percentage > 0 ? percentage / 100 : 0);
  }
}

function typesOf({ output }: Relation): DataType[] {
  return output.map(({ type }) => type);
}

function readRows(result: Result, types: readonly DataType[]): DatumRow[] {
  types.forEach((type, i) => {
    if (!hasLayout(duckdb.column_logical_type(result, i), type))
      throw internalError(`Column ${i + 1} is not the ${sqlString(type)} it should be.`);
  });
  const rows: Datum[][] = [];
  for (let c = 0, chunks = duckdb.result_chunk_count(result); c < chunks; c++) {
    const chunk = duckdb.result_get_chunk(result, c);
    const count = duckdb.data_chunk_get_size(chunk);
    const columns = types.map((type, i) => readVector(duckdb.data_chunk_get_vector(chunk, i), type, count));
    for (let r = 0; r < count; r++) rows.push(columns.map((column) => column[r]));
    // Keeps the chunk, whose memory the vectors point into, from being collected while they are read.
    duckdb.data_chunk_reset(chunk);
  }
  return rows;
}
