/** The time that a query sees: its triggers, batch timestamps and time-outs. */
export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  /** Resolves once `now()` has reached `timeMs`, or `signal` has fired. */
  sleepUntil(timeMs: number, signal: AbortSignal): Promise<void>;
}

/** Node's timers fire at once when set for longer. */
export const LONGEST_TIMER_MS: number = 2 ** 31 - 1;

/** Waits in real time. The signal ends the wait early, without an error. */
export function pause(ms: number, signal: AbortSignal): Promise<void> {
  if (signal.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, Math.min(ms, LONGEST_TIMER_MS));
    signal.addEventListener("abort", end);
  });
}

export const systemClock: Clock = {
  now: () => Date.now(),
  async sleepUntil(timeMs, signal) {
    while (Date.now() < timeMs && !signal.aborted) await pause(timeMs - Date.now(), signal);
  },
};

/** A clock that moves only when it is told to. */
export class ManualClock implements Clock {
  #nowMs: number;
  readonly #sleepers = new Map<() => void, number>();

  constructor(nowMs = 0) {
    this.#nowMs = nowMs;
  }

  /** Whether a query is waiting for a later time, and so has done all that it can do by now. */
  get hasSleeper(): boolean {
    return this.#sleepers.size > 0;
  }

  now(): number {
    return this.#nowMs;
  }

  advance(ms: number): void {
    this.#nowMs += ms;
    for (const [wake, timeMs] of this.#sleepers) if (timeMs <= this.#nowMs) wake();
  }

  async sleepUntil(timeMs: number, signal: AbortSignal): Promise<void> {
    if (timeMs <= this.#nowMs || signal.aborted) return;
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        this.#sleepers.delete(wake);
        signal.removeEventListener("abort", wake);
        resolve();
      };
      this.#sleepers.set(wake, timeMs);
      signal.addEventListener("abort", wake);
    });
  }
}

/** A query runs on the one that the setting `spark.millrace.manualClock` names. */
export const manualClocks = new Map<string, ManualClock>();

export const MANUAL_CLOCK = "spark.millrace.manualClock";

export function clockNamed(name: string | undefined): Clock {
  return manualClocks.get(name ?? "") ?? systemClock;
}
