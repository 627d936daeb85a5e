import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { SparkSession } from "millrace";
import { afterAll } from "vitest";
import { setHost } from "../../dist/src/hosting.js";

export const spark = await SparkSession.builder().config("spark.sql.session.timeZone", "UTC").getOrCreate();

const root = mkdtempSync(path.join(tmpdir(), "millrace-files-"));
let notices: Record<string, string> = {};

setHost({
  currentCaller: () => ({
    print: () => {},
    notify: ({ code, message }) => {
      notices[code] = message;
    },
    track: (action) => action,
  }),
});

afterAll(async () => {
  await spark.stop();
  rmSync(root, { recursive: true, force: true });
});

/** A new folder with these files. */
export function folderOf(files: Record<string, string | Uint8Array> = {}): string {
  const folder = mkdtempSync(path.join(root, "f"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

export function fileOf(content: string | Uint8Array, name = "data"): string {
  return path.join(folderOf({ [name]: content }), name);
}

/** The paths of the files below a folder, with the unique part of a data file's name left out. */
export function namesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.relative(folder, path.join(entry.parentPath, entry.name)).replaceAll(path.sep, "/"))
    .map((name) => name.replace(/part-\d{5}-[\w-]{36}-c000/, "part"))
    .sort();
}

/** The rows, and the message of each notice by its code. */
export async function observed<Row>(
  frame: () => { collect(): Promise<Row[]> },
): Promise<{ rows: Row[]; notices: typeof notices }> {
  notices = {};
  return { rows: await frame().collect(), notices };
}
