import type { Backend, CallOptions, Command, ExplainMode, PlanDescription, Result } from "../plan/backend.js";
import { SparkError } from "../plan/errors.js";
import { writeEachRow } from "../plan/foreach.js";
import type { Plan } from "../plan/plan.js";
import type { BatchFunction, Notice, QueryHandle, QuerySpec, SinkSpec } from "../plan/streaming.js";
import type { StructType } from "../plan/types.js";
import { within } from "../plan/within.js";
import { BatchMailbox, MAILBOX_PREFIX } from "./bridge/batches.js";
import { udfFunction } from "./bridge/udf.js";
import { RemoteConf } from "./conf.js";
import { encodeStart, encodeWrite } from "./encode/commands.js";
import { encodeUdf } from "./encode/expressions.js";
import type { PlanEncoder, RemoteBatch } from "./encode/plans.js";
import { decodeType } from "./encode/types.js";
import { fetchResult } from "./results.js";
import { SessionState, withAdvice } from "./session.js";
import { QueryMonitor } from "./streaming/monitor.js";
import { checkOutputFolder } from "./streaming/output-guard.js";
import { RemoteQuery } from "./streaming/remote-query.js";
import { parseAddress } from "./transport/address.js";
import { Channel } from "./transport/channel.js";
import { execute, runCommand } from "./transport/execution.js";
import type { AnalyzeResponse, ExecuteResponse, Message, QueryId, TypeMessage } from "./transport/messages.js";

const REMOTE = "spark.remote";
const RETRY_SECONDS = "spark.millrace.connect.retrySeconds";
const KEEP_ALIVE_SECONDS = "spark.millrace.connect.keepAliveSeconds";
const JAVA_STACK = "spark.sql.pyspark.jvmStacktrace.enabled";
const CLOSE_PATIENCE_MS = 3000;

/** Settings that a running server takes without complaint, but reads only when it starts. */
const READ_AT_START = /^spark\.(driver\.|executor|dynamicAllocation\.|master$|jars|files|archives|yarn\.|kubernetes\.)/;

function seconds(settings: Readonly<Record<string, string>>, key: string, fallback: number): number {
  const value = Number(settings[key] ?? fallback);
  if (value > 0 && value < 1e6) return value * 1000;
  throw new SparkError(
    "INVALID_CONF_VALUE.TYPE_MISMATCH",
    `${key} must be a positive number of seconds, not "${settings[key]}".`,
  );
}

/** Runs plans on Apache Spark, over Spark Connect. */
class ConnectBackend implements Backend {
  readonly kind = "connect";
  version = "";
  readonly #channel: Channel;
  readonly #conf: RemoteConf;
  readonly #state: SessionState;
  readonly #monitor: QueryMonitor;
  readonly #keepAlive: NodeJS.Timeout;
  /** Queries whose sink is a function in this process. */
  readonly #servedHere = new WeakSet<RemoteQuery>();
  /** For the first caller who listens. */
  #openingNotice: Notice | undefined;

