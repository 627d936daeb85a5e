/**
 * A file sink's `_spark_metadata` folder, in Spark's format. File `N` lists what batch N wrote, and `N.compact` what all batches
 * up to N wrote. Readers see only the files that are listed, which is what makes the sink exactly-once.
 */
import { SparkError } from "../../../plan/errors.js";
import type { FileInfo, Storage } from "../../storage/storage.js";

export const SINK_LOG_FOLDER = "_spark_metadata";

const VERSION = 1;
/** Spark's defaults. */
const COMPACT_INTERVAL = 10;
const RETAINED_BATCHES = 100;
const BLOCK_SIZE = 33_554_432;

interface LogFile {
  readonly batchId: number;
  readonly isCompact: boolean;
}

interface Entry {
  readonly path: string;
  readonly size: number;
  readonly isDir: boolean;
  readonly modificationTime: number;
  readonly blockReplication: number;
  readonly blockSize: number;
  readonly action: string;
}

function logFileOf(batchId: number): LogFile {
  return { batchId, isCompact: (batchId + 1) % COMPACT_INTERVAL === 0 };
}

export class SinkLog {
  readonly #output: string;
  readonly #folder: string;
  readonly #storage: Storage;

  constructor(output: string, storage: Storage) {
    this.#output = storage.resolve(output);
    this.#folder = `${this.#output}/${SINK_LOG_FOLDER}`;
    this.#storage = storage;
  }

