export interface FileInfo {
  /** In the form that `Storage.resolve` gives. */
  readonly path: string;
  readonly size: number;
  readonly modifiedMs: number;
  readonly isFolder: boolean;
}

export interface FolderEntry {
  readonly name: string;
  readonly isFolder: boolean;
}

export interface Lock {
  /** For a lock that can be lost: rejects unless it is still held. Its storage then refuses writes to its folder, too. */
  confirm?(): Promise<void>;
  release(): Promise<void>;
}

/**
 * A place that holds files: the local disk or an object store. Connectors and checkpoints reach files only through this.
 * Paths use `/`. Writes create missing folders, are durable once they resolve, and appear whole or not at all.
 */
export interface Storage {
  /** An empty folder need not exist, and every call is a request that takes time and costs money. */
  readonly isObjectStore?: boolean;
  /** The absolute form of a path or URI, without a closing slash. */
  resolve(path: string): string;
  /** As Spark logs it: `file:///data/a%20b.json`. `resolve` takes a `file:` URI back. */
  toUri(path: string): string;
  stat(path: string): Promise<FileInfo | undefined>;
  /** Empty for a missing folder. */
  list(folder: string): Promise<readonly FolderEntry[]>;
  /** A token that differs whenever the folder's entries may have changed; undefined where that cannot be told cheaply. */
  folderVersion(folder: string): Promise<string | undefined>;
  /** Undefined for a missing file. */
  read(path: string): Promise<Uint8Array | undefined>;
  write(path: string, content: Uint8Array | string): Promise<void>;
  /** Like `write`, but returns false and changes nothing if the file exists. */
  create(path: string, content: Uint8Array | string): Promise<boolean>;
  /** A local file with the same bytes, for DuckDB to read: the file itself, or a copy inside `scratchFolder`. */
  fetch(path: string, scratchFolder: () => Promise<string>): Promise<string>;
  /** Moves a finished local file to `path`. */
  publish(localFile: string, path: string): Promise<void>;
  /** Moves a file within this storage. */
  move(from: string, to: string): Promise<void>;
  /** Removes a file, or a folder with all that is in it. A missing one is no error. */
  remove(path: string): Promise<void>;
  /** Undefined if another holder, in any process, has it. A holder that was killed does not count. */
  tryLock(path: string): Promise<Lock | undefined>;
}
