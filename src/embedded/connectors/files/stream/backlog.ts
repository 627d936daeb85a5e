import type { FileInfo, Storage } from "../../../storage/storage.js";
import type { FileSourceOptions } from "./options.js";

/** The files that have been found and not yet given to a batch. */
export class Backlog {
  readonly #storage: Storage;
  readonly #options: FileSourceOptions;
  readonly #paths = new Set<string>();
  /** The next to be taken is last. */
  readonly #files: FileInfo[] = [];
  #isSorted = true;

  constructor(storage: Storage, options: FileSourceOptions) {
    this.#storage = storage;
    this.#options = options;
  }

  get size(): number {
    return this.#files.length;
  }

  add(file: FileInfo): void {
    if (this.#paths.has(file.path)) return;
    this.#paths.add(file.path);
    this.#files.push(file);
    this.#isSorted = false;
  }

  /** The files of one batch, as they are now. At least one is taken however large it is. */
  async take(limited: boolean): Promise<FileInfo[]> {
    const { maxFiles, maxBytes, settleMs } = this.#options;
    const isSettling = (file: FileInfo): boolean => Math.abs(Date.now() - file.modifiedMs) < settleMs;
    const taken: FileInfo[] = [];
    const later: FileInfo[] = [];
    let bytes = 0;
    this.#sort();
    while (!limited || taken.length < maxFiles) {
      const listed = this.#files.pop();
      if (!listed) break;
      const file = isSettling(listed) ? listed : await this.#storage.stat(listed.path);
      if (file && limited && taken.length > 0 && bytes + file.size > maxBytes) {
        this.#files.push(file);
        break;
      }
      this.#paths.delete(listed.path);
      if (!file) continue;
      if (isSettling(file)) later.push(file);
      else {
        taken.push(file);
        bytes += file.size;
      }
    }
    for (const file of later) this.add(file);
    return taken;
  }

  #sort(): void {
    if (this.#isSorted) return;
    const direction = this.#options.latestFirst ? 1 : -1;
    this.#files.sort((a, b) => direction * (a.modifiedMs - b.modifiedMs || (a.path < b.path ? -1 : 1)));
    this.#isSorted = true;
  }
}
