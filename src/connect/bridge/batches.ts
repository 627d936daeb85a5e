/** Lets a query on the server call back into this process for each batch, before the batch commits. */
import { randomUUID } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import type { Result } from "../../plan/backend.js";
import { messageOf, SparkError } from "../../plan/errors.js";
import { writeEachRow } from "../../plan/foreach.js";
import type { Plan } from "../../plan/plan.js";
import type { SinkSpec } from "../../plan/streaming.js";
import type { RemoteConf } from "../conf.js";
import type { RemoteBatch } from "../encode/plans.js";
import type { RemoteQuery } from "../streaming/remote-query.js";
import type { Message } from "../transport/messages.js";
import { pickleOf } from "./pickle.js";
import { BATCH_RELAY } from "./relays.js";

export const MAILBOX_PREFIX = "spark.millrace.mailbox.";
const POLL_MS = 40;
const SIGN_OF_LIFE_MS = 10_000;
/** How long the server waits for a client that gives no sign of life, as in a busy cell or a dropped connection. */
const PATIENCE_SECONDS = 600;

interface Posted extends RemoteBatch {
  readonly ticket: string;
  readonly batchId: number;
}

/** A sink that is the user's code in this process. */
interface ClientSink {
  /** That of its failures. */
  readonly errorClass: string;
  /** `ended` fires when the query has. */
  write(batch: Plan, batchId: number, ended: AbortSignal): Promise<void>;
}

export function clientSinkOf(sink: SinkSpec, fetch: (batch: Plan) => Promise<Result>): ClientSink | undefined {
  if (sink.kind === "foreachBatch")
    return { errorClass: "FOREACH_BATCH_USER_FUNCTION_ERROR", write: (batch, id) => sink.fn(batch, id) };
  if (sink.kind !== "foreach") return undefined;
  return {
    errorClass: "FOREACH_USER_FUNCTION_ERROR",
    async write(batch, id, ended) {
      const result = await fetch(batch);
      await writeEachRow(sink.writer, { id, schema: result.schema, pages: [await result.rows()] }, ended);
    },
  };
}

export class BatchMailbox {
  readonly #conf: RemoteConf;
  readonly #sink: ClientSink;
  readonly #requestKey = `${MAILBOX_PREFIX}${randomUUID()}.request`;
  readonly #answerKey = this.#requestKey.replace(/request$/, "answer");

  constructor(conf: RemoteConf, sink: ClientSink) {
    this.#conf = conf;
    this.#sink = sink;
  }

  /** The `PythonFunction` that posts batches here. */
  relay(): Message {
    const settings = { requestKey: this.#requestKey, answerKey: this.#answerKey, patienceSeconds: PATIENCE_SECONDS };
    return { command: pickleOf(BATCH_RELAY, settings) };
  }

  /** Hands batches to the sink until the query ends. It never rejects. */
  async serve(query: RemoteQuery, afterBatch: (batch: RemoteBatch) => void): Promise<void> {
    let lastTicket: string | undefined;
    while (query.isActive) {
      // A connection that is down shows on the query, and is tried again here.
      const text = await this.#conf.get(this.#requestKey).catch(() => undefined);
      const posted = text === undefined ? undefined : (JSON.parse(text) as Posted);
      if (!posted || posted.ticket === lastTicket) {
        await delay(POLL_MS);
        continue;
      }
      lastTicket = posted.ticket;
      const work = this.#run(posted, query);
      query.ownWork = work;
      const failure = await work;
      afterBatch(posted);
      while (query.isActive && !(await this.#answer({ ticket: posted.ticket, failure }))) await delay(POLL_MS);
    }
    await Promise.allSettled([this.#requestKey, this.#answerKey].map((key) => this.#conf.set(key, undefined)));
  }

  /** Gives the message of the sink's failure, if it fails. */
  async #run(posted: Posted, query: RemoteQuery): Promise<string | undefined> {
    let signs: Promise<unknown> = Promise.resolve();
    const timer = setInterval(() => {
      signs = signs.then(() => this.#answer({ busyAt: Date.now() }));
    }, SIGN_OF_LIFE_MS);
    try {
      await this.#sink.write({ kind: "backendRelation", handle: posted }, posted.batchId, query.ended);
      return undefined;
    } catch (cause) {
      const message = `The function that takes the query's output failed: ${messageOf(cause)}`;
      query.ownFailure = new SparkError(this.#sink.errorClass, message, { cause });
      return message;
    } finally {
      clearInterval(timer);
      // None may arrive after the answer, and replace it.
      await signs;
    }
  }

  #answer(answer: object): Promise<boolean> {
    return this.#conf.set(this.#answerKey, JSON.stringify(answer)).then(
      () => true,
      () => false,
    );
  }
}
