/** Gets files to where DuckDB can read them. */
import { randomUUID } from "node:crypto";
import { copyFile } from "node:fs/promises";
import path from "node:path";
import { SparkError } from "../../../plan/errors.js";
import { quoteText } from "../../engine/physical.js";
import type { Workspace } from "../../engine/workspace.js";
import { storageFor } from "../../storage/index.js";
import type { FileInfo } from "../../storage/storage.js";
import type { LocalFile } from "./file-format.js";

/** With their sizes as they are now. */
export async function fetchFiles(
  files: readonly FileInfo[],
  ignoresMissing: boolean,
  workspace: Workspace,
): Promise<LocalFile[]> {
  const fetched: LocalFile[] = [];
  for (const file of files) {
    const storage = await storageFor(file.path, workspace.settings);
    const info = await storage.stat(file.path);
    if (info) fetched.push({ ...info, local: await storage.fetch(file.path, () => workspace.scratchFolder()) });
    else if (!ignoresMissing && workspace.settings.get("spark.sql.files.ignoreMissingFiles") !== "true") {
      const advice = 'Read the folder again, or set the option "ignoreMissingFiles" to true.';
      throw new SparkError("FAILED_READ_FILE.FILE_NOT_EXIST", `The file ${file.path} has gone since it was listed. ${advice}`);
    }
  }
  return fetched;
}

export async function scratchPath(workspace: Workspace): Promise<string> {
  return path.join(await workspace.scratchFolder(), randomUUID());
}

/** A DuckDB list of these local files. DuckDB takes every path for a glob, and in a glob a backslash for a slash. */
export async function fileList(paths: readonly string[], workspace: Workspace): Promise<string> {
  const literals: string[] = [];
  for (const file of paths) {
    const isAwkward = path.sep === "/" && file.includes("\\") && /[*?[]/.test(file);
    const plain = isAwkward ? await scratchPath(workspace) : file;
    if (isAwkward) await copyFile(file, plain);
    literals.push(quoteText(plain.replace(/[*?[]/g, "[$&]")));
  }
  return `[${literals.join(", ")}]`;
}
