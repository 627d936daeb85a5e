/** `textFileStream`. As in Spark, a file's modification time decides whether it is new. */
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { LineSplitter } from "../../clients/line-splitter.js";
import { systemClock } from "../../plan/clock.js";
import { messageOf, SparkError, unsupported } from "../../plan/errors.js";
import { type Storage, storageFor } from "../storage.js";
import type { Input, InputContext } from "./input.js";

/** A file that is found later than this after its modification is too old. */
const REMEMBER_MS = 60_000;
/** Linux stamps files from a coarse clock, so a new file can seem this much older than it is. */
const FILE_CLOCK_LAG_MS = 20;
const CHUNK_BYTES = 1 << 24;
const NAMES_SHOWN = 5;

interface Position {
  /** Files up to this modification time were there before the stream. */
  readonly sinceMs: number;
  /** The time of the batch that took `taken`. */
  readonly timeMs: number;
  readonly taken: readonly string[];
  /** The files that must not be taken again though they are recent enough, each with the time of its batch. */
  readonly recent: ReadonlyMap<string, number>;
}

interface Listed {
  readonly name: string;
  readonly modifiedMs: number;
}

/** Whole batches, as in Spark, and always enough for a file that the last listing just missed. */
function rememberedMs(batchMs: number): number {
  return Math.max(Math.ceil(REMEMBER_MS / batchMs) * batchMs, batchMs + 1000);
}

async function unzipped(bytes: Uint8Array, path: string): Promise<Uint8Array> {
  try {
    return await promisify(gunzip)(bytes);
  } catch (cause) {
    const message = `${path} is not a whole gzip file (${messageOf(cause)}). Mend or remove it, and write such files under a name that starts with a dot until they are complete.`;
    throw new SparkError("FAILED_READ_FILE.NO_HINT", message, { cause });
  }
}

