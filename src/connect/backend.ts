import type { Backend, CallOptions, CheckpointOptions, Command, ExplainMode, PlanDescription, Result } from "../plan/backend.js";
import type { Plan } from "../plan/plan.js";
import type { Notice, QueryHandle, QuerySpec } from "../plan/streaming.js";
import type { StructType } from "../plan/types.js";
import { within } from "../plan/within.js";
import { BatchMailbox, clientSinkOf } from "./bridge/batches.js";
import { whenPythonStarts } from "./bridge/python.js";
import { udfFunction } from "./bridge/udf.js";
import { Checkpoints } from "./checkpoints.js";
import { RemoteConf } from "./conf.js";
import { encodeStart, encodeWrite } from "./encode/commands.js";
import { encodeUdf } from "./encode/expressions.js";
import type { PlanEncoder } from "./encode/plans.js";
import { decodeType } from "./encode/types.js";
import { fetchResult } from "./results.js";
import { type Prepared, SessionState, withAdvice } from "./session.js";
import { patienceOf, REMOTE, SessionSettings, type Settings } from "./settings.js";
import { QueryMonitor } from "./streaming/monitor.js";
import { checkOutputFolder } from "./streaming/output-guard.js";
import { RemoteQuery } from "./streaming/remote-query.js";
import { parseAddress } from "./transport/address.js";
import { Channel } from "./transport/channel.js";
import { runCommand } from "./transport/execution.js";
import type { AnalyzeResponse, ExecuteResponse, Message, QueryId } from "./transport/messages.js";

const CLOSE_PATIENCE_MS = 3000;

/** Runs plans on Apache Spark, over Spark Connect. */
class ConnectBackend implements Backend {
  readonly kind = "connect";
  version = "";
  readonly #channel: Channel;
  readonly #conf: RemoteConf;
  readonly #settings: SessionSettings;
  readonly #state: SessionState;
  readonly #monitor: QueryMonitor;
  readonly #checkpoints: Checkpoints;
  /** Queries whose sink is a function in this process. */
  readonly #servedHere = new WeakSet<RemoteQuery>();
  /** For the first caller who listens. */
  #openingNotice: Notice | undefined;

