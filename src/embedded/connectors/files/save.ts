/** `df.write`: the save modes. */
import { SparkError } from "../../../plan/errors.js";
import { invalidOption, option } from "../../../plan/options.js";
import type { Workspace } from "../../engine/workspace.js";
import type { Settings } from "../../settings.js";
import { storageFor } from "../../storage/index.js";
import type { Storage } from "../../storage/storage.js";
import type { WriteRequest } from "../connector.js";
import { parentOf, partitionFolder } from "./partitions.js";
import { publishFiles, stageFiles } from "./write.js";

function overwritesOnlyItsPartitions({ options, partitionBy, partition = [] }: WriteRequest, settings: Settings): boolean {
  const mode = option(options, "partitionOverwriteMode") ?? settings.get("spark.sql.sources.partitionOverwriteMode") ?? "static";
  if (!/^(static|dynamic)$/i.test(mode)) throw invalidOption("partitionOverwriteMode", mode, "static or dynamic");
  return mode.toLowerCase() === "dynamic" && partitionBy.length > partition.length;
}

/** The paths, and every folder above them. */
function withFolders(paths: readonly string[]): Set<string> {
  const all = new Set(paths);
  for (const path of all) all.add(parentOf(path));
  return all;
}

async function removeAllBut(kept: ReadonlySet<string>, folder: string, storage: Storage): Promise<void> {
  for (const { name, isFolder } of await storage.list(folder)) {
    const path = `${folder}/${name}`;
    if (!kept.has(path)) await storage.remove(path);
    else if (isFolder) await removeAllBut(kept, path, storage);
  }
}

/** Old files go only once all the new ones are in place, so a failure leaves them as they were. */
export async function saveFiles(request: WriteRequest, workspace: Workspace): Promise<void> {
  const { path, mode } = request;
  const { settings } = workspace;
  if (!path) throw new SparkError("INVALID_EMPTY_LOCATION", `The format "${request.format}" needs a path: save("folder").`);
  const storage = await storageFor(path, settings);
  const folder = storage.resolve(path);
  const dynamic = overwritesOnlyItsPartitions(request, settings);
  const existing = await storage.stat(folder);
  if (existing && mode === "ignore") return;
  if (existing && mode === "errorifexists")
    throw new SparkError("PATH_ALREADY_EXISTS", `Path ${folder} already exists. Set the mode to "overwrite" or "append".`);
  const staged = await stageFiles(request, workspace);
  if (mode === "overwrite" && existing?.isFolder === false) await storage.remove(folder);
  const written = (await publishFiles(staged, folder, settings)).files.map((file) => file.path);
  if (mode === "overwrite") {
    const kept = withFolders(written);
    const named = (request.partition ?? []).map((value, i) => partitionFolder(request.partitionBy[i], value ?? ""));
    for (const replaced of new Set(dynamic ? written.map(parentOf) : [[folder, ...named].join("/")]))
      await removeAllBut(kept, replaced, storage);
  }
  request.onChange(folder);
  await storage.write(`${folder}/_SUCCESS`, "");
}
