/** The records that a receiver has stored and no finished batch has taken. A position is a count of blocks. */
import { setImmediate as nextTurn } from "node:timers/promises";
import { ignore } from "../../api/session/lanes.js";
import { SparkError } from "../../plan/errors.js";
import { classNotice } from "../run/stored-values.js";
import { copyOf } from "../values.js";
import type { InputContext } from "./input.js";
import { type Block, WriteAheadLog } from "./write-ahead-log.js";

const LOG_SETTING = "spark.streaming.receiver.writeAheadLog.enable";
/** Beyond this, `store` resolves only once a batch has made room. */
const MAX_WAITING_RECORDS = 2_000_000;
/** A loop that awaits nothing but `store` must let timers run. */
const STORES_PER_TURN = 1000;
const DONE = Promise.resolve();

/** Its failure is reported another way too, so a receiver need not await it. */
function optional(promise: Promise<void>): Promise<void> {
  promise.catch(ignore);
  return promise;
}

export class ReceivedRecords {
  /** The calls of `store` since the event loop last turned. */
  storesThisTurn = 0;
  readonly #context: InputContext;
  readonly #log: WriteAheadLog | undefined;
  readonly #isLogged: boolean;
  #blocks: Block[] = [];
  #recordCount = 0;
  #next = 0;
  #isClosed = false;
  #turn: Promise<void> = DONE;
  #watchedWrite: Promise<void> | undefined;
  #room: { readonly made: Promise<void>; make(): void } | undefined;

  constructor(context: InputContext) {
    const { settings, checkpoint } = context;
    const setting = (settings[LOG_SETTING] ?? "false").trim().toLowerCase();
    if (setting !== "true" && setting !== "false")
      throw new SparkError("INVALID_CONF_VALUE.TYPE_MISMATCH", `${LOG_SETTING} must be true or false, not "${setting}".`);
    this.#isLogged = setting === "true";
    if (this.#isLogged && !checkpoint) {
      const message = `${LOG_SETTING} is on, but there is no folder for the log. Call ssc.checkpoint(folder) before start().`;
      throw new SparkError("MILLRACE_CHECKPOINT_REQUIRED", message);
    }
    this.#context = context;
    this.#log = checkpoint && new WriteAheadLog(checkpoint.storage, checkpoint.folder);
  }

  /** What an earlier run logged is recovered even if the log is off now. */
  async recover(done: number, planned: number): Promise<void> {
    this.#blocks = (await this.#log?.recover(done, planned)) ?? [];
    this.#recordCount = this.#blocks.reduce((sum, { records }) => sum + records.length, 0);
    this.#next = Math.max(planned, (this.#blocks.at(-1)?.number ?? -1) + 1);
  }

  store(records: readonly unknown[]): Promise<void> {
    if (this.storesThisTurn++ === 0) {
      this.#turn = nextTurn().then(() => {
        this.storesThisTurn = 0;
      });
    }
    const breath = this.storesThisTurn > STORES_PER_TURN ? this.#turn : DONE;
    if (this.#isClosed && this.#isLogged)
      return optional(
        Promise.reject(new SparkError("MILLRACE_CONTEXT_STOPPED", "The context has stopped, so the record was not stored.")),
      );
    if (this.#isClosed || records.length === 0) return breath;
    const block = { number: this.#next, timeMs: this.#context.clock.now(), records: copyOf(records) };
    const stored = this.#isLogged ? this.#append(block) : breath;
    this.#next++;
    this.#blocks.push(block);
    this.#recordCount += records.length;
    if (this.#recordCount < MAX_WAITING_RECORDS) return stored;
    return optional(this.#roomMade().then(() => stored));
  }

  /** A batch takes what arrived before its time, however late it runs. */
  async plan(timeMs: number, from: number): Promise<number> {
    const later = this.#blocks.find((block) => block.number >= from && block.timeMs >= timeMs);
    const to = later?.number ?? this.#next;
    await this.#log?.written;
    return to;
  }

  read(from: number, to: number): unknown[] {
    const blocks = this.#blocks.filter(({ number }) => number >= from && number < to);
    if (blocks.length < to - from) {
      const message = `The received records of an unfinished batch were lost when the context last stopped. Set ${LOG_SETTING} to true to keep them.`;
      this.#context.notify({ code: "RECORDS_LOST", level: "warning", message });
    }
    return blocks.flatMap(({ records }) => records);
  }

  async commit(to: number): Promise<void> {
    for (const { number, records } of this.#blocks) if (number < to) this.#recordCount -= records.length;
    this.#blocks = this.#blocks.filter(({ number }) => number >= to);
    if (this.#recordCount < MAX_WAITING_RECORDS) this.#room?.make();
    await this.#log?.prune(to);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#blocks = [];
    this.#room?.make();
    await this.#log?.written.catch(ignore);
  }

  #append(block: Block): Promise<void> {
    const written = (this.#log as WriteAheadLog).append(block);
    if (written !== this.#watchedWrite) {
      this.#watchedWrite = written;
      written.catch((error) => this.#context.fail(error));
      const notice = classNotice(block.records);
      if (notice) this.#context.notify(notice);
    }
    return written;
  }

  #roomMade(): Promise<void> {
    if (this.#room) return this.#room.made;
    let resolve = ignore;
    const made = new Promise<void>((done) => {
      resolve = done;
    });
    const make = (): void => {
      this.#room = undefined;
      resolve();
    };
    this.#room = { made, make };
    return made;
  }
}
