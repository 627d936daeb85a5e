/** The local disk. Calls that only touch the page cache are synchronous, which is several times quicker for tiny files. */
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import { copyFile, readFile, rm } from "node:fs/promises";
import nodePath from "node:path";
import { promisify } from "node:util";
import { codeOf, diskError, isMissing } from "./local-errors.js";
import { tryLocalLock } from "./local-lock.js";
import type { FileInfo, FolderEntry, Storage } from "./storage.js";
import { escapeUriPath } from "./uri.js";

const fsync = promisify(fs.fsync);
const writeFile = promisify(fs.writeFile);

const SMALL_FILE_BYTES = 1 << 18;
/** A folder that changed this recently could change again within one tick of the file system's clock. */
const FINE_CLOCK_TICK_MS = 50;
const COARSE_CLOCK_TICK_MS = 2500;
const WINDOWS = process.platform === "win32";

function resolve(path: string): string {
  const plain = /^file:\//i.test(path) ? fromUri(path) : path;
  const absolute = nodePath.resolve(plain);
  return WINDOWS ? absolute.replaceAll("\\", "/") : absolute;
}

function fromUri(uri: string): string {
  const path = uri.replace(/^file:(\/\/(localhost)?(?=\/))?/i, "").replace(/(%[0-9a-f]{2})+/gi, (escapes) => {
    return Buffer.from(escapes.replaceAll("%", ""), "hex").toString("utf8");
  });
  return WINDOWS ? path.replace(/^\/(?=[a-z]:)/i, "") : path;
}

function toUri(path: string): string {
  const escaped = escapeUriPath(resolve(path));
  return `file://${escaped.startsWith("/") ? "" : "/"}${escaped}`;
}

async function reading<T>(path: string, missing: T, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (isMissing(error)) return missing;
    throw diskError("read", path, error);
  }
}

async function writing<T>(path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw diskError("write", path, error);
  }
}

async function syncPath(path: string, flags: string): Promise<void> {
  const descriptor = fs.openSync(path, flags);
  try {
    await fsync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

async function syncFolder(folder: string): Promise<void> {
  if (WINDOWS) return;
  try {
    await syncPath(folder, "r");
  } catch (error) {
    // Some network and user-space file systems cannot sync a folder.
    if (!["EINVAL", "ENOTSUP", "EACCES"].includes(codeOf(error) ?? "")) throw error;
  }
}

async function makeFolderFor(path: string): Promise<void> {
  const folder = nodePath.dirname(path);
  if (fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return;
  await makeFolderFor(folder);
  fs.mkdirSync(folder, { recursive: true });
  await syncFolder(nodePath.dirname(folder));
}

/** Lends `work` a hidden name beside `path`, and makes what it did to the folder durable. */
function withTemporary<T>(path: string, work: (temporary: string) => Promise<T>): Promise<T> {
  return writing(path, async () => {
    await makeFolderFor(path);
    const folder = nodePath.dirname(path);
    const temporary = nodePath.join(folder, `.${randomUUID()}.tmp`);
    try {
      const result = await work(temporary);
      await syncFolder(folder);
      return result;
    } catch (error) {
      fs.rmSync(temporary, { force: true });
      throw error;
    }
  });
}

async function writeSynced(path: string, content: Uint8Array | string): Promise<void> {
  const descriptor = fs.openSync(path, "wx");
  try {
    if (content.length <= SMALL_FILE_BYTES) fs.writeFileSync(descriptor, content);
    else await writeFile(descriptor, content);
    await fsync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function renameIfAbsent(temporary: string, path: string): boolean {
  let created = true;
  try {
    fs.linkSync(temporary, path);
  } catch (error) {
    created = codeOf(error) !== "EEXIST" && !fs.existsSync(path);
    // The file system has no hard links.
    if (created) fs.renameSync(temporary, path);
  }
  fs.rmSync(temporary, { force: true });
  return created;
}

async function move(from: string, to: string): Promise<void> {
  await withTemporary(to, async (temporary) => {
    try {
      fs.renameSync(from, to);
    } catch (error) {
      if (codeOf(error) !== "EXDEV") throw error;
      await copyFile(from, temporary);
      await syncPath(temporary, "r+");
      fs.renameSync(temporary, to);
      fs.unlinkSync(from);
    }
  });
}

function entryOf(folder: string, entry: fs.Dirent): FolderEntry {
  const target = entry.isSymbolicLink() ? fs.statSync(`${folder}/${entry.name}`, { throwIfNoEntry: false }) : entry;
  return { name: entry.name, isFolder: target?.isDirectory() ?? false };
}

export const localStorage: Storage = {
  resolve,
  toUri,
  stat: (path) =>
    reading<FileInfo | undefined>(path, undefined, () => {
      const absolute = resolve(path);
      const stats = fs.statSync(absolute, { throwIfNoEntry: false });
      return stats && { path: absolute, size: stats.size, modifiedMs: Math.floor(stats.mtimeMs), isFolder: stats.isDirectory() };
    }),
  list: (folder) =>
    reading(folder, [], () => {
      const absolute = resolve(folder);
      return fs.readdirSync(absolute, { withFileTypes: true }).map((entry) => entryOf(absolute, entry));
    }),
  folderVersion: (folder) =>
    reading<string | undefined>(folder, undefined, () => {
      const { ino, mtimeNs, ctimeNs, ctimeMs } = fs.statSync(resolve(folder), { bigint: true });
      const tick = ctimeNs % 10_000_000n === 0n ? COARSE_CLOCK_TICK_MS : FINE_CLOCK_TICK_MS;
      return Date.now() - Number(ctimeMs) > tick ? `${ino}:${mtimeNs}:${ctimeNs}` : undefined;
    }),
  read: (path) =>
    reading<Uint8Array | undefined>(path, undefined, () => {
      const absolute = resolve(path);
      return fs.statSync(absolute).size <= SMALL_FILE_BYTES ? fs.readFileSync(absolute) : readFile(absolute);
    }),
  write: (path, content) =>
    withTemporary(resolve(path), async (temporary) => {
      await writeSynced(temporary, content);
      fs.renameSync(temporary, resolve(path));
    }),
  create: (path, content) =>
    withTemporary(resolve(path), async (temporary) => {
      await writeSynced(temporary, content);
      return renameIfAbsent(temporary, resolve(path));
    }),
  fetch: async (path) => resolve(path),
  publish: (localFile, path) =>
    writing(path, async () => {
      await syncPath(localFile, "r+");
      await move(localFile, resolve(path));
    }),
  move: (from, to) => move(resolve(from), resolve(to)),
  remove: (path) =>
    writing(path, async () => {
      const absolute = resolve(path);
      const stats = await reading<fs.Stats | undefined>(path, undefined, () => fs.lstatSync(absolute, { throwIfNoEntry: false }));
      if (stats && !stats.isDirectory() && stats.size <= SMALL_FILE_BYTES) fs.rmSync(absolute, { force: true });
      else if (stats) await rm(absolute, { recursive: true, force: true });
    }),
  tryLock: (path) => writing(path, () => tryLocalLock(resolve(path))),
};