export async function openFolder(directory: string, definedAtMs: number, context: InputContext): Promise<Input<Position>> {
  const storage = await storageFor(directory, context.settings);
  const folder = storage.resolve(directory);
  const found = await storage.stat(folder);
  if (!found && /[*?[{]/.test(directory))
    throw unsupported("A glob in textFileStream", "Make a stream of each folder and union them, or use spark.readStream.text().");
  if (found && !found.isFolder)
    throw new SparkError(
      "MILLRACE_INVALID_ARGUMENT",
      `textFileStream watches a folder, but ${folder} is a file. Name its folder.`,
    );
  return new FolderInput(storage, folder, context.clock === systemClock ? definedAtMs : context.clock.now(), context);
}

class FolderInput implements Input<Position> {
  readonly description: string;
  readonly state = "watching";
  readonly #storage: Storage;
  readonly #folder: string;
  readonly #beganAtMs: number;
  readonly #context: InputContext;
  #listing: readonly Listed[] = [];
  #listedAtMs = Number.NEGATIVE_INFINITY;
  /** The files that were read or reported, so that each skipped one is reported once. */
  #known = new Set<string>();
  #skippedCount = 0;

  constructor(storage: Storage, folder: string, beganAtMs: number, context: InputContext) {
    this.description = `files in ${folder}`;
    this.#storage = storage;
    this.#folder = folder;
    this.#beganAtMs = beganAtMs;
    this.#context = context;
  }

  async open(done: Position | undefined, planned: Position | undefined): Promise<Position> {
    await this.#list();
    const timeMs = (planned ?? done)?.timeMs ?? this.#beganAtMs;
    const older = this.#listing.filter(({ modifiedMs }) => modifiedMs <= timeMs);
    this.#known = new Set(older.map(({ name }) => name));
    if (done) return done;
    this.#reportSkipped(older);
    const sinceMs = timeMs - FILE_CLOCK_LAG_MS;
    const recent = new Map(older.filter(({ modifiedMs }) => modifiedMs > sinceMs).map(({ name }) => [name, timeMs]));
    return { sinceMs, timeMs, taken: [], recent };
  }

  async plan(timeMs: number, from: Position): Promise<Position> {
    // One listing serves all the batches that were overdue when it was made.
    if (this.#listedAtMs < timeMs) await this.#list();
    const oldestMs = Math.max(from.sinceMs, timeMs - rememberedMs(this.#context.batchMs));
    const isRecent = (name: string): boolean => (from.recent.get(name) ?? oldestMs) > oldestMs;
    const candidates = this.#listing.filter(({ name, modifiedMs }) => modifiedMs <= timeMs && !isRecent(name));
    this.#reportSkipped(candidates.filter(({ name, modifiedMs }) => modifiedMs <= oldestMs && !this.#known.has(name)));
    for (const { name } of candidates) this.#known.add(name);
    const taken = candidates.filter(({ modifiedMs }) => modifiedMs > oldestMs).map(({ name }) => name);
    if (taken.length === 0) return from;
    const recent = new Map([...from.recent].filter(([name]) => isRecent(name)));
    for (const name of taken) recent.set(name, timeMs);
    return { sinceMs: from.sinceMs, timeMs, taken, recent };
  }

  async read(_from: Position, to: Position): Promise<string[]> {
    const chunks: string[][] = [];
    for (const name of to.taken) {
      const bytes = await this.#contentOf(name);
      const splitter = new LineSplitter();
      const start = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
      for (let at = start; at < bytes.length; at += CHUNK_BYTES) chunks.push(splitter.push(bytes.subarray(at, at + CHUNK_BYTES)));
      chunks.push(splitter.end());
    }
    return chunks.flat();
  }

  async #contentOf(name: string): Promise<Uint8Array> {
    if (/\.(bz2|lz4|snappy|zst|deflate)$/.test(name))
      throw unsupported(`The compression of ${name} in textFileStream`, "Use gzip.");
    const path = `${this.#folder}/${name}`;
    const bytes = await this.#storage.read(path);
    if (bytes) return name.endsWith(".gz") ? unzipped(bytes, path) : bytes;
    const message = `${name} vanished from ${this.#folder} before its batch could read it.`;
    this.#context.notify({ code: "FILE_VANISHED", level: "warning", message });
    return new Uint8Array();
  }

  /** Oldest first. An empty file is left out, because it may be about to be written. */
  async #list(): Promise<void> {
    this.#listedAtMs = this.#context.clock.now();
    const entries = await this.#storage.list(this.#folder);
    const listing: Listed[] = [];
    for (const { name, isFolder } of entries) {
      const file = isFolder || name.startsWith(".") ? undefined : await this.#storage.stat(`${this.#folder}/${name}`);
      if (file && file.size > 0) listing.push({ name, modifiedMs: file.modifiedMs });
    }
    this.#listing = listing.sort((a, b) => a.modifiedMs - b.modifiedMs || (a.name < b.name ? -1 : 1));
    this.#known = new Set(listing.map(({ name }) => name).filter((name) => this.#known.has(name)));
    if (entries.length > 0 || (await this.#storage.stat(this.#folder))) return this.#context.withdraw("NO_FOLDER");
    const message = `The folder ${this.#folder} does not exist. Its files will be read once it does.`;
    this.#context.notify({ code: "NO_FOLDER", level: "warning", message });
  }

  #reportSkipped(files: readonly Listed[]): void {
    if (files.length === 0) return;
    this.#skippedCount += files.length;
    const names = files
      .slice(-NAMES_SHOWN)
      .map(({ name, modifiedMs }) => `${name} (modified ${new Date(modifiedMs).toISOString()})`);
    const message =
      `Skipped ${this.#skippedCount} old ${this.#skippedCount === 1 ? "file" : "files"} in ${this.#folder}, most recently ${names.join(", ")}. ` +
      "textFileStream reads only files modified after it began and within the last minute, and moving a file keeps its time. " +
      "Touch or copy such files, or use spark.readStream.text(), which reads them all.";
    this.#context.notify({ code: "SKIPPED_FILES", level: "warning", message });
  }
}
