/** Saves state as Parquet: in each commit the rows that its batch wrote, and now and then all rows. */
import fs from "node:fs";
import path from "node:path";
import { crc32 } from "node:zlib";
import { checkSum, readFile, type StoredRecord } from "../../../clients/checkpoint-record.js";
import { columnName, physicalType, quoteText } from "../../engine/physical.js";
import type { Workspace } from "../../engine/workspace.js";
import type { Storage } from "../../storage/storage.js";
import type { CountedRows, StateTable } from "../state-table.js";
import { columnList } from "../tables.js";
import { changedQuery } from "./signature.js";

/** A Parquet file: `bytes` of the commit's payload, or a file of its own in the batch's folder under `state`. */
type Part = { readonly bytes: number } | { readonly file: string; readonly crc32: number };

interface SavedTable {
  readonly rows: number;
  readonly parts: readonly Part[];
  readonly evictedUpToMs?: number;
}

export interface SavedState {
  /** The batch whose commit has all rows. Each later one has only its changes. */
  readonly snapshot: number;
  readonly tables: readonly SavedTable[];
}

/** Keys are mostly distinct, so a large dictionary would be built only to be given up. */
const PARQUET = "FORMAT parquet, WRITE_BLOOM_FILTER false, DICTIONARY_SIZE_LIMIT 1000";
/** Larger parts get a file of their own, which can be written while the sink works. */
const LARGEST_INLINE_BYTES = 1 << 18;
const MOST_ROWS_IN_ONE_FILE = 500_000;
/** What one more commit to read costs a restart, in rows. */
const ROWS_PER_COMMIT = 1000;
/** A snapshot is written when a restart would read more surplus rows than this, and than the state has. */
const TOLERATED_SURPLUS_ROWS = 100 * ROWS_PER_COMMIT;

/** Parquet's intervals have no microseconds, so they are stored as text. */
function storedColumns({ fields }: StateTable): string {
  return fields
    .map((field, i) => `CAST(${columnName(field)} AS ${physicalType(field.type).replaceAll("INTERVAL", "VARCHAR")}) AS f${i}`)
    .join(", ");
}

export class StateLog {
  readonly #storage: Storage;
  readonly #folder: string;
  readonly #tables: readonly StateTable[];
  readonly #workspace: Workspace;
  #last: SavedState | undefined;
  /** In the last snapshot and since. */
  #storedRows = 0;

  constructor(storage: Storage, folder: string, tables: readonly StateTable[], workspace: Workspace) {
    this.#storage = storage;
    this.#folder = folder;
    this.#tables = tables;
    this.#workspace = workspace;
  }

  /** Saves what the batch did to the tables. It counts once the result is in a commit. */
  async save(batchId: number): Promise<{ readonly state: SavedState; readonly payload: readonly Uint8Array[] }> {
    const snapshot = this.#last && !this.#needsSnapshot(this.#last, batchId) ? this.#last.snapshot : batchId;
    if (snapshot === batchId) this.#storedRows = 0;
    const payload: Uint8Array[] = [];
    const tables: SavedTable[] = [];
    for (const [index, table] of this.#tables.entries()) {
      const rows = snapshot === batchId ? { from: table.from, rowCount: table.size } : table.changes;
      const parts = rows?.rowCount ? await this.#saveRows(table, rows, batchId, index, payload) : [];
      tables.push({ rows: rows?.rowCount ?? 0, parts, evictedUpToMs: table.evictedUpToMs });
      this.#storedRows += rows?.rowCount ?? 0;
    }
    this.#last = { snapshot, tables };
    return { state: this.#last, payload };
  }

  /** Fills the tables from the commits that `read` gives, up to that of `batchId`. */
  async restore(batchId: number, last: SavedState, read: (batchId: number) => Promise<StoredRecord<SavedState>>): Promise<void> {
    const scratch = await this.#workspace.scratchFolder();
    const files = this.#tables.map(() => new Map<string, number>());
    for (let id = last.snapshot; id <= batchId; id++) {
      const { content, payload } = await read(id);
      let offset = 0;
      for (const [index, { rows, parts }] of content.tables.entries()) {
        this.#storedRows += rows;
        for (const part of parts) {
          const local = path.join(scratch, `restored-${index}-${files[index].size}.parquet`);
          fs.writeFileSync(
            local,
            "file" in part ? await this.#readPart(id, part) : payload.subarray(offset, offset + part.bytes),
          );
          if ("bytes" in part) offset += part.bytes;
          files[index].set(local, id);
        }
      }
    }
    for (const [index, table] of this.#tables.entries()) await this.#fill(table, files[index], last.tables[index].evictedUpToMs);
    for (const local of files.flatMap((names) => [...names.keys()])) fs.rmSync(local);
    this.#last = last;
  }

  #needsSnapshot(last: SavedState, batchId: number): boolean {
    const size = this.#tables.reduce((sum, table) => sum + table.size, 0);
    const changed = this.#tables.reduce((sum, table) => sum + (table.changes?.rowCount ?? 0), 0);
    const surplus = this.#storedRows + changed - size + (batchId - last.snapshot) * ROWS_PER_COMMIT;
    // Evictions are saved only as their bound, so one that falls, after a change to the query, would bring rows back.
    const boundFell = this.#tables.some(
      ({ evictedUpToMs = 0 }, i) => evictedUpToMs < (last.tables[i].evictedUpToMs ?? evictedUpToMs),
    );
    return boundFell || size === 0 || surplus > Math.max(size, TOLERATED_SURPLUS_ROWS);
  }

