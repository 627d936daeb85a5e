/** Runs a receiver: starts, restarts and stops it, and reports what goes wrong. */
import { fraction } from "../../api/arguments.js";
import { messageOf, SparkError } from "../../plan/errors.js";
import { type Receiver, SUPERVISOR, type Supervisor } from "../receiver.js";
import type { Input, InputContext } from "./input.js";
import { ReceivedRecords } from "./received.js";

const DELAY_SETTING = "spark.streaming.receiverRestartDelay";
/** So many calls of `store` with no await between them are taken for an endless loop. */
const MAX_STORES_PER_TURN = 1_000_000;

function explained(message: string, error: unknown): string {
  const parts = error === undefined || error === null ? [message] : [message, messageOf(error)];
  return parts.map((part) => String(part).replace(/[^.!?]$/, "$&.")).join(" ");
}

export class ReceiverInput implements Input<number>, Supervisor {
  readonly description: string;
  state: "starting" | "receiving" | "restarting" | "stopped" = "starting";
  readonly #receiver: Receiver<unknown>;
  readonly #context: InputContext;
  readonly #records: ReceivedRecords;
  readonly #restartDelayMs: number;
  readonly #stopped = new AbortController();
  /** The latest call of `onStop`. */
  #stopping: Promise<void> = Promise.resolve();
  #restarts = 0;
  /** Why it was last restarted, until it stores again. */
  #restartCause: string | undefined;
  #errors = 0;

  constructor(description: string, receiver: Receiver<unknown>, context: InputContext) {
    const delay = context.settings[DELAY_SETTING] ?? "2000";
    if (!/^\d+$/.test(delay))
      throw new SparkError(
        "INVALID_CONF_VALUE.TYPE_MISMATCH",
        `${DELAY_SETTING} must be a number of milliseconds, not "${delay}".`,
      );
    this.description = description;
    this.#receiver = receiver;
    this.#context = context;
    this.#records = new ReceivedRecords(context);
    this.#restartDelayMs = Number(delay);
  }

  get isReceiving(): boolean {
    return this.state === "receiving";
  }

  async open(done = 0, planned = done): Promise<number> {
    const other = this.#receiver[SUPERVISOR];
    if (other instanceof ReceiverInput && other.state !== "stopped") {
      const message = `One ${this.description} was passed to receiverStream twice. Use its DStream twice, or make a second receiver.`;
      throw new SparkError("MILLRACE_INVALID_ARGUMENT", message);
    }
    this.#receiver[SUPERVISOR] = this;
    await this.#records.recover(done, planned);
    return done;
  }

  start(): void {
    this.#enter("receiving");
    const run = this.#restarts;
    (async () => this.#receiver.onStart())().catch((error) => {
      // A run that was told to stop may well fail as it does so.
      if (run === this.#restarts) this.restartReceiver("onStart() failed.", error, undefined);
    });
  }

  plan(timeMs: number, from: number): Promise<number> {
    return this.#records.plan(timeMs, from);
  }

  async read(from: number, to: number): Promise<unknown[]> {
    return this.#records.read(from, to);
  }

  commit(to: number): Promise<void> {
    return this.#records.commit(to);
  }

  stop(): Promise<void> {
    this.#stopped.abort();
    this.#leaveFor("stopped");
    return this.#stopping;
  }

  close(): Promise<void> {
    return this.#records.close();
  }

  store(records: readonly unknown[]): Promise<void> {
    if (this.#records.storesThisTurn === MAX_STORES_PER_TURN)
      this.stopReceiver(
        "It stored a million times without awaiting, and no batch can run meanwhile. Write await this.store(…).",
        null,
      );
    if (this.#restartCause !== undefined && this.isReceiving && records.length > 0) {
      const message = `${this.description} is receiving again, after restart ${this.#restarts}: ${this.#restartCause}`;
      this.#context.notify({ code: "RECEIVER_RESTARTED", level: "info", message });
      this.#restartCause = undefined;
    }
    return this.#records.store(records);
  }

  reportError(message: string, error: unknown): void {
    const which = ++this.#errors === 1 ? "an error" : `${this.#errors} errors, the last`;
    this.#warn("RECEIVER_ERROR", `reported ${which}: ${explained(message, error)}`);
  }

  restartReceiver(message: string, error: unknown, delayMs = this.#restartDelayMs): void {
    fraction(delayMs, "The delay in milliseconds", Number.POSITIVE_INFINITY);
    if (!this.isReceiving) return;
    this.#restartCause = explained(message, error);
    this.#warn("RECEIVER_RESTARTED", `is restarting in ${delayMs} ms (restart ${++this.#restarts}): ${this.#restartCause}`);
    this.#leaveFor("restarting");
    const { clock } = this.#context;
    const waited = clock.sleepUntil(clock.now() + Math.max(1, delayMs), this.#stopped.signal);
    void Promise.all([waited, this.#stopping]).then(() => this.state === "restarting" && this.start());
  }

  stopReceiver(message: string, error: unknown): void {
    if (this.state === "stopped") return;
    const level = error === undefined ? "info" : "warning";
    this.#context.notify({
      code: "RECEIVER_STOPPED",
      level,
      message: `${this.description} has stopped: ${explained(message, error)}`,
    });
    void this.stop();
  }

  #leaveFor(state: "restarting" | "stopped"): void {
    const wasReceiving = this.isReceiving;
    this.#enter(state);
    if (!wasReceiving) return;
    // Later, as in Spark, so that an onStart which restarts or stops its own receiver has returned.
    this.#stopping = Promise.resolve()
      .then(async () => void (await this.#receiver.onStop()))
      .catch((error) => this.reportError("onStop() failed.", error));
  }

  #enter(state: ReceiverInput["state"]): void {
    this.state = state;
    this.#context.changed();
  }

  #warn(code: string, what: string): void {
    this.#context.notify({ code, level: "warning", message: `${this.description} ${what}` });
  }
}