  async exists(): Promise<boolean> {
    return (await this.#storage.stat(this.#folder))?.isFolder ?? false;
  }

  /** Differs whenever a batch may have been added. */
  version(): Promise<string | undefined> {
    return this.#storage.folderVersion(this.#folder);
  }

  /** Makes the folder, so that readers go by the log before the first data file appears. Spark ignores the marker. */
  async establish(): Promise<void> {
    if (!(await this.exists())) await this.#storage.write(`${this.#folder}/.keep`, "");
  }

  async latestBatch(): Promise<number | undefined> {
    return (await this.#list()).at(-1)?.batchId;
  }

  /** The files of the batches after `afterBatch`, and perhaps of earlier ones too. */
  async read(afterBatch = -1): Promise<{ readonly files: FileInfo[]; readonly latestBatch: number }> {
    const needed = await this.#needed(afterBatch);
    const files = (await this.#entries(needed)).map(
      (entry): FileInfo => ({
        path: this.#locate(entry.path),
        size: entry.size,
        modifiedMs: entry.modificationTime,
        isFolder: false,
      }),
    );
    return { files, latestBatch: needed.at(-1)?.batchId ?? afterBatch };
  }

  /** Commits a batch. False if another writer already has. Compaction forgets files written before `forgetBeforeMs`. */
  async add(batchId: number, files: readonly FileInfo[], forgetBeforeMs = 0): Promise<boolean> {
    const logFile = logFileOf(batchId);
    const earlier = logFile.isCompact ? await this.#entries(await this.#needed(-1)) : [];
    const added = files.map(
      ({ path, size, modifiedMs }): Entry => ({
        path: this.#storage.toUri(path),
        size,
        isDir: false,
        modificationTime: modifiedMs,
        blockReplication: 1,
        blockSize: BLOCK_SIZE,
        action: "add",
      }),
    );
    const entries = [...earlier.filter((entry) => entry.modificationTime >= forgetBeforeMs), ...added];
    const text = [`v${VERSION}`, ...entries.map((entry) => JSON.stringify(entry))].join("\n");
    if (!(await this.#storage.create(this.#pathOf(logFile), text))) return false;
    if (logFile.isCompact) await this.#prune(batchId - RETAINED_BATCHES);
    return true;
  }

  /** Lets an empty log go on at `batchId`, by filling in the earlier batches that a reader will look for. */
  async startAt(batchId: number): Promise<void> {
    const lastCompact = batchId - (batchId % COMPACT_INTERVAL) - 1;
    for (let id = Math.max(0, lastCompact); id < batchId; id++) await this.add(id, []);
  }

  #pathOf({ batchId, isCompact }: LogFile): string {
    return `${this.#folder}/${batchId}${isCompact ? ".compact" : ""}`;
  }

  async #list(): Promise<LogFile[]> {
    return (await this.#storage.list(this.#folder))
      .filter(({ name }) => /^\d+(\.compact)?$/.test(name))
      .map(({ name }) => ({ batchId: Number.parseInt(name, 10), isCompact: name.endsWith(".compact") }))
      .sort((a, b) => a.batchId - b.batchId);
  }

  async #needed(afterBatch: number): Promise<LogFile[]> {
    const newer = (await this.#list()).filter(({ batchId }) => batchId > afterBatch);
    const needed = newer.slice(
      Math.max(
        0,
        newer.findLastIndex(({ isCompact }) => isCompact),
      ),
    );
    const first = needed[0]?.isCompact ? needed[0].batchId : afterBatch + 1;
    const gap = needed.findIndex(({ batchId }, index) => batchId !== first + index);
    if (gap >= 0) throw this.#damaged(`batch ${first + gap} is missing`);
    return needed;
  }

  async #entries(logFiles: readonly LogFile[]): Promise<Entry[]> {
    const entries = new Map<string, Entry>();
    for (const logFile of logFiles) {
      const path = this.#pathOf(logFile);
      const [header, ...lines] = new TextDecoder().decode(await this.#storage.read(path)).split(/\r?\n/);
      if (!/^v\d+$/.test(header)) throw this.#damaged(`${path} has no version line`);
      if (Number(header.slice(1)) > VERSION) {
        const message = `${path} has format ${header}, and this version of Millrace reads up to v${VERSION}. Upgrade Millrace.`;
        throw new SparkError("INVALID_LOG_VERSION.MAX_SUPPORTED_VERSION", message);
      }
      for (const line of lines.filter((text) => text !== "")) {
        const entry = this.#parse(line, path);
        if (entry.action === "delete") entries.delete(entry.path);
        else entries.set(entry.path, entry);
      }
    }
    return [...entries.values()];
  }

  #parse(line: string, path: string): Entry {
    try {
      const entry: Entry = JSON.parse(line);
      if (typeof entry.path === "string" && typeof entry.size === "number") return entry;
    } catch {
      // Reported below, like a line of the wrong shape.
    }
    throw this.#damaged(`${path} holds a line that describes no file`);
  }

  /** The log holds absolute URIs. In a folder that was moved or copied, a file is found by its partition folders and name. */
  #locate(uri: string): string {
    const path = /^file:/i.test(uri) ? this.#storage.resolve(uri) : uri.replace(/(%[0-9a-f]{2})+/gi, decodeURIComponent);
    if (path.startsWith(`${this.#output}/`)) return path;
    const segments = path.split("/");
    const root = segments.slice(0, -1).findLastIndex((segment) => !segment.includes("="));
    return [this.#output, ...segments.slice(root + 1)].join("/");
  }

  async #prune(beforeBatch: number): Promise<void> {
    for (const logFile of await this.#list()) {
      if (logFile.batchId < beforeBatch) await this.#storage.remove(this.#pathOf(logFile));
    }
  }

  #damaged(problem: string): SparkError {
    return new SparkError(
      "MILLRACE_SINK_LOG_DAMAGED",
      `The file sink's log in ${this.#folder} is damaged: ${problem}. Restore it, or move it away to read every file in ${this.#output}, including any of unfinished batches.`,
    );
  }
}

/** The files that a file sink has committed to `folder`, or undefined if no file sink wrote it. */
export async function readSinkLog(folder: string, storage: Storage): Promise<FileInfo[] | undefined> {
  const log = new SinkLog(folder, storage);
  return (await log.exists()) ? (await log.read()).files : undefined;
}
