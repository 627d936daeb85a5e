import path from "node:path";
import type { CallOptions } from "../plan/backend.js";
import { SparkError } from "../plan/errors.js";
import type { MapGroupsWithState, SqlText } from "../plan/plan.js";
import type { StructType } from "../plan/types.js";
import { askPythonVersion } from "./bridge/python.js";
import type { RemoteConf } from "./conf.js";
import { PlanEncoder, type PlanSession, type RemoteBatch } from "./encode/plans.js";
import { type GroupInput, keyedInput } from "./encode/stateful.js";
import { decodeType } from "./encode/types.js";
import type { Channel, RequestOptions } from "./transport/channel.js";
import type { AnalyzeResponse, Message, TypeMessage } from "./transport/messages.js";

const HAS_SCHEME = /^[a-z][\w+.-]+:/i;
/** The key in a column's metadata that says that it has a watermark. */
const WATERMARK_MARK = '"spark.watermarkDelayMs"';

/** A request that is ready to send. */
export interface Prepared {
  readonly message: Message;
  readonly options: RequestOptions;
  readonly names: ReadonlySet<string>;
}

/** What the client remembers about its session, in order to encode plans for it. */
export class SessionState implements PlanSession {
  readonly commandResults = new WeakMap<SqlText, Message>();
  /** Views made from a `foreachBatch` batch, by lower-case name, and the cloned session that holds each. */
  readonly batchViews = new Map<string, string>();
  readonly #channel: Channel;
  readonly #conf: RemoteConf;
  #pythonVersion: string | undefined;

  constructor(channel: Channel, conf: RemoteConf) {
    this.#channel = channel;
    this.#conf = conf;
  }

  commandResult(plan: SqlText): Message | undefined {
    return this.commandResults.get(plan);
  }

  /** A server on this machine has a working folder of its own, but a relative path should mean what it does embedded. */
  path(written: string): string {
    // An empty path must not come to mean the working folder, which an overwrite would empty.
    const isLocal = this.#channel.address.isLoopback && written !== "" && !HAS_SCHEME.test(written);
    return isLocal ? path.resolve(written) : written;
  }

  forgetViewsOf({ sessionId }: RemoteBatch): void {
    for (const [name, holder] of this.batchViews) if (holder === sessionId) this.batchViews.delete(name);
  }

  async prepare(
    options: CallOptions,
    build: (encoder: PlanEncoder) => Message,
    groupInputs = new Map<MapGroupsWithState, GroupInput>(),
  ): Promise<Prepared> {
    const { signal } = options;
    const encoder = new PlanEncoder(this, groupInputs);
    const message = build(encoder);
    if (encoder.undescribed.size) {
      for (const plan of encoder.undescribed) groupInputs.set(plan, await this.#groupInput(plan, options, groupInputs));
      return this.prepare(options, build, groupInputs);
    }
    if (encoder.pythonFunctions.length) this.#pythonVersion ??= await askPythonVersion(this.#channel, signal);
    for (const fn of encoder.pythonFunctions) Object.assign(fn, { python_ver: this.#pythonVersion });
    const sessionId = encoder.batchSession ?? [...this.batchViews].find(([name]) => encoder.names.has(name))?.[1];
    return { message, options: { signal, sessionId }, names: encoder.names };
  }

  /** Asks the server about a plan that has been prepared as `{ root }`. */
  async describe({ message, options }: Prepared): Promise<{ readonly type: TypeMessage; readonly isStreaming: boolean }> {
    const ask = (what: string): Promise<AnalyzeResponse> =>
      this.#channel.call("AnalyzePlan", { [what]: { plan: message } }, options);
    const [{ schema }, { is_streaming }] = await Promise.all([ask("schema"), ask("is_streaming")]);
    return { type: schema?.schema as TypeMessage, isStreaming: is_streaming?.is_streaming === true };
  }

  async #groupInput(
    plan: MapGroupsWithState,
    options: CallOptions,
    known: Map<MapGroupsWithState, GroupInput>,
  ): Promise<GroupInput> {
    const { type, isStreaming } = await this.describe(
      await this.prepare(options, (encoder) => ({ root: encoder.encode(keyedInput(plan)) }), known),
    );
    const marked = (type.struct?.fields ?? []).flatMap(({ metadata }, i) => (metadata?.includes(WATERMARK_MARK) ? [i] : []));
    const timeZone = (await this.#conf.get("spark.sql.session.timeZone")) ?? "UTC";
    return { schema: decodeType(type) as StructType, marked, isStreaming, timeZone };
  }
}

/** Adds the way round to a failure for which Spark's own message has none. */
export function withAdvice(error: unknown, version: string): unknown {
  if (!(error instanceof SparkError)) return error;
  if (error.errorClass === "CONNECT_INVALID_PLAN.DATAFRAME_NOT_FOUND") {
    const message =
      "A foreachBatch batch lasts until its function returns, and cannot be joined with a checkpoint from outside it. Await each action inside the function, and make a view of the checkpoint before the query starts.";
    return new SparkError(error.errorClass, message, { cause: error });
  }
  if (!/data source: kafka\b/i.test(error.message)) return error;
  return new SparkError(
    "DATA_SOURCE_NOT_FOUND",
    `The server has no Kafka connector, and a running server cannot load one. Start it with --packages org.apache.spark:spark-sql-kafka-0-10_2.13:${version}.`,
    { cause: error },
  );
}
