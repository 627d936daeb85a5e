/** What a receiver has stored. Each file holds the blocks that arrived while the one before was being written. */

import { deserialize } from "node:v8";
import { ignore } from "../../api/session/lanes.js";
import { damagedCheckpoint } from "../../clients/checkpoint-record.js";
import { loadValue, saveValue, serialized } from "../run/stored-values.js";
import type { Storage } from "../storage.js";

/** The records of one call of `store`. */
export interface Block {
  /** Counts from 0, across restarts. */
  readonly number: number;
  readonly timeMs: number;
  readonly records: readonly unknown[];
}

interface StoredBlock extends Omit<Block, "records"> {
  readonly bytes: Uint8Array;
}

export class WriteAheadLog {
  readonly #storage: Storage;
  readonly #folder: string;
  /** Each file is named by the number that follows its last block's. */
  #files: number[] = [];
  #waiting: StoredBlock[] = [];
  #written: Promise<void> = Promise.resolve();

  constructor(storage: Storage, folder: string) {
    this.#storage = storage;
    this.#folder = folder;
  }

  /** Resolves once all that was appended is on disk. After one failure it always rejects, so the log has no gaps. */
  get written(): Promise<void> {
    return this.#written;
  }

  /** The blocks from `first` on. Those from `unplanned` on must all be there. */
  async recover(first: number, unplanned: number): Promise<Block[]> {
    for (const { name } of await this.#storage.list(this.#folder)) {
      if (/^\d+$/.test(name)) this.#files.push(Number(name));
      else if (name.endsWith(".tmp")) await this.#storage.remove(`${this.#folder}/${name}`);
    }
    this.#files.sort((a, b) => a - b);
    await this.prune(first);
    const blocks: Block[] = [];
    let expected = unplanned;
    for (const file of this.#files) {
      for (const { number, timeMs, bytes } of await loadValue<StoredBlock[]>(this.#storage, `${this.#folder}/${file}`)) {
        if (number >= unplanned && number !== expected++)
          throw damagedCheckpoint(`the file before ${this.#folder}/${file} is missing`);
        if (number >= first) blocks.push({ number, timeMs, records: deserialize(bytes) });
      }
    }
    return blocks;
  }

  /** Throws at once, and logs nothing, if the records cannot be stored. */
  append({ number, timeMs, records }: Block): Promise<void> {
    if (this.#waiting.push({ number, timeMs, bytes: serialized(records) }) === 1) {
      this.#written = this.#written.then(() => this.#writeWaiting());
      this.#written.catch(ignore);
    }
    return this.#written;
  }

  /** Removes the files that hold only blocks before `first`. */
  async prune(first: number): Promise<void> {
    const kept = this.#files.findIndex((file) => file > first);
    for (const file of this.#files.splice(0, kept < 0 ? this.#files.length : kept))
      await this.#storage.remove(`${this.#folder}/${file}`);
  }

  async #writeWaiting(): Promise<void> {
    const blocks = this.#waiting;
    this.#waiting = [];
    const file = blocks[blocks.length - 1].number + 1;
    await saveValue(this.#storage, `${this.#folder}/${file}`, blocks);
    this.#files.push(file);
  }
}
