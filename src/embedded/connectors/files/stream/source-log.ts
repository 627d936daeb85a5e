/**
 * Which files a file source has taken, in its folder of the checkpoint. File `N` lists those of offset N, and is written before
 * the query logs that offset. `N.snapshot` replaces everything up to N.
 */

import { damagedCheckpoint } from "../../../../clients/checkpoint-record.js";
import type { FileInfo, Storage } from "../../../storage/storage.js";
import { readRecord, writeRecord } from "../../source-record.js";

type StoredFile = readonly [path: string, size: number, modifiedMs: number];

const SNAPSHOT = ".snapshot";
/** A snapshot lists every file taken, so with many files it is written more rarely, which keeps its cost per batch flat. */
const MIN_ENTRIES_PER_SNAPSHOT = 50;
const FILES_PER_ENTRY = 200;

function isFileList({ files }: { files: StoredFile[] }): boolean {
  return Array.isArray(files) && files.every((file) => typeof file?.[0] === "string" && file.slice(1).every(Number.isFinite));
}

export class SourceLog {
  /** Each file as it was when it was taken, by path, oldest first. */
  readonly taken = new Map<string, FileInfo>();
  readonly #folder: string;
  readonly #storage: Storage;
  readonly #isTemporary: boolean;
  /** The entries that may still be asked for. */
  readonly #entries = new Map<number, readonly FileInfo[]>();
  #snapshot = -1;
  #latest = -1;
  #writing: Promise<void> = Promise.resolve();

  private constructor(folder: string, storage: Storage, isTemporary: boolean) {
    this.#isTemporary = isTemporary;
    this.#folder = folder;
    this.#storage = storage;
  }

  static async open(folder: string, storage: Storage, isTemporary = false): Promise<SourceLog> {
    const log = new SourceLog(folder, storage, isTemporary);
    await log.#load();
    return log;
  }

  /** The newest offset, or -1. */
  get latest(): number {
    return this.#latest;
  }

  /** Refuses to go on from an offset that the log does not cover, which would read files twice or not at all. */
  check(offset: number): void {
    if (offset > this.#latest || offset < this.#snapshot) {
      throw damagedCheckpoint(`the list of files in ${this.#folder} does not match the query's offsets`);
    }
  }

  /** The files after offset `start`, up to offset `end`. */
  between(start: number, end: number): FileInfo[] {
    this.check(start);
    this.check(end);
    return [...this.#entries].flatMap(([offset, files]) => (offset > start && offset <= end ? files : []));
  }

  /** The entry is written while its batch runs, and is durable only after `flush`. */
  async append(files: readonly FileInfo[]): Promise<void> {
    await this.flush();
    this.#writing = this.#write(String(this.#latest + 1), files);
    this.#writing.catch(() => {});
    this.#remember(files);
    this.#entries.set(++this.#latest, files);
  }

  flush(): Promise<void> {
    return this.#writing;
  }

  /** Ends the need for the entries up to `end`, and returns their files. A snapshot leaves out what `canForget` allows. */
  async release(end: number, canForget: (file: FileInfo) => boolean): Promise<FileInfo[]> {
    const released = [...this.#entries].filter(([offset]) => offset <= end);
    for (const [offset] of released) this.#entries.delete(offset);
    if (end - this.#snapshot >= Math.max(MIN_ENTRIES_PER_SNAPSHOT, this.taken.size / FILES_PER_ENTRY)) {
      // The snapshot lists the newest entry's files too, so without that entry they would never be read.
      await this.flush();
      for (const file of this.taken.values()) if (canForget(file)) this.taken.delete(file.path);
      await this.#write(end + SNAPSHOT, [...this.taken.values()]);
      this.#snapshot = end;
      for (const name of await this.#names()) {
        if (Number.parseInt(name, 10) <= end && name !== end + SNAPSHOT) await this.#storage.remove(`${this.#folder}/${name}`);
      }
    }
    return released.flatMap(([, files]) => files);
  }

  async #names(): Promise<string[]> {
    return (await this.#storage.list(this.#folder)).map(({ name }) => name).filter((name) => /^\d+(\.snapshot)?$/.test(name));
  }

  async #load(): Promise<void> {
    const names = await this.#names();
    const newest = (among: string[]): number => among.reduce((most, name) => Math.max(most, Number.parseInt(name, 10)), -1);
    this.#snapshot = newest(names.filter((name) => name.endsWith(SNAPSHOT)));
    this.#latest = newest(names);
    if (this.#snapshot >= 0) this.#remember(await this.#read(this.#snapshot + SNAPSHOT));
    for (let offset = this.#snapshot + 1; offset <= this.#latest; offset++) {
      const files = await this.#read(String(offset));
      this.#remember(files);
      this.#entries.set(offset, files);
    }
  }

  #remember(files: readonly FileInfo[]): void {
    for (const file of files) this.taken.set(file.path, file);
  }

  async #read(name: string): Promise<FileInfo[]> {
    const path = `${this.#folder}/${name}`;
    const record = await readRecord(this.#storage, path, isFileList);
    if (!record) throw damagedCheckpoint(`${path} is missing`);
    return record.files.map(([file, size, modifiedMs]) => ({ path: file, size, modifiedMs, isFolder: false }));
  }

  async #write(name: string, files: readonly FileInfo[]): Promise<void> {
    if (this.#isTemporary) return;
    const stored = files.map(({ path, size, modifiedMs }): StoredFile => [path, size, modifiedMs]);
    return writeRecord(this.#storage, `${this.#folder}/${name}`, { files: stored });
  }
}
