import type { SessionCore } from "../api/session/core.js";
import { SparkError } from "../plan/errors.js";
import { settingsOf, storageFor } from "./storage.js";
import { recordText } from "./values.js";

/** Keeps each file well below the longest string that Node can make. */
const RECORDS_PER_FILE = 500_000;

/** Writes a folder as Hadoop does: `part-00000` and so on, then `_SUCCESS`. */
export function saveTextFolder(
  core: SessionCore,
  records: readonly unknown[],
  path: string,
  ifExists: "fail" | "replace",
): Promise<void> {
  return core.act(async (engine) => {
    const storage = await storageFor(path, await settingsOf(core, engine));
    const folder = storage.resolve(path);
    if (ifExists === "fail" && (await storage.stat(folder)))
      throw new SparkError("PATH_ALREADY_EXISTS", `${folder} already exists. Put the batch's time into the path.`);
    for (const { name } of await storage.list(folder)) {
      if (/^(part-\d+|_SUCCESS)$/.test(name)) await storage.remove(`${folder}/${name}`);
    }
    for (let part = 0; part === 0 || part * RECORDS_PER_FILE < records.length; part++) {
      const lines = records
        .slice(part * RECORDS_PER_FILE, (part + 1) * RECORDS_PER_FILE)
        .map((record) => `${recordText(record)}\n`);
      await storage.write(`${folder}/part-${String(part).padStart(5, "0")}`, lines.join(""));
    }
    await storage.write(`${folder}/_SUCCESS`, "");
  });
}