  /** Small parts are added to `payload`. */
  async #saveRows(
    table: StateTable,
    { from, rowCount }: CountedRows,
    batchId: number,
    index: number,
    payload: Uint8Array[],
  ): Promise<Part[]> {
    const target = path.join(await this.#workspace.scratchFolder(), `${batchId}-${index}`);
    const isSplit = rowCount > MOST_ROWS_IN_ONE_FILE;
    const options = `${PARQUET}${isSplit ? ", FILE_SIZE_BYTES '64MB'" : ""}`;
    await this.#workspace.run(`COPY (SELECT ${storedColumns(table)} FROM ${from}) TO ${quoteText(target)} (${options})`);
    const parts: Part[] = [];
    for (const local of isSplit ? fs.readdirSync(target).map((file) => path.join(target, file)) : [target]) {
      if (fs.statSync(local).size <= LARGEST_INLINE_BYTES) {
        const bytes = fs.readFileSync(local);
        payload.push(bytes);
        parts.push({ bytes: bytes.length });
      } else {
        const file = `${index}-${parts.length}.parquet`;
        parts.push({ file, crc32: crc32(await fs.promises.readFile(local)) });
        await this.#storage.publish(local, `${this.#folder}/state/${batchId}/${file}`);
      }
    }
    fs.rmSync(target, { recursive: true, force: true });
    return parts;
  }

  async #readPart(batchId: number, part: Extract<Part, { file: string }>): Promise<Uint8Array> {
    const stored = `${this.#folder}/state/${batchId}/${part.file}`;
    const bytes = await readFile(this.#storage, stored);
    checkSum(stored, bytes, part.crc32);
    return bytes;
  }

  /** `files` gives each one's batch. */
  async #fill(table: StateTable, files: ReadonlyMap<string, number>, evictedUpToMs: number | undefined): Promise<void> {
    const { keys, replaces, expired } = table.shape;
    if (evictedUpToMs !== undefined && !expired) {
      const change = "its state was evicted by a watermark, and no longer would be";
      throw changedQuery("STATE_STORE_KEY_SCHEMA_NOT_COMPATIBLE", this.#folder, change);
    }
    if (files.size === 0) return table.create(this.#workspace);
    const columns = table.fields.map((field, i) => `CAST(f${i} AS ${physicalType(field.type)}) AS ${columnName(field)}`);
    const versions = `SELECT ${columns.join(", ")}, [${[...files.values()].join(", ")}][CAST(file_index AS BIGINT) + 1] AS batch
      FROM read_parquet([${[...files.keys()].map(quoteText).join(", ")}], hive_partitioning = false)`;
    const partition = keys.length ? `PARTITION BY ${columnList(keys)}` : "";
    const newest = replaces ? `SELECT * FROM (${versions}) QUALIFY batch = max(batch) OVER (${partition})` : versions;
    const living = evictedUpToMs === undefined ? "true" : `(${expired?.(evictedUpToMs)}) IS NOT TRUE`;
    await table.create(this.#workspace, `SELECT ${columnList(table.fields)} FROM (${newest}) WHERE ${living}`);
  }
}
