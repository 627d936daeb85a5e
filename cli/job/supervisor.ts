import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import type { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { THREAD_POOL_SIZE } from "../../kernel/info.js";
import { requestStop, statusOfSignal } from "../signals.js";
import type { Log } from "../terminal.js";
import { type Job, policyOf, type RunPolicy } from "./job.js";

/** Also how long a run must last for the back-off to begin again. */
const LONGEST_BACKOFF_MS = 60_000;
/** A process that the application started may keep its output open for ever. */
const LAST_OUTPUT_MS = 1000;

/** Runs a job in a process of its own, and again after a failure if its settings say so. */
export class Supervisor {
  readonly #job: Job;
  readonly #policy: RunPolicy;
  readonly #log: Log;
  readonly #capture: ((output: Readable) => void) | undefined;
  readonly #stopping = new AbortController();
  #driver: ChildProcess | undefined;

  /** Without `capture`, the application shares this process's input and output. */
  constructor(job: Job, log: Log, capture?: (output: Readable) => void) {
    this.#job = job;
    this.#policy = policyOf(job.conf);
    this.#log = log;
    this.#capture = capture;
  }

  get wasStopped(): boolean {
    return this.#stopping.signal.aborted;
  }

  /** Resolves to the last run's exit status. */
  async run(): Promise<number> {
    const { maxRestarts, firstBackoffMs } = this.#policy;
    let backoffMs = firstBackoffMs;
    for (let restarts = 0; ; restarts++) {
      const started = performance.now();
      const status = await this.#runOnce();
      if (status === 0 || this.wasStopped || restarts >= maxRestarts) return status;
      if (performance.now() - started > LONGEST_BACKOFF_MS) backoffMs = firstBackoffMs;
      this.#log("WARN", `The application ended with status ${status}. Restart ${restarts + 1} follows in ${backoffMs / 1000} s.`);
      await sleep(backoffMs, undefined, { signal: this.#stopping.signal }).catch(() => undefined);
      if (this.wasStopped) return status;
      backoffMs = Math.min(backoffMs * 2, Math.max(LONGEST_BACKOFF_MS, firstBackoffMs));
    }
  }

  /** Asks the application to stop, and kills it if it takes too long. */
  stop(signal: NodeJS.Signals): void {
    if (this.wasStopped) return;
    this.#stopping.abort();
    if (this.#driver) requestStop(this.#driver, signal);
    setTimeout(() => this.kill(), this.#policy.stopTimeoutMs).unref();
  }

  kill(): void {
    if (this.#driver?.kill("SIGKILL")) this.#log("WARN", "The application has not stopped, so it is being killed.");
  }

  async #runOnce(): Promise<number> {
    const { heapMegabytes } = this.#policy;
    const driver = fork(new URL("./driver.js", import.meta.url), {
      execArgv: heapMegabytes ? [`--max-old-space-size=${heapMegabytes}`] : [],
      env: { UV_THREADPOOL_SIZE: THREAD_POOL_SIZE, ...process.env },
      stdio: this.#capture ? ["ignore", "pipe", "pipe", "ipc"] : "inherit",
    });
    this.#driver = driver;
    const outputs = [driver.stdout, driver.stderr].filter((output) => output !== null);
    for (const output of outputs) this.#capture?.(output);
    const drained = Promise.allSettled(outputs.map((output) => once(output, "close")));
    await once(driver, "spawn");
    // If it dies before it has read this, its exit tells why.
    driver.send(this.#job, () => undefined);
    this.#log("INFO", `Started ${this.#job.app} as process ${driver.pid}.`);
    const [status, signal] = await once(driver, "exit");
    this.#driver = undefined;
    await Promise.race([drained, sleep(LAST_OUTPUT_MS)]);
    if (signal) this.#log("WARN", `The application was ended by ${signal}.`);
    return status ?? statusOfSignal(signal);
  }
}
