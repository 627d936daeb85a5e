import path from "node:path";
import type { CallOptions } from "../plan/backend.js";
import { SparkError } from "../plan/errors.js";
import type { SqlText } from "../plan/plan.js";
import { askPythonVersion } from "./bridge/python.js";
import { PlanEncoder, type PlanSession, type RemoteBatch } from "./encode/plans.js";
import type { Channel, RequestOptions } from "./transport/channel.js";
import type { Message } from "./transport/messages.js";

const HAS_SCHEME = /^[a-z][\w+.-]+:/i;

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
  #pythonVersion: string | undefined;

  constructor(channel: Channel) {
    this.#channel = channel;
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

  async prepare({ signal }: CallOptions, build: (encoder: PlanEncoder) => Message): Promise<Prepared> {
    const encoder = new PlanEncoder(this);
    const message = build(encoder);
    if (encoder.pythonFunctions.length) this.#pythonVersion ??= await askPythonVersion(this.#channel, signal);
    for (const fn of encoder.pythonFunctions) Object.assign(fn, { python_ver: this.#pythonVersion });
    const sessionId = encoder.batchSession ?? [...this.batchViews].find(([name]) => encoder.names.has(name))?.[1];
    return { message, options: { signal, sessionId }, names: encoder.names };
  }
}

/** Adds the way round to a failure whose remedy lies in how the server was started. */
export function withAdvice(error: unknown, version: string): unknown {
  if (!(error instanceof SparkError) || !/data source: kafka\b/i.test(error.message)) return error;
  return new SparkError(
    "DATA_SOURCE_NOT_FOUND",
    `The server has no Kafka connector, and a running server cannot load one. Start it with --packages org.apache.spark:spark-sql-kafka-0-10_2.13:${version}.`,
    { cause: error },
  );
}
