/** Finds the files that appear under a path or glob, at a cost that follows what changed. */
import { localStorage } from "../../../storage/local.js";
import type { FileInfo, FolderEntry, Storage } from "../../../storage/storage.js";
import { alternatives, globPattern, isGlob } from "../glob.js";
import { isHidden } from "../listing.js";
import { nameOf } from "../partitions.js";
import { SINK_LOG_FOLDER, SinkLog } from "../sink-log.js";
import { FolderEvents } from "./folder-events.js";
import type { FileSourceOptions } from "./options.js";
import type { SkipReason } from "./reports.js";

/** Below this many entries, listing is as quick as following events. */
const LARGE_FOLDER = 1000;

export interface TreeObserver {
  /** A file that is new, or may have changed. */
  found(file: FileInfo, isSinkOutput: boolean): void;
  skipped(path: string, reason: SkipReason): void;
}

interface Search {
  readonly storage: Storage;
  readonly options: FileSourceOptions;
  readonly observer: TreeObserver;
  /** The folders that the path matches, or that hold the files that it matches. */
  readonly matched: Set<string>;
}

class Folder {
  readonly #path: string;
  /** What the names from here down must still match. */
  readonly #patterns: readonly RegExp[];
  /** False in a subfolder whose own files Spark passes over. */
  readonly #holdsData: boolean;
  readonly #search: Search;
  readonly #subfolders = new Map<string, Folder>();
  #names = new Set<string>();
  #version: string | undefined;
  #events: FolderEvents | undefined;
  #sinkBatch = -1;
  #sinkVersion: string | undefined;

  constructor(path: string, patterns: readonly RegExp[], holdsData: boolean, search: Search) {
    this.#path = path;
    this.#patterns = patterns;
    this.#holdsData = holdsData;
    this.#search = search;
  }

  async poll(): Promise<void> {
    const entries = await this.#changedEntries();
    if (this.#patterns.length === 0 && this.#names.has(SINK_LOG_FOLDER)) return this.#pollSinkLog();
    for (const entry of entries) await this.#visit(entry);
    for (const subfolder of this.#subfolders.values()) await subfolder.poll();
  }

  holds(path: string): boolean {
    if (!path.startsWith(`${this.#path}/`)) return false;
    if (this.#sinkBatch >= 0) return true;
    const [name, ...deeper] = path.slice(this.#path.length + 1).split("/");
    const subfolder = deeper.length > 0 ? this.#subfolders.get(name) : undefined;
    return subfolder ? subfolder.holds(path) : this.#names.has(name);
  }

  close(): void {
    this.#events?.close();
    for (const subfolder of this.#subfolders.values()) subfolder.close();
  }

  async #changedEntries(): Promise<FolderEntry[]> {
    const { storage } = this.#search;
    if (this.#names.size >= LARGE_FOLDER && storage === localStorage) this.#events ??= FolderEvents.watch(this.#path);
    const named = await this.#events?.take();
    if (named) return this.#lookUp(named);
    const version = await storage.folderVersion(this.#path || "/");
    if (version !== undefined && version === this.#version) return [];
    const entries = await storage.list(this.#path || "/");
    const known = this.#names;
    this.#version = version;
    this.#names = new Set(entries.map(({ name }) => name));
    for (const name of this.#subfolders.keys()) if (!this.#names.has(name)) this.#forget(name);
    return entries.filter(({ name }) => !known.has(name));
  }

  async #lookUp(names: readonly string[]): Promise<FolderEntry[]> {
    const entries: FolderEntry[] = [];
    for (const name of names) {
      const info = await this.#search.storage.stat(`${this.#path}/${name}`);
      if (info) {
        this.#names.add(name);
        entries.push({ name, isFolder: info.isFolder });
      } else this.#forget(name);
    }
    return entries;
  }

  #forget(name: string): void {
    this.#names.delete(name);
    this.#subfolders.get(name)?.close();
    this.#subfolders.delete(name);
  }

  async #visit({ name, isFolder }: FolderEntry): Promise<void> {
    const { storage, options, observer, matched } = this.#search;
    const path = `${this.#path}/${name}`;
    const [pattern, ...deeper] = this.#patterns;
    if (isHidden(name) && deeper.length === 0) return observer.skipped(path, "hidden");
    if (pattern && (!pattern.test(name) || (deeper.length > 0 && !isFolder))) return observer.skipped(path, "pattern");
    if (pattern && deeper.length === 0) matched.add(isFolder ? path : this.#path);
    if (isFolder) {
      const isPartition = name.includes("=") || (this.#holdsData && !matched.has(this.#path));
      const holdsData = pattern !== undefined || options.recursive || isPartition;
      if (!this.#subfolders.has(name)) this.#subfolders.set(name, new Folder(path, deeper, holdsData, this.#search));
      return;
    }
    if (!this.#holdsData) return observer.skipped(path, "subfolder");
    const info = this.#passesFilter(path) ? await storage.stat(path) : undefined;
    if (info) observer.found(info, false);
  }

  #passesFilter(path: string): boolean {
    const passes = this.#search.options.nameFilter?.test(nameOf(path)) ?? true;
    if (!passes) this.#search.observer.skipped(path, "filter");
    return passes;
  }

  /** A file sink's folder is read through its log, so that no file of an unfinished batch is taken. */
  async #pollSinkLog(): Promise<void> {
    const log = new SinkLog(this.#path, this.#search.storage);
    const version = await log.version();
    if (version !== undefined && version === this.#sinkVersion) return;
    const { files, latestBatch } = await log.read(this.#sinkBatch);
    this.#sinkVersion = version;
    this.#sinkBatch = latestBatch;
    for (const file of files) if (this.#passesFilter(file.path)) this.#search.observer.found(file, true);
  }
}

export class FolderTree {
  readonly #search: Search;
  readonly #tops: readonly Folder[];

  /** `path` is resolved. If `isPattern` is false, any glob characters in it stand for themselves. */
  constructor(path: string, isPattern: boolean, storage: Storage, options: FileSourceOptions, observer: TreeObserver) {
    this.#search = { storage, options, observer, matched: new Set() };
    this.#tops = (isPattern ? alternatives(path) : [path]).map((choice) => {
      if (!isPattern) return this.#folderAt(choice);
      const segments = choice.split("/");
      // The last name of a choice without wildcards may be a file's, so it is matched like a pattern.
      const first = isGlob(choice) ? segments.findIndex(isGlob) : segments.length - 1;
      return new Folder(segments.slice(0, first).join("/"), segments.slice(first).map(globPattern), true, this.#search);
    });
  }

  get matchedFolders(): ReadonlySet<string> {
    return this.#search.matched;
  }

  /** Tells the observer of what has appeared since the last call. */
  async poll(): Promise<void> {
    for (const top of this.#tops) await top.poll();
  }

  /** False only if the file was gone at the last poll. */
  holds(path: string): boolean {
    return this.#tops.some((top) => top.holds(path));
  }

  close(): void {
    for (const top of this.#tops) top.close();
  }

  #folderAt(path: string): Folder {
    this.#search.matched.add(path);
    return new Folder(path, [], true, this.#search);
  }
}
