import fs from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";

/** Linux drops events in silence once some 16,000 wait, so a burst is not trusted. */
const MOST_TRUSTED_EVENTS = 2000;
/** A folder that keeps changing is listed this often all the same, for changes that raise no event, as on a network disk. */
const TRUST_MS = 30_000;

/** The names that changed in a local folder, so that a large one need not be listed again for each new file. */
export class FolderEvents {
  readonly #folder: string;
  readonly #watcher: fs.FSWatcher;
  readonly #names = new Set<string>();
  #eventCount = 0;
  /** Some file systems accept a watcher and never tell it anything. */
  #hasHeard = false;
  #stamp: string | undefined;
  /** When the first event came since the folder was last listed. */
  #trustedSince: number | undefined;

  private constructor(folder: string) {
    this.#folder = folder;
    this.#watcher = fs.watch(folder, { persistent: false }, (_, name) => {
      if (++this.#eventCount <= MOST_TRUSTED_EVENTS && name) this.#names.add(name);
    });
    // Without events, every change of the stamp leads to a listing.
    this.#watcher.on("error", () => this.close());
  }

  /** Undefined where events cannot be relied on: only Linux queues them before the writer's call returns. */
  static watch(folder: string): FolderEvents | undefined {
    try {
      return process.platform === "linux" ? new FolderEvents(folder) : undefined;
    } catch {
      return undefined;
    }
  }

  /** What changed since the last call, or undefined if the folder has to be listed. */
  async take(): Promise<string[] | undefined> {
    const stats = fs.statSync(this.#folder, { bigint: true, throwIfNoEntry: false });
    const stamp = `${stats?.ino}:${stats?.mtimeNs}`;
    const isSameFolder = this.#stamp?.startsWith(`${stats?.ino}:`) ?? false;
    // Two turns always include the phase of the event loop in which queued events are delivered.
    await nextTurn();
    await nextTurn();
    const names = [...this.#names];
    this.#hasHeard ||= names.length > 0;
    if (names.length > 0) this.#trustedSince ??= performance.now();
    const isExplained = stamp === this.#stamp || (isSameFolder && names.length > 0);
    const isDue = performance.now() - (this.#trustedSince ?? Infinity) > TRUST_MS;
    const isTrusted = this.#hasHeard && isExplained && !isDue && this.#eventCount <= MOST_TRUSTED_EVENTS;
    this.#stamp = stamp;
    this.#names.clear();
    this.#eventCount = 0;
    if (isTrusted) return names;
    this.#trustedSince = undefined;
    return undefined;
  }

  close(): void {
    this.#watcher.close();
  }
}
