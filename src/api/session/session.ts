import type { Table } from "apache-arrow";
import { SparkError } from "../../plan/errors.js";
import type { SqlText } from "../../plan/plan.js";
import { structOf } from "../../plan/types.js";
import { SPARK_VERSION } from "../../plan/version.js";
import { isCommand } from "../../sql/index.js";
import { entries, keyword, keywords, long, text, withOptionalCall, wrongArgument } from "../arguments.js";
import { DataFrame } from "../dataframe/dataframe.js";
import { type ColumnOrLiteral, valueExpression } from "../expressions.js";
import { CORE, INSPECT } from "../internals.js";
import { DataFrameReader, DataStreamReader } from "../io/reader.js";
import { StreamingQueryManager } from "../streaming/manager.js";
import { QueryRegistry } from "../streaming/registry.js";
import { UDFRegistration } from "../udf.js";
import { SparkSessionBuilder } from "./builder.js";
import { Catalog } from "./catalog.js";
import { RuntimeConfig } from "./conf.js";
import { SparkContext } from "./context.js";
import { REMOTE, SessionCore, type Settings } from "./core.js";
import { awaitCommand } from "./engine.js";
import { currentCallback, currentCaller, ignore } from "./lanes.js";
import { type LocalSchema, localPlan } from "./local-data.js";

/** Values for the `?` markers of a SQL text in order, or for its `:name` markers by name. */
export type SqlArguments = readonly ColumnOrLiteral[] | Readonly<Record<string, ColumnOrLiteral>>;

/** The arguments of `range`, by name. */
export interface RangeOptions {
  readonly start?: number | bigint;
  readonly end?: number | bigint;
  readonly step?: number | bigint;
  readonly numPartitions?: number;
}

let active: SparkSession | undefined;

/** Makes a session the active one. Its back end opens on first use, with the settings of that moment. */
export function lazySession(settings: () => Settings): SparkSession {
  active = new SparkSession(settings);
  return active;
}

function reconfigure(session: SparkSession, settings: Settings): Promise<SparkSession> {
  const core = session[CORE];
  if (!core.hasStarted) core.startWith(settings);
  return core.act(async (engine) => {
    const { [REMOTE]: remote, ...others } = settings;
    if (remote !== undefined && remote !== core.settings[REMOTE]) {
      throw new SparkError(
        "SESSION_ALREADY_EXIST",
        "The active session runs elsewhere. Stop it first, or use create() for a second one.",
      );
    }
    for (const [key, value] of Object.entries(others)) {
      if ((await engine.backend.getConf(key)) === value) continue;
      await engine.execute({ kind: "setConf", key, value }).catch((error) => {
        if (!(error instanceof SparkError && error.errorClass.startsWith("CANNOT_MODIFY"))) throw error;
        engine.caller.notify({
          code: "SETTING_IGNORED",
          level: "warning",
          message: `${key} has no effect, because the session has already started.`,
        });
      });
    }
    return session;
  });
}

function openSession(settings: Settings, reuse: boolean): Promise<SparkSession> {
  if (reuse && active) return reconfigure(active, settings);
  const session = new SparkSession(() => settings);
  active ??= session;
  const opened = session[CORE]
    .enqueue(() => session)
    .catch((error) => {
      if (active === session) active = undefined;
      throw error;
    });
  return currentCaller().track(opened);
}

function sqlArguments(args: SqlArguments): SqlText["args"] {
  if (Array.isArray(args)) return args.map((value) => valueExpression(value, "A SQL argument"));
  const named = entries(args as Record<string, unknown>, "The SQL arguments");
  return Object.fromEntries(named.map(([name, value]) => [name, valueExpression(value, `:${name}`)]));
}

/** The way in to DataFrames, SQL and streams. It carries out calls in the order they were made, awaited or not. */
export class SparkSession {
  /** @internal */
  readonly [CORE]: SessionCore;
  /** The session's settings. */
  readonly conf: RuntimeConfig;
  /** Registers TypeScript functions for SQL. */
  readonly udf: UDFRegistration;
  /** The session's streaming queries. */
  readonly streams: StreamingQueryManager;
  /** The session's tables, views and functions. */
  readonly catalog: Catalog;
  /** Only for `setLogLevel`, which most jobs begin with. */
  readonly sparkContext: SparkContext = new SparkContext();

  /** Use `SparkSession.builder()`. */
  constructor(...notForUsers: never);
  /** @internal */
  constructor(settings: () => Record<string, string>);
  constructor(settings: () => Record<string, string>) {
    const core: SessionCore = new SessionCore(this, settings, new QueryRegistry(), (plan) => new DataFrame(core, plan));
    this[CORE] = core;
    this.conf = new RuntimeConfig(core);
    this.udf = new UDFRegistration(core);
    this.streams = new StreamingQueryManager(core);
    this.catalog = new Catalog(core);
  }

