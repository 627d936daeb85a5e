import type { Job } from "../job/job.js";
import type { Log } from "../terminal.js";
import { Batch } from "./batch.js";
import type { RecordStore } from "./records.js";
import { Refusal } from "./refusal.js";

const KEPT_ENDED_BATCHES = 200;
/** Livy forgets a batch this long after its end, and schedulers count on its name being free by then. */
const NAME_HELD_MS = 600_000;

/** All of a server's batches, oldest first. */
export class Batches {
  readonly #store: RecordStore;
  readonly #maxJobs: number;
  readonly #log: Log;
  readonly #all: Set<Batch>;

  constructor(store: RecordStore, maxJobs: number, log: Log) {
    this.#store = store;
    this.#maxJobs = maxJobs;
    this.#log = log;
    this.#all = new Set(store.folders().map((folder) => new Batch(folder)));
  }

  async recover(): Promise<void> {
    for (const batch of this.list().filter(({ record }) => !record.end)) {
      await batch.recover();
      this.#watch(batch);
    }
  }

  list(): Batch[] {
    return [...this.#all];
  }

  find(idOrName: string): Batch {
    const batch = this.list().find(({ record }) => String(record.id) === idOrName) ?? this.#named(idOrName);
    if (!batch) throw new Refusal(404, `Session '${idOrName}' not found.`);
    return batch;
  }

  add(job: Job, name: string | null, owner: string | null): Batch {
    const namesake = name === null ? undefined : this.#named(name)?.record;
    if (namesake && (!namesake.end || Date.now() - Date.parse(namesake.end.at) < NAME_HELD_MS))
      throw new Refusal(400, `Duplicate session name: ${name}. Choose another, or delete batch ${namesake.id}.`);
    if (this.list().filter(({ record }) => !record.end).length >= this.#maxJobs)
      throw new Refusal(400, `Rejected, too many sessions are running: --max-jobs is ${this.#maxJobs}. Try again later.`);
    const batch = new Batch(this.#store.add({ name, owner, file: job.app }));
    this.#all.add(batch);
    batch.start(job);
    this.#watch(batch);
    return batch;
  }

  async delete(batch: Batch): Promise<void> {
    await batch.stop();
    this.#forget(batch);
  }

  async stopAll(): Promise<void> {
    await Promise.all(this.list().map((batch) => batch.stop()));
  }

  #named(name: string): Batch | undefined {
    return this.list().findLast(({ record }) => record.name === name);
  }

  #watch(batch: Batch): void {
    const title = `Batch ${batch.record.id} (${batch.record.file})`;
    if (!batch.record.end) this.#log("INFO", `${title} is ${batch.state}.`);
    batch.finished
      .then(() => {
        this.#log("INFO", `${title} has ended: ${batch.state}.`);
        const endOf = ({ record }: Batch): number => Date.parse(record.end?.at ?? "");
        const over = this.list().filter(({ record }) => record.end);
        for (const old of over.sort((a, b) => endOf(b) - endOf(a)).slice(KEPT_ENDED_BATCHES)) this.#forget(old);
      })
      .catch((error) => this.#log("ERROR", String(error)));
  }

  #forget(batch: Batch): void {
    this.#all.delete(batch);
    this.#store.remove(batch.folder);
  }
}
