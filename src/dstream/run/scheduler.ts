/** Runs a context's batches, one at a time: plan, log the plan, compute, commit. */
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Caller } from "../../api/session/caller.js";
import { abortable, ignore } from "../../api/session/lanes.js";
import type { SparkSession } from "../../api/session/session.js";
import { type Clock, clockNamed, MANUAL_CLOCK } from "../../plan/clock.js";
import { messageOf, SparkError } from "../../plan/errors.js";
import { STOP_GRACE_MS } from "../../plan/streaming.js";
import { within } from "../../plan/within.js";
import { outline, type Step } from "../graph.js";
import type { Input, InputContext } from "../inputs/input.js";
import type { ContextStatus } from "../status.js";
import { storageFor } from "../storage.js";
import { Checkpoint, type Positions, type Snapshot } from "./checkpoint.js";
import { Dataflow } from "./dataflow.js";
import { classNotice } from "./stored-values.js";

export interface RunRequest {
  readonly steps: readonly Step[];
  readonly session: SparkSession;
  readonly settings: Readonly<Record<string, string>>;
  readonly checkpoint?: { readonly folder: string; readonly resumes: boolean };
  readonly status: ContextStatus;
  readonly caller: Caller;
}

/** While catching up, empty batches are committed only this often. */
const EMPTY_BATCHES_PER_COMMIT = 1000;
const LATE_AFTER_MS = 5000;
const RATE_LIMIT = /^spark\.streaming\..*(maxRate|backpressure)/;

export class Scheduler {
  readonly #request: RunRequest;
  readonly #status: ContextStatus;
  readonly #clock: Clock;
  readonly #dataflow: Dataflow;
  readonly #inputs: Input[] = [];
  /** Ends the wait for the next batch. */
  readonly #stopping = new AbortController();
  /** Gives up the running batch. */
  readonly #abandoned = new AbortController();
  #checkpoint: Checkpoint | undefined;
  #done!: Snapshot;
  /** The batch that an earlier run left unfinished. */
  #unfinished: Positions | undefined;
  #uncommitted = 0;
  /** After a graceful stop, the time of the last batch to run. */
  #lastTimeMs = Number.NEGATIVE_INFINITY;
  #inputsStopped: Promise<unknown> | undefined;
  #ended: Promise<void> = Promise.resolve();

  private constructor(request: RunRequest) {
    this.#request = request;
    this.#status = request.status;
    this.#clock = clockNamed(request.settings[MANUAL_CLOCK]);
    this.#dataflow = new Dataflow(request.steps, request.session, request.caller, request.status);
  }

