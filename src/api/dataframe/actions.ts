import type { Table } from "apache-arrow";
import type { ExplainMode } from "../../plan/backend.js";
import type { Plan } from "../../plan/plan.js";
import { toUserValue } from "../../plan/values.js";
import { callback, choice, flag, integer, keywords, text } from "../arguments.js";
import { CORE, PLAN } from "../internals.js";
import { DataFrameWriter } from "../io/writer.js";
import type { SessionCore } from "../session/core.js";
import type { Engine } from "../session/engine.js";
import { abortable, currentCallback, runCallback } from "../session/lanes.js";
import type { SparkSession } from "../session/session.js";
import { DataStreamWriter } from "../streaming/writer.js";
import { publicSchema, type StructType } from "../types/data-types.js";
import { aggregate, COUNT_ROWS, limit } from "./plans.js";
import { DEFAULT_LAYOUT, showText } from "./show.js";

/** One row: a plain object keyed by column name. */
export type Row = Record<string, unknown>;

/** How `show` lays a table out. */
export interface ShowOptions {
  /** The most rows to print: 20. */
  readonly n?: number;
  /** The most characters in a cell: true is 20, false is all. */
  readonly truncate?: boolean | number;
  /** Prints a line for each value instead of a table. */
  readonly vertical?: boolean;
}

/** How much `explain` prints. */
export interface ExplainOptions {
  /** True is the mode `extended`. */
  readonly extended?: boolean | ExplainMode;
  /** `simple` unless given. */
  readonly mode?: ExplainMode;
}

const EXPLAIN_MODES: readonly ExplainMode[] = ["simple", "extended", "codegen", "cost", "formatted"];

export async function collectRows<T = Row>(engine: Engine, plan: Plan): Promise<T[]> {
  const result = await engine.run(plan);
  const decode = toUserValue(result.schema);
  return (await result.rows()).map((row) => decode(row) as T);
}

/** The half of a DataFrame that talks to the engine. Actions run in the order they were called, awaited or not. */
export abstract class DataFrameActions {
  /** @internal */
  readonly [CORE]: SessionCore;
  /** @internal */
  readonly [PLAN]: Plan;

  /** Get a DataFrame from a `SparkSession`. */
  constructor(...notForUsers: never);
  /** @internal */
  constructor(core: SessionCore, plan: Plan);
  constructor(core: SessionCore, plan: Plan) {
    this[CORE] = core;
    this[PLAN] = plan;
  }

  /** The session that this DataFrame belongs to. */
  get sparkSession(): SparkSession {
    return this[CORE].session;
  }

  /** Saves the rows to files or a table. */
  get write(): DataFrameWriter {
    return new DataFrameWriter(this[CORE], this[PLAN]);
  }

  /** Starts a streaming query that writes this streaming DataFrame to a sink. */
  get writeStream(): DataStreamWriter {
    return new DataStreamWriter(this[CORE], this[PLAN]);
  }

  /** The names and types of the columns. */
  schema(): Promise<StructType> {
    return this.#withSchema((schema) => schema);
  }

  /** The names of the columns. */
  columns(): Promise<string[]> {
    return this.#withSchema((schema) => schema.names);
  }

  /** The name and the type of each column, as text. */
  dtypes(): Promise<[string, string][]> {
    return this.#withSchema((schema) => schema.fields.map((field) => [field.name, field.dataType.simpleString()]));
  }

  /** Whether it reads a stream, and so must be run with `writeStream`. */
  isStreaming(): Promise<boolean> {
    return this.#act((engine) => engine.isStreaming(this[PLAN]));
  }

  /** Prints the schema as a tree, down to `level` levels. */
  printSchema(level?: number): Promise<void> {
    return this.#withSchema((schema, engine) => engine.caller.print(`${schema.treeString(level)}\n`));
  }

