/** The option `cleanSource`. */
import { messageOf } from "../../../../plan/errors.js";
import { invalidOption } from "../../../../plan/options.js";
import type { Settings } from "../../../settings.js";
import { storageFor } from "../../../storage/index.js";
import type { FileInfo, Storage } from "../../../storage/storage.js";
import { alternatives, globPattern } from "../glob.js";
import type { Cleaning } from "./options.js";

/** Refuses an archive from which the source would read its files again, or to which it cannot move them. */
export async function checkArchive(cleaning: Cleaning, source: string, storage: Storage, settings: Settings): Promise<void> {
  if (cleaning.kind !== "archive") return;
  const archive = (await storageFor(cleaning.folder, settings)).resolve(cleaning.folder);
  const authorityOf = (path: string): string | undefined => /^\w+:\/\/[^/]*/.exec(storage.toUri(path))?.[0];
  if (archive.includes("://") !== source.includes("://") || authorityOf(archive) !== authorityOf(source)) {
    throw invalidOption("sourceArchiveDir", cleaning.folder, `on the same file system as ${source}`);
  }
  const names = archive.split("/");
  const matches = (glob: string): boolean =>
    glob.split("/").every((segment, i) => i < names.length && (segment === names[i] || globPattern(segment).test(names[i])));
  if (alternatives(source).some(matches)) throw invalidOption("sourceArchiveDir", cleaning.folder, `a folder outside ${source}`);
}

/** Deletes or archives a file that has been read. Returns why it was left in place, if it was. */
export async function cleanFile(file: FileInfo, cleaning: Cleaning, storage: Storage): Promise<string | undefined> {
  try {
    const now = await storage.stat(file.path);
    if (!now) return undefined;
    if (now.size !== file.size || now.modifiedMs !== file.modifiedMs)
      return "it has changed since, and holds data that was not read";
    if (cleaning.kind !== "archive") return void (await storage.remove(file.path));
    // As in Spark, the file keeps its whole path below the archive.
    const target = storage.resolve(cleaning.folder) + file.path.replace(/^(\w+:\/\/[^/]*|[a-z]:)/i, "");
    if (await storage.stat(target)) return `${target} exists already`;
    await storage.move(file.path, target);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}