  static async start(request: RunRequest): Promise<Scheduler> {
    const scheduler = new Scheduler(request);
    try {
      await scheduler.#open();
    } catch (error) {
      await scheduler.#close();
      throw error;
    }
    for (const input of scheduler.#inputs) input.start?.();
    scheduler.#ended = scheduler
      .#loop()
      .catch((error) => scheduler.#abandoned.signal.aborted || scheduler.#fail(error))
      .then(() => scheduler.#close());
    return scheduler;
  }

  /** `listener` runs before any call of `stop` resolves. */
  onEnd(listener: () => void): void {
    this.#ended = this.#ended.then(listener);
  }

  async stop(isGraceful: boolean): Promise<void> {
    const { batchMs } = this.#status;
    if (isGraceful) await this.#stopInputs();
    if (isGraceful && !this.#stopping.signal.aborted) this.#lastTimeMs = (Math.floor(this.#clock.now() / batchMs) + 1) * batchMs;
    this.#stopping.abort();
    if (!isGraceful) {
      this.#lastTimeMs = Number.NEGATIVE_INFINITY;
      await within(STOP_GRACE_MS, this.#ended);
      this.#abandoned.abort();
    }
    await this.#ended;
  }

  async #open(): Promise<void> {
    const { batchMs } = this.#status;
    const limits = Object.keys(this.#request.settings).filter((key) => RATE_LIMIT.test(key));
    if (limits.length > 0) {
      const message = `No effect: ${limits.join(", ")}. Limit kafkaStream with maxOffsetsPerTrigger. A receiver that awaits store() is slowed when batches fall behind.`;
      this.#status.notify({ code: "SETTING_IGNORED", level: "warning", message });
    }
    const recovered = await this.#openCheckpoint();
    const positions: unknown[] = [];
    for (const { work } of this.#request.steps) {
      if (work.kind !== "input") continue;
      const index = this.#inputs.length;
      const input = await work.input.create(this.#inputContext(index));
      this.#inputs.push(input);
      positions.push(await input.open(recovered?.snapshot.positions[index], recovered?.planned?.positions[index]));
    }
    this.#status.inputs = this.#inputs.map((input) => ({ input, lastRecords: 0, totalRecords: 0 }));
    const zeroMs = Math.floor(this.#clock.now() / batchMs) * batchMs;
    this.#done = { zeroMs, timeMs: zeroMs, memories: new Map(), ...recovered?.snapshot, positions };
    this.#unfinished = recovered?.planned;
    if (!recovered) await this.#checkpoint?.commit(this.#done);
  }

  async #openCheckpoint(): ReturnType<Checkpoint["recover"]> {
    const { checkpoint, steps, settings, status } = this.#request;
    if (!checkpoint) return undefined;
    const { folder, resumes } = checkpoint;
    const shape = { batchMs: status.batchMs, steps: outline(steps) };
    this.#checkpoint = await Checkpoint.lock(await storageFor(folder, settings), folder, shape);
    const recovered = resumes ? await this.#checkpoint.recover() : undefined;
    if (recovered) {
      const message = `Went on from the checkpoint ${folder}, after its batch of ${new Date(recovered.snapshot.timeMs).toISOString()}.`;
      status.notify({ code: "CHECKPOINT_RECOVERED", level: "info", message });
    } else if (await this.#checkpoint.setAside()) {
      const message = `Started afresh, as Spark does, though ${folder} held a checkpoint. It is kept as ${this.#checkpoint.root}/state.replaced. To go on from a checkpoint, use StreamingContext.getOrCreate().`;
      status.notify({ code: "CHECKPOINT_REPLACED", level: "warning", message });
    }
    return recovered;
  }

  #inputContext(index: number): InputContext {
    const [status, checkpoint] = [this.#status, this.#checkpoint];
    return {
      settings: this.#request.settings,
      clock: this.#clock,
      batchMs: status.batchMs,
      checkpoint: checkpoint && { storage: checkpoint.storage, folder: checkpoint.inputFolder(index) },
      notify: (notice) => status.notify(notice, String(index)),
      withdraw: (code) => status.withdraw(code, String(index)),
      changed: () => status.changed(),
      fail: (error) => this.#fail(error),
    };
  }

  /** As in Spark, no batch time is left out: those missed while the process was down or busy run late. */
  async #loop(): Promise<void> {
    for (;;) {
      const timeMs = this.#done.timeMs + this.#status.batchMs;
      await this.#clock.sleepUntil(timeMs, this.#stopping.signal);
      await nextTurn();
      if (this.#stopping.signal.aborted && timeMs > this.#lastTimeMs) break;
      await this.#runBatch(timeMs);
    }
    if (this.#uncommitted > 0) await this.#checkpoint?.commit(this.#done);
  }

  async #runBatch(timeMs: number): Promise<void> {
    const { signal } = this.#abandoned;
    const [schedulingDelay, began] = [Math.max(0, this.#clock.now() - timeMs), performance.now()];
    const { positions: from, zeroMs } = this.#done;
    const positions = await abortable(this.#positionsAt(timeMs), signal);
    const moves = positions.map((position, i) => (position === from[i] ? undefined : position));
    // An overdue batch with no records gives the same result whenever it runs, so it is not logged.
    const isIdle = schedulingDelay >= this.#status.batchMs && moves.every((move) => move === undefined);
    const isReplayed = timeMs <= (this.#unfinished?.timeMs ?? Number.NEGATIVE_INFINITY);
    if (!isIdle && !isReplayed) await this.#checkpoint?.plan({ timeMs, positions: moves });
    const reads = this.#inputs.map((input, i) => (moves[i] === undefined ? [] : input.read(from[i], positions[i])));
    const inputs = await abortable(Promise.all(reads), signal);
    const counts = inputs.map((records) => records.length);
    const memories = new Map(this.#done.memories);
    await abortable(this.#dataflow.run({ timeMs, zeroMs, inputs, memories, signal }), signal);
    this.#done = { timeMs, zeroMs, positions, memories };
    if (!isIdle || ++this.#uncommitted === EMPTY_BATCHES_PER_COMMIT) await this.#commit();
    this.#report(counts, schedulingDelay, Math.round(performance.now() - began));
  }

  async #positionsAt(timeMs: number): Promise<readonly unknown[]> {
    const { positions } = this.#done;
    const unfinished = this.#unfinished;
    // Any batches between the last commit and the unfinished one were empty.
    if (unfinished && timeMs < unfinished.timeMs) return positions;
    if (timeMs === unfinished?.timeMs) return positions.map((position, i) => unfinished.positions[i] ?? position);
    return Promise.all(this.#inputs.map((input, i) => input.plan(timeMs, positions[i])));
  }

  async #commit(): Promise<void> {
    this.#uncommitted = 0;
    await this.#checkpoint?.commit(this.#done);
    for (const [i, input] of this.#inputs.entries()) await input.commit?.(this.#done.positions[i]);
    if (!this.#checkpoint) return;
    for (const { state, held } of this.#done.memories.values()) {
      const notice = classNotice([state, held.at(-1)?.records]);
      if (notice) this.#status.notify(notice);
    }
  }

  #report(counts: readonly number[], schedulingDelay: number, processingDelay: number): void {
    const status = this.#status;
    const sum = (numbers: readonly number[]): number => numbers.reduce((a, b) => a + b, 0);
    status.inputs = status.inputs.map(({ input, totalRecords }, i) => ({
      input,
      lastRecords: counts[i],
      totalRecords: totalRecords + counts[i],
    }));
    const memories = [...this.#done.memories.values()];
    status.heldRecords = sum(
      memories.map(({ state, held }) => (state?.length ?? 0) + sum(held.map(({ records }) => records.length))),
    );
    if (schedulingDelay > Math.max(LATE_AFTER_MS, 2 * status.batchMs)) {
      const message = `Batches are running ${Math.round(schedulingDelay / 1000)} s late. Missed batches are made up for; if the delay grows, lengthen the batch duration or do less in each batch.`;
      status.notify({ code: "BATCHES_LATE", level: "warning", message });
    } else {
      status.withdraw("BATCHES_LATE");
    }
    status.addBatch({ batchTime: this.#done.timeMs, numRecords: sum(counts), schedulingDelay, processingDelay });
  }

  #fail(cause: unknown): void {
    const isWrapped = cause instanceof SparkError && cause.errorClass === "STREAM_FAILED";
    this.#status.error ??= isWrapped
      ? cause
      : new SparkError("STREAM_FAILED", `${this.#status.title} failed: ${messageOf(cause)}`, { cause });
    this.#lastTimeMs = Number.NEGATIVE_INFINITY;
    this.#stopping.abort();
  }

  #stopInputs(): Promise<unknown> {
    this.#inputsStopped ??= within(STOP_GRACE_MS, Promise.all(this.#inputs.map((input) => input.stop?.())));
    return this.#inputsStopped;
  }

  async #close(): Promise<void> {
    await this.#stopInputs();
    await Promise.allSettled(this.#inputs.map((input) => input.close?.()));
    await this.#checkpoint?.release().catch(ignore);
  }
}
