import type { Backend, CallOptions, CheckpointOptions, Command, ExplainMode, PlanDescription, Result } from "../plan/backend.js";
import { SparkError } from "../plan/errors.js";
import type { Plan } from "../plan/plan.js";
import type { QueryHandle, QuerySpec } from "../plan/streaming.js";
import { SPARK_VERSION } from "../plan/version.js";
import { analyze } from "./analyzer/index.js";
import { Catalog } from "./catalog/catalog.js";
import { setCached } from "./commands/cache.js";
import type { CommandContext } from "./commands/context.js";
import { explain } from "./commands/explain.js";
import { refuseStream } from "./commands/query.js";
import { runSqlCommand } from "./commands/sql.js";
import { createDataFrameView } from "./commands/views.js";
import { write } from "./commands/write.js";
import { Conf, MAX_RESULT_ROWS } from "./conf.js";
import { KeptRows } from "./connectors/kept-rows.js";
import { Engine } from "./engine/engine.js";
import { tooDeep } from "./engine/errors.js";
import { Workspace } from "./engine/workspace.js";
import { isStreaming, schemaOf } from "./ir/walk.js";

/** Runs plans on DuckDB, in this process. */
class EmbeddedBackend implements Backend {
  readonly kind = "embedded";
  readonly version = SPARK_VERSION;
  readonly outlivesClient = false;
  readonly #engine: Engine;
  readonly #conf: Conf;
  readonly #catalog: Catalog;
  readonly #queries = new Set<QueryHandle>();
  /** Actions under way. DuckDB must not be closed under them. */
  readonly #actions = new Map<Promise<unknown>, AbortController>();

  constructor(engine: Engine, conf: Conf) {
    this.#engine = engine;
    this.#conf = conf;
    this.#catalog = new Catalog(conf);
  }

  describe(plan: Plan, options?: CallOptions): Promise<PlanDescription> {
    return this.#act(options, async ({ catalog, workspace }) => {
      const { relation, entriesRead } = await analyze(plan, catalog, workspace);
      const tables = [...new Set(entriesRead.map(({ name }) => name.toLowerCase()))];
      return { schema: schemaOf(relation.output), isStreaming: isStreaming(relation), tables };
    });
  }

  explain(plan: Plan, mode: ExplainMode, options?: CallOptions): Promise<string> {
    return this.#act(options, async ({ catalog, workspace }) =>
      explain((await analyze(plan, catalog, workspace)).relation, mode, workspace),
    );
  }

  run(plan: Plan, options?: CallOptions): Promise<Result> {
    return this.#act(options, async ({ catalog, workspace }) => {
      const relation = refuseStream((await analyze(plan, catalog, workspace)).relation);
      const schema = schemaOf(relation.output);
      const most = this.#conf.maxResultRows();
      const rows = await workspace.collect({ kind: "limit", input: relation, count: most + 1, output: relation.output });
      if (rows.length > most) {
        throw new SparkError(
          "MILLRACE_RESULT_TOO_LARGE",
          `The result has more than ${most} rows. Use limit(), write it to files, or raise ${MAX_RESULT_ROWS}.`,
        );
      }
      return {
        schema,
        rows: async () => rows,
        toArrow: async () => (await import("../plan/arrow.js")).rowsToArrow(schema, rows),
      };
    });
  }

  execute(command: Command, options?: CallOptions): Promise<void> {
    return this.#act(options, async (context) => {
      const { catalog, conf } = context;
      switch (command.kind) {
        case "sql":
          return runSqlCommand(command.plan, context);
        case "createView":
          return createDataFrameView(command, context);
        case "cache":
          return setCached(command, context);
        case "registerUdf":
          return void catalog.functions.set(command.udf.name.toLowerCase(), command.udf);
        case "setConf":
          return conf.set(command.key, command.value);
        case "write":
          return write(command, context);
      }
    });
  }

  checkpoint(plan: Plan, { isEager }: CheckpointOptions, options?: CallOptions): Promise<unknown> {
    return this.#act(options, async ({ catalog, workspace }) => {
      const rows = new KeptRows(refuseStream((await analyze(plan, catalog, workspace)).relation));
      if (isEager) await rows.load(workspace);
      return rows;
    });
  }

  async getConf(key: string): Promise<string | undefined> {
    return this.#conf.get(key);
  }

  async allConf(): Promise<Record<string, string>> {
    return this.#conf.all();
  }

  startQuery(spec: QuerySpec, options?: CallOptions): Promise<QueryHandle> {
    // Functions such as from_json go on giving notices while the query runs, and those are the query's.
    let takeNotice = options?.onNotice;
    return this.#act({ ...options, onNotice: (notice) => takeNotice?.(notice) }, async ({ catalog, workspace }) => {
      const { relation } = await analyze(spec.plan, catalog, workspace);
      if (!isStreaming(relation))
        throw new SparkError(
          "WRITE_STREAM_NOT_ALLOWED",
          "writeStream needs a streaming DataFrame. Use write, or read with readStream.",
        );
      if (spec.name !== undefined && [...this.#queries].some((query) => query.isActive && query.name === spec.name)) {
        throw new SparkError(
          "MILLRACE_QUERY_NAME_IN_USE",
          `Cannot start query with name ${spec.name} as a query with that name is already active in this SparkSession. Stop it, or choose another name.`,
        );
      }
      const { startQuery } = await import("./streaming/index.js");
      const query = await startQuery({ spec, relation, engine: this.#engine, settings: workspace.settings, catalog });
      takeNotice = (notice) => query.post(notice);
      this.#queries.add(query);
      query.subscribe((event) => event.kind === "terminated" && this.#queries.delete(query));
      return query;
    });
  }

  async existingQueries(): Promise<readonly QueryHandle[]> {
    return [];
  }

  async close(): Promise<void> {
    while (this.#actions.size > 0 || [...this.#queries].some((query) => query.isActive)) {
      for (const controller of this.#actions.values()) controller.abort();
      await Promise.allSettled([...this.#actions.keys(), ...[...this.#queries].map((query) => query.stop())]);
    }
    await this.#engine.close();
  }

  #act<T>(options: CallOptions = {}, work: (context: CommandContext) => Promise<T>): Promise<T> {
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    if (options.signal?.aborted) abort();
    options.signal?.addEventListener("abort", abort);
    const action = Workspace.use(this.#engine, this.#conf.settings(), { ...options, signal: controller.signal }, (workspace) =>
      work({ catalog: this.#catalog, conf: this.#conf, workspace }),
    )
      .catch((error) => {
        throw error instanceof RangeError && error.message.includes("call stack") ? tooDeep() : error;
      })
      .finally(() => {
        options.signal?.removeEventListener("abort", abort);
        this.#actions.delete(action);
      });
    this.#actions.set(action, controller);
    return action;
  }
}

export async function openEmbedded(settings: Readonly<Record<string, string>>): Promise<Backend> {
  const conf = new Conf(settings);
  return new EmbeddedBackend(await Engine.open(conf.limits()), conf);
}
