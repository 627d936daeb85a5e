import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { contextStatus, describeQuery } from "../../src/hosting.js";
import { SparkSession, StreamingContext, type StreamingQuery } from "../../src/index.js";
import { CommandError } from "../command.js";
import { statusOfSignal } from "../signals.js";
import { flushTerminal, type Log } from "../terminal.js";
import { logQuery } from "./query-log.js";

/** How long the application's code may go on after its queries have been stopped, to tidy up. */
const TIDY_UP_MS = 5000;

/** Decides when the process of an application ends, and with what status. */
export class Application {
  readonly #log: Log;
  readonly #stopTimeoutMs: number;
  readonly #queries = new Set<StreamingQuery>();
  readonly #sessions = new Set<SparkSession>();
  readonly #failures = new Set<unknown>();
  /** Keeps the process up while a query runs, even one that runs elsewhere. */
  readonly #keepAlive = setInterval(() => undefined, 2 ** 30).unref();
  /** Resolves when Node has nothing left to wait for, which also covers a `main()` that nobody awaits. */
  readonly #idle = new Promise((resolve) => process.once("beforeExit", resolve));
  #isEnding = false;

  constructor(log: Log, stopTimeoutMs: number) {
    this.#log = log;
    this.#stopTimeoutMs = stopTimeoutMs;
    // A failure counts even if the application then calls process.exit(0).
    process.on("exit", (status) => {
      if (status === 0 && this.#failures.size > 0) process.exitCode = 1;
    });
  }

  async run(code: () => Promise<void>): Promise<void> {
    let hasReturned = false;
    code().then(
      () => {
        hasReturned = true;
      },
      (error) => this.fail(error),
    );
    await this.#idle;
    if (this.#isEnding) return;
    if (hasReturned) await this.#end();
    else this.fail(new CommandError("The application is waiting for something that can no longer happen."));
  }

  follow(query: StreamingQuery): void {
    this.#queries.add(query);
    this.#sessions.add(query.sparkSession);
    this.#keepAlive.ref();
    logQuery(query, this.#log, (error) => {
      this.#queries.delete(query);
      if (this.#queries.size === 0) this.#keepAlive.unref();
      if (error) this.fail(error);
    });
    if (this.#isEnding) query.stop().catch((error) => this.fail(error));
  }

  /** A context's timer keeps the process up. */
  followContext(context: StreamingContext, session: SparkSession): void {
    this.#sessions.add(session);
    const status = contextStatus(context);
    this.#log("INFO", `${context} started.`);
    status.batchListeners.add(({ batchTime, numRecords, processingDelay }) => {
      const batch = `the batch of ${new Date(batchTime).toISOString()}`;
      if (numRecords > 0)
        this.#log("INFO", `${status.title} finished ${batch}: ${numRecords} input rows in ${processingDelay} ms.`);
    });
    status.watchers.add(() => status.state === "stopped" && status.error && this.fail(status.error));
    if (this.#isEnding) context.stop().catch((error) => this.fail(error));
  }

  fail(error: unknown): void {
    // A query's failure also comes out of awaitTermination().
    if (!this.#failures.has(error)) this.#log("ERROR", error instanceof CommandError ? error.message : inspect(error));
    this.#failures.add(error);
    void this.#end();
  }

  /** To stop an endless stream is a success. To cut short work that has an end is not. */
  stop(signal: NodeJS.Signals): void {
    if (this.#isEnding) return;
    this.#log("INFO", `Stopping on ${signal}.`);
    const triggers = [...this.#queries].map((query) => describeQuery(query).trigger);
    const isStreaming = triggers.length > 0 || StreamingContext.getActive() !== null;
    const isEndless = isStreaming && !triggers.includes("once") && !triggers.includes("available now");
    void this.#end(isEndless ? undefined : statusOfSignal(signal));
  }

  async #end(status?: number): Promise<void> {
    if (this.#isEnding) return;
    this.#isEnding = true;
    setTimeout(() => process.kill(process.pid, "SIGKILL"), this.#stopTimeoutMs).unref();
    // The code that follows awaitTermination() cannot tell an interruption from the end of the data.
    if (status !== undefined) process.prependListener("exit", () => Object.assign(process, { exitCode: status }));
    const stopAll = (running: Iterable<{ stop(): Promise<void> } | null | undefined>): Promise<unknown> =>
      Promise.all([...running].map((one) => one?.stop().catch((error) => this.fail(error))));
    const wasStreaming = this.#sessions.size > 0;
    await stopAll([...this.#queries, StreamingContext.getActive()]);
    if (wasStreaming) await Promise.race([this.#idle, sleep(TIDY_UP_MS, undefined, { ref: false })]);
    await stopAll(new Set([...this.#sessions, SparkSession.getActiveSession()]));
    await flushTerminal();
    process.exit();
  }
}
