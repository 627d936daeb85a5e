/** Which files a set of paths stands for. */
import { SparkError } from "../../../plan/errors.js";
import { flag, invalidOption, option } from "../../../plan/options.js";
import type { Options } from "../../../plan/plan.js";
import { parseTimestamp } from "../../../plan/time/index.js";
import { zoneOption } from "../../formats/options.js";
import type { Settings } from "../../settings.js";
import { storageFor } from "../../storage/index.js";
import type { FileInfo, Storage } from "../../storage/storage.js";
import { expandGlob, globPattern, isGlob } from "./glob.js";
import { nameOf, parentOf, partitionOf } from "./partitions.js";
import { readSinkLog } from "./sink-log.js";

export interface Listing {
  /** By path within each root. */
  readonly files: readonly FileInfo[];
  /** The folders below which `column=value` counts. Empty with `recursiveFileLookup`, where it never does. */
  readonly roots: ReadonlySet<string>;
  /** Files that Spark passes over, because they lie in other folders than the rest. */
  readonly skipped: readonly FileInfo[];
}

export function isHidden(name: string): boolean {
  return name.startsWith(".") || (name.startsWith("_") && !name.includes("=")) || name.endsWith("._COPYING_");
}

async function addFilesUnder(folder: string, storage: Storage, files: FileInfo[]): Promise<void> {
  const entries = (await storage.list(folder)).filter((entry) => !isHidden(entry.name));
  for (const { name, isFolder } of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (isFolder) await addFilesUnder(`${folder}/${name}`, storage, files);
    const info = isFolder ? undefined : await storage.stat(`${folder}/${name}`);
    if (info) files.push(info);
  }
}

async function filesOf(target: FileInfo, storage: Storage): Promise<readonly FileInfo[]> {
  if (!target.isFolder) return isHidden(nameOf(target.path)) ? [] : [target];
  const logged = await readSinkLog(target.path, storage);
  if (logged) return logged;
  const files: FileInfo[] = [];
  await addFilesUnder(target.path, storage, files);
  return files;
}

/** A name such as `report [1].csv` that exists is that file, not a pattern. */
async function targetsOf(path: string, storage: Storage): Promise<readonly FileInfo[]> {
  if (path === "") throw new SparkError("INVALID_EMPTY_LOCATION", "The path is empty. Give a file, a folder or a pattern.");
  const resolved = storage.resolve(path);
  const exact = await storage.stat(resolved);
  const targets = exact ? [exact] : isGlob(resolved) ? await expandGlob(resolved, storage) : [];
  if (targets.length === 0) throw new SparkError("PATH_NOT_FOUND", `Path does not exist: ${resolved}.`);
  return targets.filter((target) => exact || !isHidden(nameOf(target.path)));
}

function fileFilter(options: Options, settings: Settings): (file: FileInfo) => boolean {
  const glob = option(options, "pathGlobFilter");
  const pattern = glob === undefined ? undefined : globPattern(glob);
  const [after, before] = ["modifiedAfter", "modifiedBefore"].map((name) => {
    const text = option(options, name);
    if (text === undefined) return undefined;
    const micros = parseTimestamp(text, zoneOption(options, settings));
    if (micros === undefined) throw invalidOption(name, text, "a time such as 2024-06-01T13:00:00");
    return Number(micros) / 1000;
  });
  return ({ path, modifiedMs }) =>
    (pattern?.test(nameOf(path)) ?? true) && modifiedMs > (after ?? -Infinity) && modifiedMs < (before ?? Infinity);
}

/** The data files under `paths`, which may be files, folders or globs. One that matches nothing is `PATH_NOT_FOUND`. */
export async function listFiles(
  paths: readonly string[],
  options: Options,
  settings: Settings,
): Promise<Listing & { readonly targets: readonly string[] }> {
  const targets: string[] = [];
  const found: (readonly FileInfo[])[] = [];
  const folders = new Set<string>();
  for (const path of paths) {
    const storage = await storageFor(path, settings);
    for (const target of await targetsOf(path, storage)) {
      targets.push(target.path);
      folders.add(target.isFolder ? target.path : parentOf(target.path));
      found.push(await filesOf(target, storage));
    }
  }
  const files = found.flat().filter(fileFilter(options, settings));
  if (flag(options, "recursiveFileLookup", false)) return { targets, files, roots: new Set(), skipped: [] };
  const basePath = option(options, "basePath");
  const roots = basePath === undefined ? folders : new Set([(await storageFor(basePath, settings)).resolve(basePath)]);
  if (basePath !== undefined && ![...folders].every((folder) => `${folder}/`.startsWith(`${[...roots][0]}/`)))
    throw invalidOption("basePath", basePath, "a folder that holds every path to be read");
  const partitioned = files.filter((file) => partitionOf(file.path, roots).names.length > 0);
  const read = new Set(partitioned.length ? partitioned : files.filter((file) => folders.has(parentOf(file.path))));
  return { targets, files: files.filter((file) => read.has(file)), roots, skipped: files.filter((file) => !read.has(file)) };
}
