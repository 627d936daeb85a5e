/**
 * A context's checkpoint, in the folder `dstreams`. `state` is the last finished batch, and names a numbered folder with the
 * rest: `planned`, the latest batch begun; `windows/`, the batches that windows hold; and `inputs/`, the write-ahead logs.
 */
import { damagedCheckpoint, readFile } from "../../clients/checkpoint-record.js";
import { SparkError } from "../../plan/errors.js";
import type { HeldBatch, Memory } from "../stateful.js";
import type { Storage } from "../storage.js";
import { loadValue, saveValue } from "./stored-values.js";

/** A batch's time, and where it ends in each input. */
export interface Positions {
  readonly timeMs: number;
  readonly positions: readonly unknown[];
}

/** All that is needed to go on after a batch. */
export interface Snapshot extends Positions {
  /** The time just before the first batch, from which slides count. */
  readonly zeroMs: number;
  /** By the step's index. */
  readonly memories: ReadonlyMap<number, Memory>;
}

/** What a context must have in common with the one that wrote the checkpoint. */
export interface Shape {
  readonly batchMs: number;
  readonly steps: readonly string[];
}

interface StoredState extends Shape, Omit<Snapshot, "memories"> {
  readonly generation: number;
  readonly memories: readonly { readonly step: number; readonly state: Memory["state"]; readonly heldTimes: readonly number[] }[];
}

function differenceOf(was: Shape, now: Shape): string | undefined {
  if (was.batchMs !== now.batchMs) return `the batch duration was ${was.batchMs} ms and is now ${now.batchMs} ms`;
  for (let i = 0; i < Math.max(was.steps.length, now.steps.length); i++) {
    if (was.steps[i] !== now.steps[i])
      return `step ${i + 1} was ${was.steps[i] ?? "absent"} and is now ${now.steps[i] ?? "absent"}`;
  }
  return undefined;
}

export class Checkpoint {
  readonly storage: Storage;
  readonly root: string;
  readonly #shape: Shape;
  readonly #lock: { release(): Promise<void> };
  #generation = 1;
  #windowFiles = new Set<string>();

  private constructor(storage: Storage, root: string, shape: Shape, lock: { release(): Promise<void> }) {
    this.storage = storage;
    this.root = root;
    this.#shape = shape;
    this.#lock = lock;
  }

  static async lock(storage: Storage, folder: string, shape: Shape): Promise<Checkpoint> {
    const root = `${storage.resolve(folder)}/dstreams`;
    const lock = await storage.tryLock(`${root}/lock`);
    if (lock) return new Checkpoint(storage, root, shape, lock);
    const message = `Another process is running a StreamingContext on the checkpoint ${storage.resolve(folder)}. Stop it, or choose another folder.`;
    throw new SparkError("MILLRACE_CHECKPOINT_IN_USE", message);
  }

  inputFolder(index: number): string {
    return `${this.#folder}/inputs/${index}`;
  }

  /** The last finished batch and any unfinished one, or undefined for a new checkpoint. */
  async recover(): Promise<{ readonly snapshot: Snapshot; readonly planned?: Positions } | undefined> {
    const stored = await this.#storedState();
    if (!stored) {
      if ((await this.#generations()).length > 0) throw damagedCheckpoint(`${this.root}/state is missing`);
      return undefined;
    }
    const difference = differenceOf(stored, this.#shape);
    if (difference) {
      const message = `The streams no longer fit their checkpoint ${this.root}: ${difference}. Undo the change, or start afresh in a new checkpoint folder.`;
      throw new SparkError("MILLRACE_CHECKPOINT_MISMATCH", message);
    }
    this.#generation = stored.generation;
    const memories = new Map<number, Memory>();
    for (const { step, state, heldTimes } of stored.memories) {
      const held: HeldBatch[] = [];
      for (const timeMs of heldTimes)
        held.push({ timeMs, records: await loadValue(this.storage, this.#windowFile(step, timeMs)) });
      memories.set(step, { state, held });
    }
    await this.#sweep(memories);
    const hasPlan = await this.storage.stat(`${this.#folder}/planned`);
    const planned = hasPlan && (await loadValue<Positions>(this.storage, `${this.#folder}/planned`));
    return { snapshot: { ...stored, memories }, planned: planned && planned.timeMs > stored.timeMs ? planned : undefined };
  }

  /** Prepares to start afresh. Keeps the checkpoint that is there as `state.replaced`, and says whether there was one. */
  async setAside(): Promise<boolean> {
    const stored = await this.#storedState();
    const generations = await this.#generations();
    this.#generation = Math.max(stored?.generation ?? 0, ...generations) + 1;
    if (!stored) return false;
    await this.storage.write(`${this.root}/state.replaced`, await readFile(this.storage, `${this.root}/state`));
    for (const generation of generations)
      if (generation !== stored.generation) await this.storage.remove(`${this.root}/${generation}`);
    return true;
  }

  /** Before a batch runs, so that after a crash it runs again with the same records. An input that did not move has no position. */
  plan(planned: Positions): Promise<void> {
    return saveValue(this.storage, `${this.#folder}/planned`, planned);
  }

  async commit({ timeMs, zeroMs, positions, memories }: Snapshot): Promise<void> {
    const needed = this.#windowFilesOf(memories);
    for (const [path, records] of needed) if (!this.#windowFiles.has(path)) await saveValue(this.storage, path, records);
    const stored: StoredState = {
      ...this.#shape,
      generation: this.#generation,
      timeMs,
      zeroMs,
      positions,
      memories: [...memories].map(([step, { state, held }]) => ({ step, state, heldTimes: held.map((batch) => batch.timeMs) })),
    };
    await saveValue(this.storage, `${this.root}/state`, stored);
    for (const path of this.#windowFiles) if (!needed.has(path)) await this.storage.remove(path);
    this.#windowFiles = new Set(needed.keys());
  }

  release(): Promise<void> {
    return this.#lock.release();
  }

  get #folder(): string {
    return `${this.root}/${this.#generation}`;
  }

  #windowFile(step: number, timeMs: number): string {
    return `${this.#folder}/windows/${step}-${timeMs}`;
  }

  #windowFilesOf(memories: Snapshot["memories"]): Map<string, readonly unknown[]> {
    return new Map(
      [...memories].flatMap(([step, { held }]) =>
        held.map(({ timeMs, records }) => [this.#windowFile(step, timeMs), records] as const),
      ),
    );
  }

  async #storedState(): Promise<StoredState | undefined> {
    const path = `${this.root}/state`;
    return (await this.storage.stat(path)) && loadValue<StoredState>(this.storage, path);
  }

  async #generations(): Promise<number[]> {
    return (await this.storage.list(this.root)).filter(({ name }) => /^\d+$/.test(name)).map(({ name }) => Number(name));
  }

  /** Removes what a crash left half done. */
  async #sweep(memories: Snapshot["memories"]): Promise<void> {
    this.#windowFiles = new Set(this.#windowFilesOf(memories).keys());
    for (const folder of [this.root, this.#folder, `${this.#folder}/windows`]) {
      for (const { name } of await this.storage.list(folder)) {
        const path = `${folder}/${name}`;
        if (/\.tmp$|^\d+-\d+$/.test(name) && !this.#windowFiles.has(path)) await this.storage.remove(path);
      }
    }
  }
}
