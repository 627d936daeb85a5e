import type { FileInfo, Storage } from "../../../storage/storage.js";

const ROUND_MS = 250;
const OBJECT_STORE_ROUND_MS = 60_000;
const NEWEST_FILES = 16;
const OLDER_FILES_PER_ROUND = 16;

/** Chooses which files to look at again after they were read: the newest, the empty ones, and all others in turn. */
export class ChangePatrol {
  readonly #taken: ReadonlyMap<string, FileInfo>;
  readonly #roundMs: number;
  #newest: string[] = [];
  #empty: string[] = [];
  #older: Iterator<string>;
  #lastRoundMs = -Infinity;

  constructor(taken: ReadonlyMap<string, FileInfo>, storage: Storage) {
    this.#taken = taken;
    this.#roundMs = storage.isObjectStore ? OBJECT_STORE_ROUND_MS : ROUND_MS;
    this.#older = taken.keys();
    this.add([...taken.values()]);
  }

  add(files: readonly FileInfo[]): void {
    const pathsOf = (some: readonly FileInfo[]): string[] => some.slice(-NEWEST_FILES).map(({ path }) => path);
    this.#newest = [...this.#newest, ...pathsOf(files)].slice(-NEWEST_FILES);
    this.#empty = [...this.#empty, ...pathsOf(files.filter(({ size }) => size === 0))].slice(-NEWEST_FILES);
  }

  /** An empty file may be about to get its content, so those are due every time. */
  due(): Set<string> {
    this.#empty = this.#empty.filter((path) => this.#taken.get(path)?.size === 0);
    if (performance.now() - this.#lastRoundMs < this.#roundMs) return new Set(this.#empty);
    this.#lastRoundMs = performance.now();
    const paths = new Set([...this.#empty, ...this.#newest]);
    for (let count = 0; count < OLDER_FILES_PER_ROUND; count++) {
      const { done, value } = this.#older.next();
      if (done) this.#older = this.#taken.keys();
      else paths.add(value);
    }
    return paths;
  }
}