  /** Starts making a session: `await SparkSession.builder().appName("demo").getOrCreate()`. The parentheses are optional. */
  static get builder(): SparkSessionBuilder & (() => SparkSessionBuilder) {
    return withOptionalCall(new SparkSessionBuilder(openSession));
  }

  /** The session that `getOrCreate` would give, or null. */
  static getActiveSession(): SparkSession | null {
    return active ?? null;
  }

  /** The active session. Throws if there is none. */
  static active(): SparkSession {
    if (!active)
      throw new SparkError(
        "NO_ACTIVE_OR_DEFAULT_SESSION",
        "There is no session. Make one with SparkSession.builder().getOrCreate().",
      );
    return active;
  }

  /** The version of Spark that it runs on, or whose answers it gives. */
  get version(): string {
    const { backend, settings } = this[CORE];
    if (backend || !settings[REMOTE]) return backend?.version ?? SPARK_VERSION;
    throw new SparkError("MILLRACE_INVALID_CALL", "The server's version is not known yet. Await any action first.");
  }

  /** Reads files and tables as they are now. */
  get read(): DataFrameReader {
    return new DataFrameReader(this[CORE]);
  }

  /** Reads a source as it grows. */
  get readStream(): DataStreamReader {
    return new DataStreamReader(this[CORE]);
  }

  /** A DataFrame with no columns and no rows. */
  get emptyDataFrame(): DataFrame {
    return this[CORE].frame({ kind: "local", schema: structOf([]), rows: [] });
  }

  /**
   * The result of a SQL statement. A command, such as `CREATE` or `INSERT`, runs now; await `.collect()` to wait for it.
   * `args` fills `:name` or `?` markers, and its strings stay values.
   */
  sql(sqlText: string, args?: SqlArguments): DataFrame {
    const core = this[CORE];
    const values = args && sqlArguments(args);
    const plan: SqlText = { kind: "sql", text: text(sqlText, "The SQL text"), ...(values && { args: values }) };
    if (isCommand(sqlText)) {
      const outcome = core.enqueue(async (engine) => {
        // Only the arguments are prepared, through a copy: the plan itself waits for this very call.
        await engine.prepare({ ...plan });
        await engine.backend.execute({ kind: "sql", plan }, engine.options);
      });
      awaitCommand(plan, outcome, currentCaller().track(outcome.then(ignore)));
    }
    return core.frame(plan);
  }

  /** A table or a view, by name. */
  table(tableName: string): DataFrame {
    return this.read.table(tableName);
  }

  /** The column `id`, counting from `start` up to but not including `end`. With one number, from 0 to that. */
  range(
    start: number | bigint | RangeOptions,
    end?: number | bigint | RangeOptions,
    step?: number | bigint | RangeOptions,
    numPartitions?: number,
  ): DataFrame;
  range(...args: unknown[]): DataFrame {
    const given = keywords<RangeOptions>("range", ["start", "end", "step", "numPartitions"], args);
    const [start, end] = given.end === undefined ? [0, given.start] : [given.start ?? 0, given.end];
    const step = long(given.step ?? 1, "The step");
    if (step === 0n) throw wrongArgument("The step", "above or below 0", given.step);
    return this[CORE].frame({ kind: "range", start: long(start, "The start"), end: long(end, "The end"), step });
  }

  /** Makes a DataFrame of objects, arrays, an RDD or an Arrow table. `schema` is a `StructType`, DDL text or column names; types not given are inferred. */
  createDataFrame(data: Iterable<unknown> | Table, schema?: LocalSchema | { readonly schema?: LocalSchema }): DataFrame {
    return this[CORE].frame(localPlan(data, keyword<LocalSchema>("createDataFrame", "schema", schema)));
  }

  /** Another session with the settings that this one began with, and its own views, functions and queries. */
  newSession(): SparkSession {
    const { settings } = this[CORE];
    return new SparkSession(() => settings);
  }

  /** Stops every query and frees the engine, so that the process can exit. */
  stop(): Promise<void> {
    const core = this[CORE];
    if (active === this) active = undefined;
    // A sink's function cannot wait for its own query to end.
    const isInSink = currentCallback()?.owner !== undefined;
    return core.inTurn(() => (isInSink ? void core.close().catch(ignore) : core.close()));
  }

  /** The same as `stop`. */
  close(): Promise<void> {
    return this.stop();
  }

  /** @internal */
  [INSPECT](): string {
    return `SparkSession<${this[CORE].settings[REMOTE] ? "Spark Connect" : "embedded"}>`;
  }
}