  /** Prints how the rows will be computed. */
  explain(mode?: boolean | ExplainMode | ExplainOptions): Promise<void> {
    const given = keywords<ExplainOptions>("explain", ["extended", "mode"], [mode]);
    const asked = given.mode ?? (given.extended === true ? "extended" : given.extended || "simple");
    const chosen = choice(asked, "The mode of explain", EXPLAIN_MODES);
    return this.#act(async (engine) => {
      engine.caller.print(`${await engine.backend.explain(await engine.prepare(this[PLAN]), chosen, engine.options)}\n`);
    });
  }

  /** Prints the first `n` rows as a table: `show(5)`, `show(false)`, `show({ truncate: 40, vertical: true })`. */
  show(
    n?: number | boolean | ShowOptions,
    truncate?: boolean | number | ShowOptions,
    vertical?: boolean | ShowOptions,
  ): Promise<void>;
  show(...args: unknown[]): Promise<void> {
    const given = keywords<ShowOptions>(
      "show",
      ["n", "truncate", "vertical"],
      typeof args[0] === "boolean" ? [undefined, ...args] : args,
    );
    const { n = DEFAULT_LAYOUT.rows, truncate = true, vertical = false } = given;
    const layout = {
      rows: n === Number.POSITIVE_INFINITY ? n : Math.max(integer(n, "The number of rows"), 0),
      width: typeof truncate === "boolean" ? Number(truncate) * DEFAULT_LAYOUT.width : integer(truncate, "truncate"),
      vertical: flag(vertical, "vertical"),
    };
    return this.#act(async (engine) => engine.caller.print(await showText(engine, this[PLAN], layout)));
  }

  /** All rows, as plain objects. Of columns that share a name, the last is kept. */
  collect<T = Row>(): Promise<T[]> {
    return this.#collect(this[PLAN]);
  }

  /** Scala's other name for `collect`. */
  collectAsList<T = Row>(): Promise<T[]> {
    return this.collect();
  }

  /** The first `num` rows. */
  take<T = Row>(num: number): Promise<T[]> {
    return this.#collect(limit(this[PLAN], num));
  }

  /** Scala's other name for `take`. */
  takeAsList<T = Row>(num: number): Promise<T[]> {
    return this.take(num);
  }

  /** The last `num` rows. */
  tail<T = Row>(num: number): Promise<T[]> {
    return this.#collect(limit(this[PLAN], num, "tail"));
  }

  /** The first row, or null if there is none. */
  first<T = Row>(): Promise<T | null> {
    return this.#act(async (engine) => (await collectRows<T>(engine, limit(this[PLAN], 1)))[0] ?? null);
  }

  /** The first row or null; with `n`, an array of the first `n` rows. */
  head<T = Row>(): Promise<T | null>;
  head<T = Row>(n: number): Promise<T[]>;
  head(n?: number): Promise<unknown> {
    return n === undefined ? this.first() : this.take(n);
  }

  /** The number of rows. */
  count(): Promise<number> {
    return this.#act(async (engine) => Number((await engine.rows(aggregate(this[PLAN], [COUNT_ROWS])))[0][0]));
  }

  /** Whether there are no rows. */
  isEmpty(): Promise<boolean> {
    return this.#act(async (engine) => (await engine.rows(limit(this[PLAN], 1))).length === 0);
  }

  /** All rows as an Apache Arrow table, in which timestamps keep their microseconds. */
  toArrow(): Promise<Table> {
    return this.#act(async (engine) => (await engine.run(this[PLAN])).toArrow());
  }

  /** The rows, for `for await`. They are fetched together, as by `collect`. */
  toLocalIterator<T = Row>(): AsyncIterableIterator<T> {
    const rows = this.collect<T>();
    return (async function* iterate(): AsyncIterableIterator<T> {
      yield* await rows;
    })();
  }

  /** Calls a function with each row, in this process, and awaits what it returns. */
  foreach<T = Row>(fn: (row: T) => unknown): Promise<void> {
    callback(fn, "The argument of foreach");
    return this.foreachPartition<T>(async (rows) => {
      for (const row of rows) await fn(row);
    });
  }

  /** Calls a function once, in this process, with all rows. */
  foreachPartition<T = Row>(fn: (rows: T[]) => unknown): Promise<void> {
    callback(fn, "The argument of foreachPartition");
    return this.#act(async (engine) => {
      const rows = await collectRows<T>(engine, this[PLAN]);
      await abortable(
        runCallback(engine.caller, currentCallback()?.owner, () => fn(rows)),
        engine.caller.signal,
      );
    });
  }

  /** Names this DataFrame for SQL, until the session ends. Fails if the name is taken. */
  createTempView(name: string): Promise<void> {
    return this.#createView(name, false, false);
  }

  /** Names this DataFrame for SQL, until the session ends. */
  createOrReplaceTempView(name: string): Promise<void> {
    return this.#createView(name, true, false);
  }

  /** The old name of `createOrReplaceTempView`. */
  registerTempTable(name: string): Promise<void> {
    return this.createOrReplaceTempView(name);
  }

  /** Names this DataFrame `global_temp.name` for SQL. Fails if the name is taken. */
  createGlobalTempView(name: string): Promise<void> {
    return this.#createView(name, false, true);
  }

  /** Names this DataFrame `global_temp.name` for SQL. */
  createOrReplaceGlobalTempView(name: string): Promise<void> {
    return this.#createView(name, true, true);
  }

  #act<T>(work: (engine: Engine) => Promise<T>): Promise<T> {
    return this[CORE].actOn(this[PLAN], work);
  }

  #collect<T>(plan: Plan): Promise<T[]> {
    return this.#act((engine) => collectRows<T>(engine, plan));
  }

  #withSchema<T>(use: (schema: StructType, engine: Engine) => T): Promise<T> {
    return this.#act(async (engine) => use(publicSchema(await engine.fields(this[PLAN])), engine));
  }

  #createView(name: string, replace: boolean, global: boolean): Promise<void> {
    text(name, "The view's name");
    return this.#act((engine) => engine.execute({ kind: "createView", name, plan: this[PLAN], replace, global }));
  }
}
