import { fork } from "node:child_process";
import { once } from "node:events";
import type { Socket } from "node:net";
import type { Job } from "../job/job.js";
import { logTo } from "../terminal.js";
import { BatchLog } from "./batch-log.js";
import { forgetOwner, reachOwner } from "./presence.js";
import { type BatchRecord, ended, readRecord, writeRecord } from "./records.js";

/** A batch as the server sees it. The work is done by its keeper, a process that this server or an earlier one started. */
export class Batch {
  readonly folder: string;
  record: BatchRecord;
  /** Resolves once `record` has its end. */
  finished: Promise<void> = Promise.resolve();
  #keeper: Promise<Socket | undefined> = Promise.resolve(undefined);
  #isRunning = false;

  constructor(folder: string) {
    this.folder = folder;
    this.record = readRecord(folder);
  }

  get state(): string {
    return this.record.end?.state ?? (this.#isRunning ? "running" : "starting");
  }

  start(job: Job): void {
    this.#follow(this.#startKeeper(job).catch(() => undefined));
  }

  /** Picks up a batch that an earlier server left. */
  async recover(): Promise<void> {
    if (this.record.end) return;
    this.#follow(reachOwner(this.folder));
    if (!(await this.#keeper)) await this.finished;
  }

  async stop(): Promise<void> {
    (await this.#keeper)?.write("stop\n");
    await this.finished;
  }

  async #startKeeper(job: Job): Promise<Socket | undefined> {
    const keeper = fork(new URL("./keeper.js", import.meta.url), [this.folder], {
      execArgv: [],
      detached: true,
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    });
    await Promise.race([once(keeper, "message"), once(keeper, "exit")]);
    const socket = await reachOwner(this.folder);
    if (socket) keeper.send(job, () => undefined);
    else keeper.kill();
    return socket;
  }

  #follow(keeper: Promise<Socket | undefined>): void {
    this.#keeper = keeper;
    this.finished = keeper.then(async (socket) => {
      this.#isRunning = socket !== undefined;
      if (socket) await new Promise((closed) => socket.on("close", closed));
      this.#settle();
    });
  }

  #settle(): void {
    const lost = ended(this.record, "dead");
    this.record = lost;
    try {
      const stored = readRecord(this.folder);
      if (stored.end) {
        this.record = stored;
        return;
      }
      const log = logTo((text) => new BatchLog(this.folder).write(text));
      log("ERROR", "The batch's process has gone without a result: it was killed, or the machine was restarted.");
      writeRecord(this.folder, lost);
      forgetOwner(this.folder);
    } catch {
      // The folder has been removed or the disk is full. The batch is dead all the same.
    }
  }
}
