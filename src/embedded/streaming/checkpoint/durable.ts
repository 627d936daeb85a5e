import { randomUUID } from "node:crypto";
import { damagedCheckpoint, encodeRecord, loadRecord, type StoredRecord } from "../../../clients/checkpoint-record.js";
import { SparkError } from "../../../plan/errors.js";
import type { Workspace } from "../../engine/workspace.js";
import { storageFor } from "../../storage/index.js";
import type { Lock, Storage } from "../../storage/storage.js";
import type { Dataflow } from "../dataflow.js";
import { numberSetting } from "../settings.js";
import type { Checkpoint, PlannedBatch, Resumption, WatermarkPolicy } from "./checkpoint.js";
import { checkSignature, type Signature, signatureOf } from "./signature.js";
import { type SavedState, StateLog } from "./state-log.js";

interface Metadata extends Signature {
  readonly id: string;
  readonly watermarkPolicy: WatermarkPolicy;
}

interface Commit extends SavedState {
  readonly nextWatermarkMs: number;
}

const LOGS = ["offsets", "commits", "state"] as const;
type Log = (typeof LOGS)[number];

/** A checkpoint in a folder. `docs/checkpoints.md` describes the files. */
export class DurableCheckpoint implements Checkpoint {
  readonly folder: string;
  readonly isTemporary = false;
  resumption: Resumption = { nextWatermarkMs: 0 };
  readonly #storage: Storage;
  readonly #state: StateLog;
  readonly #retained: number;
  /** The batches that each log has, in order. */
  readonly #entries: Record<Log, number[]> = { offsets: [], commits: [], state: [] };
  /** Files that a killed run was writing. */
  readonly #leftovers: string[] = [];
  #metadata: Metadata;
  #snapshot = 0;
  #lock: Lock | undefined;

  private constructor(storage: Storage, folder: string, dataflow: Dataflow, watermarkPolicy: WatermarkPolicy, owner: Workspace) {
    this.folder = folder;
    this.#storage = storage;
    this.#state = new StateLog(storage, folder, dataflow.tables, owner);
    this.#retained = Math.max(2, numberSetting(owner.settings, "spark.sql.streaming.minBatchesToRetain", 100));
    this.#metadata = { id: randomUUID(), watermarkPolicy, ...signatureOf(dataflow) };
  }

  /** Locks the folder until `owner` closes, checks it, and fills the dataflow's tables from it. */
  static async open(location: string, dataflow: Dataflow, policy: WatermarkPolicy, owner: Workspace): Promise<DurableCheckpoint> {
    const storage = await storageFor(location, owner.settings);
    const folder = storage.resolve(location);
    const lock = await storage.tryLock(`${folder}/lock`);
    if (!lock) {
      throw new SparkError(
        "CONCURRENT_QUERY",
        `Another query, in this process or another, is using the checkpoint ${folder}. Stop it, or choose another checkpointLocation.`,
      );
    }
    owner.onClose(() => lock.release());
    const checkpoint = new DurableCheckpoint(storage, folder, dataflow, policy, owner);
    checkpoint.#lock = lock;
    await checkpoint.#load();
    return checkpoint;
  }

  get queryId(): string {
    return this.#metadata.id;
  }

  get watermarkPolicy(): WatermarkPolicy {
    return this.#metadata.watermarkPolicy;
  }

  async begin(): Promise<void> {
    if (this.#entries.offsets.length === 0) await this.#storage.write(`${this.folder}/metadata`, encodeRecord(this.#metadata));
    const committed = this.resumption.committed?.id ?? -1;
    while ((this.#entries.state.at(-1) ?? -1) > committed)
      await this.#storage.remove(this.#path("state", this.#entries.state.pop() as number));
    for (const file of this.#leftovers) await this.#storage.remove(file);
  }

  async confirmLock(): Promise<void> {
    await this.#lock?.confirm?.();
  }

  async logPlan(batch: PlannedBatch): Promise<void> {
    // The lock does not reach another machine that shares the folder.
    if (!(await this.#storage.create(this.#path("offsets", batch.id), encodeRecord(batch)))) {
      throw new SparkError(
        "CONCURRENT_STREAM_LOG_UPDATE",
        `Another query has written batch ${batch.id} to the checkpoint ${this.folder}. Give each query its own.`,
      );
    }
    this.#entries.offsets.push(batch.id);
  }

  async prepareCommit(batchId: number): Promise<(nextWatermarkMs: number) => Promise<void>> {
    const { state, payload } = await this.#state.save(batchId);
    return async (nextWatermarkMs) => {
      await this.#storage.write(this.#path("commits", batchId), encodeRecord({ nextWatermarkMs, ...state }, payload));
      this.#entries.commits.push(batchId);
      if (state.tables.some(({ parts }) => parts.some((part) => "file" in part))) this.#entries.state.push(batchId);
      // The previous batch's state stays whole, so that this one can be run again.
      const oldest = batchId - this.#retained + 1;
      await this.#prune("offsets", oldest);
      await this.#prune("commits", Math.min(oldest, this.#snapshot));
      await this.#prune("state", this.#snapshot);
      this.#snapshot = state.snapshot;
    };
  }

  #path(log: Log, batchId: number): string {
    return `${this.folder}/${log}/${batchId}`;
  }

  async #prune(log: Log, oldestKept: number): Promise<void> {
    const ids = this.#entries[log];
    while (ids[0] < oldestKept) await this.#storage.remove(this.#path(log, ids.shift() as number));
  }

  async #load(): Promise<void> {
    const { folder } = this;
    for (const log of LOGS) {
      for (const { name } of await this.#storage.list(`${folder}/${log}`)) {
        if (/^\d+$/.test(name)) this.#entries[log].push(Number(name));
        else if (/^\..*\.tmp$/.test(name)) this.#leftovers.push(`${folder}/${log}/${name}`);
      }
      this.#entries[log].sort((a, b) => a - b);
    }
    const planned = this.#entries.offsets.at(-1) ?? -1;
    const committed = this.#entries.commits.at(-1) ?? -1;
    if (await this.#storage.stat(`${folder}/metadata`)) {
      const { content: stored } = await loadRecord<Metadata>(this.#storage, `${folder}/metadata`);
      if (planned >= 0) checkSignature(stored, this.#metadata, folder);
      this.#metadata = planned >= 0 ? stored : { ...this.#metadata, id: stored.id };
    } else if (LOGS.some((log) => this.#entries[log].length > 0)) {
      throw new SparkError(
        "STREAMING_CHECKPOINT_MISSING_METADATA_FILE",
        `The checkpoint ${folder} has batches but no metadata file. Restore that file, or start afresh with a new checkpointLocation.`,
      );
    }
    if (planned !== committed && planned !== committed + 1) {
      throw damagedCheckpoint(`in ${folder}, the offsets end at batch ${planned} but the commits at ${committed}`);
    }
    const readPlan = async (id: number): Promise<PlannedBatch> =>
      (await loadRecord<PlannedBatch>(this.#storage, this.#path("offsets", id))).content;
    const readCommit = (id: number): Promise<StoredRecord<Commit>> => loadRecord(this.#storage, this.#path("commits", id));
    const commit = committed >= 0 ? (await readCommit(committed)).content : undefined;
    this.resumption = {
      committed: commit && (await readPlan(committed)),
      nextWatermarkMs: commit?.nextWatermarkMs ?? 0,
      pending: planned > committed ? await readPlan(planned) : undefined,
    };
    this.#snapshot = commit?.snapshot ?? 0;
    if (commit) await this.#state.restore(committed, commit, readCommit);
  }
}
