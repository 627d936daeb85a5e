import { Worker } from "node:worker_threads";
import type { Answer, Checker, Question } from "./checker.js";

/** Asks the compiler's thread, which starts with the first question. A compiler that fails gives no answer, and no error. */
export class CheckerClient {
  readonly #cells: string[] = [];
  readonly #waiting = new Map<number, (result: unknown) => void>();
  #thread: Worker | undefined;
  #lastId = 0;

  remember(code: string): void {
    if (this.#thread) void this.ask("remember", code);
    this.#cells.push(code);
  }

  ask<M extends keyof Checker>(method: M, ...args: Parameters<Checker[M]>): Promise<ReturnType<Checker[M]> | undefined> {
    this.#thread ??= this.#start();
    const question: Question = { id: ++this.#lastId, method, args };
    this.#thread.ref();
    this.#thread.postMessage(question);
    return new Promise((resolve) => this.#waiting.set(question.id, resolve as (result: unknown) => void));
  }

  #start(): Worker {
    const thread = new Worker(new URL("./checker-thread.js", import.meta.url), { workerData: this.#cells });
    thread.on("message", ({ id, result }: Answer) => {
      this.#waiting.get(id)?.(result);
      this.#waiting.delete(id);
      // An idle compiler must not keep a submitted notebook from ending.
      if (this.#waiting.size === 0) thread.unref();
    });
    thread.on("error", () => undefined);
    thread.on("exit", () => {
      this.#thread = undefined;
      for (const resolve of this.#waiting.values()) resolve(undefined);
      this.#waiting.clear();
    });
    return thread;
  }
}
