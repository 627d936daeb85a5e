import { createHash } from "node:crypto";
import { existsSync, mkdirSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import path from "node:path";
import { cache } from "../scripts/project.js";
import { quote, run } from "./duck.js";

const COPY_OPTIONS = { json: "FORMAT json", text: "FORMAT csv, HEADER false, QUOTE ''" };

/**
 * Writes `rows` rows in `files` files, oldest first, unless they are in the cache. `select` is DuckDB SQL over `i`, the
 * row's number, so that the data is the same on every machine.
 */
export async function generate({ name, format = "json", rows, files, select, where = "true" }) {
  const folder = path.join(cache, "bench", `${name}-${rows}-${files}`);
  const recipe = path.join(
    folder,
    `.${createHash("sha1")
      .update(select + where)
      .digest("hex")}`,
  );
  if (existsSync(recipe)) return folder;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (let n = 0; n < files; n++) {
    const file = path.join(folder, `${String(n).padStart(5, "0")}.${format}`);
    const [from, to] = [n, n + 1].map((edge) => Math.floor((edge * rows) / files));
    await run(
      `COPY (SELECT ${select} FROM range(${from}, ${to}) t(i) WHERE ${where}) TO ${quote(file)} (${COPY_OPTIONS[format]})`,
    );
    utimesSync(file, 1_700_000_000 + n, 1_700_000_000 + n);
  }
  writeFileSync(recipe, "");
  return folder;
}

/** A pseudo-random whole number below `limit`, which differs with `salt`. */
export const pick = (salt, limit) => `(hash(i * 64 + ${salt}) % ${limit})::BIGINT`;
