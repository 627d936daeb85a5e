/** What a context says about itself. */
import type { SparkError } from "../plan/errors.js";
import type { Notice } from "../plan/streaming.js";

/** The figures of a finished batch. Times are in milliseconds. */
export interface BatchInfo {
  /** When its interval ended, since 1970. */
  readonly batchTime: number;
  /** How many records its inputs gave. */
  readonly numRecords: number;
  /** How long after `batchTime` it began. */
  readonly schedulingDelay: number;
  /** How long it took. */
  readonly processingDelay: number;
}

export interface InputStatus {
  /** `state` is such as `receiving` or `restarting`. */
  readonly input: { readonly description: string; readonly state: string };
  readonly lastRecords: number;
  readonly totalRecords: number;
}

const MAX_BATCHES = 100;

export class ContextStatus {
  readonly title: string;
  readonly batchMs: number;
  readonly batches: BatchInfo[] = [];
  readonly watchers = new Set<() => void>();
  readonly batchListeners = new Set<(batch: BatchInfo) => void>();
  state: "new" | "starting" | "active" | "stopped" = "new";
  inputs: readonly InputStatus[] = [];
  /** The records that windows and keyed state hold. */
  heldRecords = 0;
  error: SparkError | undefined;
  /** Hears of a warning when it first appears. */
  onWarning: ((notice: Notice) => void) | undefined;
  readonly #notices = new Map<string, Notice>();

  constructor(title: string, batchMs: number) {
    this.title = title;
    this.batchMs = batchMs;
  }

  get notices(): Notice[] {
    return [...this.#notices.values()];
  }

  /** Replaces the notice with the same code from the same `source`. */
  notify(notice: Notice, source = ""): void {
    const key = `${source}/${notice.code}`;
    const old = this.#notices.get(key);
    if (old?.message === notice.message) return;
    this.#notices.set(key, notice);
    if (notice.level === "warning" && old?.level !== "warning") this.onWarning?.(notice);
    this.changed();
  }

  withdraw(code: string, source = ""): void {
    if (this.#notices.delete(`${source}/${code}`)) this.changed();
  }

  addBatch(batch: BatchInfo): void {
    if (this.batches.push(batch) > MAX_BATCHES) this.batches.shift();
    for (const listener of this.batchListeners) listener(batch);
    this.changed();
  }

  changed(): void {
    for (const watcher of this.watchers) watcher();
  }
}