  constructor(settings: Readonly<Record<string, string>>) {
    const keepAliveMs = seconds(settings, KEEP_ALIVE_SECONDS, 60);
    this.#channel = new Channel(parseAddress(settings[REMOTE]), seconds(settings, RETRY_SECONDS, 120), {
      onConnection: (isUp) => this.#monitor.connectionChanged(isUp),
      onSessionLost: () => this.#monitor.sessionLost(),
    });
    this.#conf = new RemoteConf(this.#channel);
    this.#state = new SessionState(this.#channel);
    this.#monitor = new QueryMonitor(this.#channel);
    // The server closes a session that sends nothing for an hour, even if its queries are running.
    this.#keepAlive = setInterval(() => this.#channel.tell("AnalyzePlan", { spark_version: {} }), keepAliveMs).unref();
  }

  get outlivesClient(): boolean {
    return this.#channel.address.isNamedSession;
  }

  async open(settings: Readonly<Record<string, string>>): Promise<void> {
    this.version = (await this.#channel.call<AnalyzeResponse>("AnalyzePlan", { spark_version: {} })).spark_version?.version ?? "";
    const fixed: string[] = [];
    for (const [key, value] of Object.entries(settings).filter(([name]) => name !== REMOTE)) {
      await this.#setConf(key, value).catch((error: SparkError) => {
        if (!error.errorClass.startsWith("CANNOT_MODIFY")) throw error;
        fixed.push(key);
      });
    }
    const message = `A running Spark server cannot change ${fixed.join(", ")}. Set ${fixed.length > 1 ? "them" : "it"} when the server starts.`;
    if (fixed.length) this.#openingNotice = { code: "STATIC_SETTINGS", level: "warning", message };
  }

  async describe(plan: Plan, options: CallOptions = {}): Promise<PlanDescription> {
    const prepared = await this.#prepare(options, (encoder) => ({ plan: { root: encoder.encode(plan) } }));
    const ask = (what: string): Promise<AnalyzeResponse> =>
      this.#advised(this.#channel.call("AnalyzePlan", { [what]: prepared.message }, prepared.options));
    const [{ schema }, { is_streaming }] = await Promise.all([ask("schema"), ask("is_streaming")]);
    return {
      schema: decodeType(schema?.schema as TypeMessage) as StructType,
      isStreaming: is_streaming?.is_streaming === true,
      tables: [...prepared.names],
    };
  }

  async explain(plan: Plan, mode: ExplainMode, options: CallOptions = {}): Promise<string> {
    const prepared = await this.#prepare(options, (encoder) => ({
      explain: { plan: { root: encoder.encode(plan) }, explain_mode: `EXPLAIN_MODE_${mode.toUpperCase()}` },
    }));
    return (
      (await this.#channel.call<AnalyzeResponse>("AnalyzePlan", prepared.message, prepared.options)).explain?.explain_string ?? ""
    );
  }

  run(plan: Plan, options: CallOptions = {}): Promise<Result> {
    return this.#advised(fetchResult(plan, (one) => this.#responses(one, options), options));
  }

  async execute(command: Command, options: CallOptions = {}): Promise<void> {
    const state = this.#state;
    switch (command.kind) {
      case "setConf":
        return this.#setConf(command.key, command.value);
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
        await this.#channel.call("AnalyzePlan", prepared.message, prepared.options);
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

  async getConf(key: string): Promise<string | undefined> {
    return key === REMOTE ? this.#shownAddress() : this.#conf.get(key);
  }

  async allConf(): Promise<Record<string, string>> {
    const entries = Object.entries(await this.#conf.all()).filter(([key]) => !key.startsWith(MAILBOX_PREFIX));
    return { ...Object.fromEntries(entries), [REMOTE]: this.#shownAddress() };
  }

  async startQuery(spec: QuerySpec, options: CallOptions = {}): Promise<QueryHandle> {
    await checkOutputFolder(spec, (plan) => this.describe(plan, options));
    const batchFunction = this.#batchFunction(spec.sink);
    const mailbox = batchFunction && new BatchMailbox(this.#conf);
    const { message } = await this.#prepare(options, (encoder) =>
      encodeStart(spec, encoder.encode(spec.plan), mailbox && encoder.python(mailbox.relay()), this.#state),
    );
    const [query] = await this.#monitor.watch(async () => {
      // Not cancellable: the query might start all the same, with nobody knowing of it.
      const started = (await this.#advised(runCommand(this.#channel, message))).write_stream_operation_start_result;
      return [new RemoteQuery(this.#channel, started?.query_id as QueryId, started?.name, spec)];
    });
    if (mailbox) {
      this.#servedHere.add(query);
      void mailbox.serve(query, batchFunction, (batch) => this.#forgetViews(batch));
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
    clearInterval(this.#keepAlive);
    const { isNamedSession } = this.#channel.address;
    const stopping = this.#monitor.queries
      .filter((query) => !isNamedSession || this.#servedHere.has(query))
      .map((query) => query.stop());
    await within(CLOSE_PATIENCE_MS, Promise.allSettled(stopping));
    for (const query of this.#monitor.queries) query.end(undefined);
    if (!isNamedSession) await this.#channel.tell("ReleaseSession", {});
    this.#channel.close();
  }

  /** All that is needed to rejoin the session, but for credentials. */
  #shownAddress(): string {
    const { target, userId, sessionId } = this.#channel.address;
    return `sc://${target}/;user_id=${encodeURIComponent(userId)};session_id=${sessionId}`;
  }

  async #setConf(key: string, value: string | undefined): Promise<void> {
    if (READ_AT_START.test(key) || key === REMOTE) {
      throw new SparkError(
        "CANNOT_MODIFY_CONFIG",
        `${key} is static: a running Spark server cannot change it. Set it when the server starts.`,
      );
    }
    await this.#conf.set(key, value);
    if (key === JAVA_STACK) this.#channel.withJavaStack = value?.toLowerCase() === "true";
  }

  #batchFunction(sink: SinkSpec): BatchFunction | undefined {
    if (sink.kind !== "foreach") return sink.kind === "foreachBatch" ? sink.fn : undefined;
    return async (batch, batchId) => {
      const result = await this.run(batch);
      await writeEachRow(sink.writer, { id: batchId, schema: result.schema, pages: [await result.rows()] });
    };
  }

  #forgetViews({ sessionId }: RemoteBatch): void {
    for (const [name, holder] of this.#state.batchViews) if (holder === sessionId) this.#state.batchViews.delete(name);
  }

  #prepare(options: CallOptions, build: (encoder: PlanEncoder) => Message): ReturnType<SessionState["prepare"]> {
    if (this.#openingNotice && options.onNotice) {
      options.onNotice(this.#openingNotice);
      this.#openingNotice = undefined;
    }
    return this.#state.prepare(options, build);
  }

  async #command(options: CallOptions, build: (encoder: PlanEncoder) => Message): Promise<Partial<ExecuteResponse>> {
    const prepared = await this.#prepare(options, build);
    return this.#advised(runCommand(this.#channel, prepared.message, prepared.options));
  }

  async *#responses(plan: Plan, options: CallOptions): AsyncIterable<ExecuteResponse> {
    const prepared = await this.#prepare(options, (encoder) => ({ root: encoder.encode(plan) }));
    yield* execute(this.#channel, prepared.message, prepared.options);
  }

  #advised<T>(call: Promise<T>): Promise<T> {
    return call.catch((error) => Promise.reject(withAdvice(error, this.version)));
  }
}

export async function openConnect(settings: Readonly<Record<string, string>>): Promise<Backend> {
  const backend = new ConnectBackend(settings);
  try {
    await backend.open(settings);
  } catch (error) {
    await backend.close();
    throw error;
  }
  return backend;
}
