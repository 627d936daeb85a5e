/** Lets a query on the server call back into this process for each batch, before the batch commits. */
import { randomUUID } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import { messageOf } from "../../plan/errors.js";
import type { BatchFunction } from "../../plan/streaming.js";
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

export class BatchMailbox {
  readonly #conf: RemoteConf;
  readonly #requestKey = `${MAILBOX_PREFIX}${randomUUID()}.request`;
  readonly #answerKey = this.#requestKey.replace(/request$/, "answer");

  constructor(conf: RemoteConf) {
    this.#conf = conf;
  }

  /** The `PythonFunction` that posts batches here. */
  relay(): Message {
    const settings = { requestKey: this.#requestKey, answerKey: this.#answerKey, patienceSeconds: PATIENCE_SECONDS };
    return { command: pickleOf(BATCH_RELAY, settings) };
  }

  /** Hands batches to `fn` until the query ends. It never rejects. */
  async serve(query: RemoteQuery, fn: BatchFunction, afterBatch: (batch: RemoteBatch) => void): Promise<void> {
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
      const work = this.#run(posted, query, fn);
      query.ownWork = work;
      const failure = await work;
      afterBatch(posted);
      while (query.isActive && !(await this.#answer({ ticket: posted.ticket, failure }))) await delay(POLL_MS);
    }
    await Promise.allSettled([this.#requestKey, this.#answerKey].map((key) => this.#conf.set(key, undefined)));
  }

  async #run(posted: Posted, query: RemoteQuery, fn: BatchFunction): Promise<string | undefined> {
    let sign: Promise<unknown> | undefined;
    const timer = setInterval(() => {
      sign = this.#answer({ busyAt: Date.now() });
    }, SIGN_OF_LIFE_MS);
    try {
      await fn({ kind: "backendRelation", handle: posted }, posted.batchId);
      return undefined;
    } catch (error) {
      query.ownFailure = error;
      return messageOf(error);
    } finally {
      clearInterval(timer);
      // It must not arrive after the answer, and replace it.
      await sign;
    }
  }

  #answer(answer: object): Promise<boolean> {
    return this.#conf.set(this.#answerKey, JSON.stringify(answer)).then(
      () => true,
      () => false,
    );
  }
}
