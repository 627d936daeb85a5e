/**
 * Calls run in order within a lane. A session has one lane, and each callback that a pending call may be waiting for gets its
 * own: queued behind `query.stop()`, the calls of a `foreachBatch` function would never run.
 */
import { AsyncLocalStorage } from "node:async_hooks";
import { cancelled } from "../../plan/errors.js";
import { type Caller, hostCaller } from "./caller.js";

export function ignore(): void {}

/** Settles as `work` does, or rejects as soon as the signal fires. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(cancelled());
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

export class Lane {
  #last: Promise<unknown> = Promise.resolve();

  /** Runs `work` once all that was added before it has settled. */
  add<T>(work: () => T | Promise<T>, signal?: AbortSignal): Promise<T> {
    const before = this.#last;
    const result = abortable(before, signal).then(work);
    this.#last = before.then(() => result).then(ignore, ignore);
    return result.then((value) => value);
  }
}

/** A promise that knows whether anybody has asked for its outcome. */
class Watched<T> extends Promise<T> {
  isObserved = false;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  // biome-ignore lint/suspicious/noThenProperty: it is a promise
  override then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.isObserved = true;
    return super.then(onValue, onError);
  }
}

interface Callback {
  readonly lane: Lane;
  readonly caller: Caller;
  /** What cannot end before the callback has. */
  readonly owner: object | undefined;
  isRunning: boolean;
}

const callbacks = new AsyncLocalStorage<Callback>();

export function currentCallback(): Callback | undefined {
  const callback = callbacks.getStore();
  return callback?.isRunning ? callback : undefined;
}

export function currentCaller(): Caller {
  return currentCallback()?.caller ?? hostCaller();
}

/**
 * Runs a callback in a lane of its own, printing through `origin` but deaf to its interrupts. It ends when its actions have,
 * and fails if one that it did not await has failed: a batch must not be committed over a failed write.
 */
export async function runCallback<T>(origin: Caller, owner: object | undefined, fn: () => T): Promise<Awaited<T>> {
  const running: Promise<void>[] = [];
  const failures: { readonly action: Watched<unknown>; readonly error: unknown }[] = [];
  const track = <R>(work: Promise<R>): Promise<R> => {
    const action = new Watched<R>((resolve, reject) => work.then(resolve, reject));
    running.push(action.then(ignore, (error) => void failures.push({ action, error })));
    action.isObserved = false;
    return action;
  };
  const caller: Caller = { print: (text) => origin.print(text), notify: (notice) => origin.notify(notice), track };
  const callback: Callback = { lane: new Lane(), caller, owner, isRunning: true };
  let result: Awaited<T>;
  try {
    result = await callbacks.run(callback, async () => await fn());
  } finally {
    while (running.length > 0) await Promise.all(running.splice(0));
    callback.isRunning = false;
  }
  const missed = failures.find(({ action }) => !action.isObserved);
  if (missed) throw missed.error;
  return result;
}
