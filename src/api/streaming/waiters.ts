import { LONGEST_TIMER_MS } from "../../plan/clock.js";
import { fraction } from "../arguments.js";

export function checkTimeout(timeoutMs: number | undefined): void {
  if (timeoutMs !== undefined) fraction(timeoutMs, "The time-out in milliseconds", Number.POSITIVE_INFINITY);
}

/** Wakes those who wait for a query to end. */
export class Waiters {
  readonly #waiting = new Set<() => void>();

  wake(): void {
    for (const wake of this.#waiting) wake();
  }

  /** Resolves at the next `wake`, at the time-out or when the signal fires, and leaves nothing behind. */
  next(timeoutMs: number | undefined, signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve) => {
      const end = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(end);
        signal?.removeEventListener("abort", end);
        resolve();
      };
      const timer = timeoutMs === undefined || timeoutMs > LONGEST_TIMER_MS ? undefined : setTimeout(end, timeoutMs);
      this.#waiting.add(end);
      signal?.addEventListener("abort", end);
    });
  }
}