  constructor(settings: Settings) {
    this.#channel = new Channel(parseAddress(settings[REMOTE]), patienceOf(settings), {
      onConnection: (isUp) => this.#monitor.connectionChanged(isUp),
      onSessionLost: () => this.#monitor.sessionLost(),
    });
    this.#conf = new RemoteConf(this.#channel);
    this.#state = new SessionState(this.#channel, this.#conf);
    this.#settings = new SessionSettings(this.#channel, this.#conf, (path) => this.#state.path(path));
    this.#monitor = new QueryMonitor(this.#channel);
    this.#checkpoints = new Checkpoints(this.#channel, this.#conf);
  }

  get outlivesClient(): boolean {
    return this.#channel.address.isNamedSession;
  }

  async open(settings: Settings): Promise<void> {
    const { spark_version } = await this.#channel.call<AnalyzeResponse>("AnalyzePlan", { spark_version: {} });
    this.version = spark_version?.version ?? "";
    this.#openingNotice = await this.#settings.open(settings);
  }

  async describe(plan: Plan, options: CallOptions = {}): Promise<PlanDescription> {
    const prepared = await this.#prepare(options, (encoder) => ({ root: encoder.encode(plan) }));
    const { type, isStreaming } = await this.#advised(this.#state.describe(prepared));
    return { schema: decodeType(type) as StructType, isStreaming, tables: [...prepared.names] };
  }

  async explain(plan: Plan, mode: ExplainMode, options: CallOptions = {}): Promise<string> {
    const prepared = await this.#prepare(options, (encoder) => ({
      explain: { plan: { root: encoder.encode(plan) }, explain_mode: `EXPLAIN_MODE_${mode.toUpperCase()}` },
    }));
    return (await this.#analyze(prepared)).explain?.explain_string ?? "";
  }

  async run(plan: Plan, options: CallOptions = {}): Promise<Result> {
    const prepared = await this.#prepare(options, (encoder) => encoder.encode(plan));
    return this.#advised(fetchResult(this.#channel, prepared.message, prepared.options, options.onProgress));
  }

  async execute(command: Command, options: CallOptions = {}): Promise<void> {
    const state = this.#state;
    switch (command.kind) {
      case "setConf":
        return this.#settings.set(command.key, command.value);
      case "sql": {
        const { sql_command_result } = await this.#command(options, (encoder) => ({
          sql_command: { input: encoder.encode(command.plan) },
        }));
        if (sql_command_result) state.commandResults.set(command.plan, sql_command_result.relation);
        return;
      }
      case "createView": {
        const { name, plan, replace, global } = command;
        const prepared = await this.#prepare(options, (encoder) => ({
          create_dataframe_view: { input: encoder.encode(plan), name, replace, is_global: global },
        }));
        await this.#advised(runCommand(this.#channel, prepared.message, prepared.options));
        if (prepared.options.sessionId) state.batchViews.set(name.toLowerCase(), prepared.options.sessionId);
        return;
      }
      case "cache": {
        const prepared = await this.#prepare(options, (encoder) => ({
          [command.isCached ? "persist" : "unpersist"]: { relation: encoder.encode(command.plan) },
        }));
        await this.#analyze(prepared);
        return;
      }
      case "registerUdf":
        await this.#command(options, (encoder) => ({
          register_function: encodeUdf(command.udf, [], encoder.python(udfFunction(command.udf, true))),
        }));
        return;
      case "write":
        await this.#command(options, (encoder) => encodeWrite(command, encoder.encode(command.plan), state));
    }
  }

  async checkpoint(plan: Plan, how: CheckpointOptions, options: CallOptions = {}): Promise<unknown> {
    return this.#advised(this.#checkpoints.take(await this.#prepare(options, (encoder) => encoder.encode(plan)), how));
  }

  getConf(key: string): Promise<string | undefined> {
    return this.#settings.get(key);
  }

  allConf(): Promise<Record<string, string>> {
    return this.#settings.all();
  }

  async startQuery(spec: QuerySpec, options: CallOptions = {}): Promise<QueryHandle> {
    await checkOutputFolder(spec, this.#conf, (plan) => this.describe(plan, options));
    const clientSink = clientSinkOf(spec.sink, (batch) => this.run(batch));
    const mailbox = clientSink && new BatchMailbox(this.#conf, clientSink);
    const { message } = await this.#prepare(options, (encoder) =>
      encodeStart(spec, encoder.encode(spec.plan), mailbox && encoder.python(mailbox.relay()), this.#state),
    );
    // Not cancellable: the query might start all the same, with nobody knowing of it.
    const start = (): Promise<Partial<ExecuteResponse>> => this.#advised(runCommand(this.#channel, message));
    const [query] = await this.#monitor.watch(async () => {
      const started = (await whenPythonStarts(start, options.signal)).write_stream_operation_start_result;
      return [new RemoteQuery(this.#channel, started?.query_id as QueryId, started?.name, spec)];
    });
    if (mailbox) {
      this.#servedHere.add(query);
      void mailbox.serve(query, (batch) => this.#state.forgetViewsOf(batch));
    }
    return query;
  }

  async existingQueries(): Promise<readonly QueryHandle[]> {
    if (!this.#channel.address.isNamedSession) return [];
    return this.#monitor.watch(async () => {
      const { streaming_query_manager_command_result: result } = await runCommand(this.#channel, {
        streaming_query_manager_command: { active: true },
      });
      const queries = (result?.active?.active_queries ?? []).map(({ id, name }) => new RemoteQuery(this.#channel, id, name));
      await Promise.all(queries.map((query) => query.refresh()));
      return queries.filter((query) => query.isActive);
    });
  }

  /** A session that the user named stays on the server, with those queries that do not need this process. */
  async close(): Promise<void> {
    const { isNamedSession } = this.#channel.address;
    const stopping = this.#monitor.queries
      .filter((query) => !isNamedSession || this.#servedHere.has(query))
      .map((query) => query.stop());
    await within(CLOSE_PATIENCE_MS, Promise.allSettled(stopping));
    for (const query of this.#monitor.queries) query.end(undefined);
    if (!isNamedSession) await this.#channel.tell("ReleaseSession", {});
    this.#channel.close();
  }

  #prepare(options: CallOptions, build: (encoder: PlanEncoder) => Message): Promise<Prepared> {
    if (this.#openingNotice && options.onNotice) {
      options.onNotice(this.#openingNotice);
      this.#openingNotice = undefined;
    }
    return this.#advised(this.#state.prepare(options, build));
  }

  async #command(options: CallOptions, build: (encoder: PlanEncoder) => Message): Promise<Partial<ExecuteResponse>> {
    const prepared = await this.#prepare(options, build);
    return this.#advised(runCommand(this.#channel, prepared.message, prepared.options));
  }

  #analyze({ message, options }: Prepared): Promise<AnalyzeResponse> {
    return this.#advised(this.#channel.call("AnalyzePlan", message, options));
  }

  #advised<T>(call: Promise<T>): Promise<T> {
    return call.catch((error) => Promise.reject(withAdvice(error, this.version)));
  }
}

export async function openConnect(settings: Settings): Promise<Backend> {
  const backend = new ConnectBackend(settings);
  try {
    await backend.open(settings);
  } catch (error) {
    await backend.close();
    throw error;
  }
  return backend;
}
