import { storageFor } from "../../../storage/index.js";
import type { FileInfo, Storage } from "../../../storage/storage.js";
import type { Offset, ReadRequest, Scan, SourceContext, StreamSource } from "../../connector.js";
import type { FileLayout } from "../layout.js";
import { nameOf } from "../partitions.js";
import { Backlog } from "./backlog.js";
import { BatchScans } from "./batch-scans.js";
import { ChangePatrol } from "./change-patrol.js";
import { cleanFile } from "./cleaning.js";
import { FolderTree } from "./folder-tree.js";
import type { FileSourceOptions } from "./options.js";
import { SourceReports } from "./reports.js";
import { SourceLog } from "./source-log.js";

const LOOKS_UNFINISHED = /\.(tmp|temp|part|partial|crdownload)$/i;

/** What is known about a file source before it runs. */
export interface FileStream {
  readonly request: ReadRequest;
  /** Resolved. */
  readonly path: string;
  readonly isPattern: boolean;
  readonly storage: Storage;
  readonly options: FileSourceOptions;
  readonly layout: FileLayout;
}

function logOffsetOf(offset: Offset | undefined): number {
  return typeof offset === "object" ? Number(offset.logOffset) : -1;
}

/** Takes each file once, by its path. An offset is the number of an entry in the source's log. */
export class FileSource implements StreamSource {
  readonly description: string;
  readonly #stream: FileStream;
  readonly #log: SourceLog;
  readonly #tree: FolderTree;
  readonly #backlog: Backlog;
  readonly #patrol: ChangePatrol;
  readonly #reports: SourceReports;
  readonly #scans: BatchScans;
  /** Only with `fileNameOnly`. */
  readonly #names: Map<string, string> | undefined;
  readonly #reportedChanged = new Set<string>();
  #newestMs = -Infinity;
  #readsSinkOutput = false;
  #isFrozen = false;

  private constructor(stream: FileStream, log: SourceLog, context: SourceContext) {
    const { path, storage, options } = stream;
    this.description = `FileStreamSource[${storage.toUri(path).replace("file:///", "file:/")}]`;
    this.#stream = stream;
    this.#log = log;
    this.#backlog = new Backlog(storage, options);
    this.#patrol = new ChangePatrol(log.taken, storage);
    this.#reports = new SourceReports(path, context);
    this.#names = options.fileNameOnly ? new Map([...log.taken.keys()].map((taken) => [nameOf(taken), taken])) : undefined;
    this.#tree = new FolderTree(path, stream.isPattern, storage, options, {
      found: (file, isSinkOutput) => {
        this.#readsSinkOutput ||= isSinkOutput;
        this.#consider(file);
      },
      skipped: (skipped, reason) => this.#reports.skip(skipped, reason),
    });
    const roots = options.basePath === undefined ? this.#tree.matchedFolders : new Set([storage.resolve(options.basePath)]);
    this.#scans = new BatchScans(stream.request, stream.layout, options.recursive ? new Set() : roots);
    this.#noteTimes(log.taken.values());
  }

  static async open(stream: FileStream, context: SourceContext): Promise<FileSource> {
    const log = await SourceLog.open(context.folder, await storageFor(context.folder, context.settings), context.isTemporary);
    const source = new FileSource(stream, log, context);
    try {
      // A batch that is replayed must already know the folders that a glob matches.
      await source.#tree.poll();
      return source;
    } catch (error) {
      await source.close();
      throw error;
    }
  }

  async freeze(): Promise<void> {
    await this.#look();
    this.#isFrozen = true;
  }

  async latestOffset(start: Offset | undefined, limited: boolean): Promise<Offset | undefined> {
    const from = logOffsetOf(start);
    this.#log.check(from);
    // An entry beyond `start` was written just before a crash, and is a batch already.
    if (limited && this.#log.latest > from) return { logOffset: from + 1 };
    if (!this.#isFrozen) await this.#look();
    const files = await this.#backlog.take(limited);
    if (files.length > 0) await this.#log.append(files);
    this.#noteTimes(files);
    this.#patrol.add(files);
    for (const { path } of files) if (LOOKS_UNFINISHED.test(path)) this.#reports.warn("TEMPORARY_FILE", path);
    this.#reports.flush(this.#log.latest >= 0, this.#backlog.size);
    return this.#log.latest > from ? { logOffset: this.#log.latest } : start;
  }

  flush(): Promise<void> {
    return this.#log.flush();
  }

  async batch(start: Offset | undefined, end: Offset): Promise<Scan> {
    return this.#scans.scan(this.#log.between(logOffsetOf(start), logOffsetOf(end)).filter(({ size }) => size > 0));
  }

  async commit(end: Offset): Promise<void> {
    const { storage, options } = this.#stream;
    const canForget = (file: FileInfo): boolean => this.#isTooOld(file) && !this.#tree.holds(file.path);
    const files = await this.#log.release(logOffsetOf(end), canForget);
    if (options.cleaning.kind === "off") return;
    // A file that was empty may be about to get its content.
    for (const file of files.filter(({ size }) => size > 0)) {
      const problem = this.#readsSinkOutput ? "a file sink's log lists it" : await cleanFile(file, options.cleaning, storage);
      if (problem) this.#reports.warn("CLEAN_SOURCE_FAILED", file.path, problem);
    }
    this.#reports.flush(true, 0);
  }

  async close(): Promise<void> {
    this.#tree.close();
    // A failure has ended the query already, or concerns a batch that was never logged.
    await this.#log.flush().catch(() => {});
  }

  async #look(): Promise<void> {
    await this.#tree.poll();
    for (const path of this.#patrol.due()) {
      const file = await this.#stream.storage.stat(path);
      if (file && this.#log.taken.has(path)) this.#consider(file);
    }
  }

  #consider(file: FileInfo): void {
    const taken = this.#log.taken.get(file.path);
    const namesake = this.#names?.get(nameOf(file.path)) ?? file.path;
    // Nothing was read from a file that was empty, so its content can still be taken without repeating a row.
    if (taken?.size === 0) {
      if (file.size > 0) this.#backlog.add(file);
    } else if (taken) this.#compare(taken, file);
    else if (namesake !== file.path) this.#reports.skip(file.path, "sameName");
    else if (this.#isTooOld(file)) this.#reports.skip(file.path, "tooOld");
    else {
      this.#names?.set(nameOf(file.path), file.path);
      this.#backlog.add(file);
    }
  }

  #compare(then: FileInfo, now: FileInfo): void {
    const isSame = now.size === then.size && (now.modifiedMs === then.modifiedMs || this.#readsSinkOutput);
    if (isSame || this.#reportedChanged.has(now.path)) return;
    this.#reportedChanged.add(now.path);
    const how = now.size > then.size ? `grew from ${then.size} to ${now.size} bytes` : "was rewritten";
    this.#reports.warn("FILE_CHANGED", now.path, how);
  }

  /** As in Spark, age is measured from the newest file taken, so the first batch takes everything. */
  #isTooOld(file: FileInfo): boolean {
    return file.modifiedMs < this.#newestMs - this.#stream.options.maxFileAgeMs;
  }

  #noteTimes(files: Iterable<FileInfo>): void {
    for (const { modifiedMs } of files) this.#newestMs = Math.max(this.#newestMs, modifiedMs);
  }
}
