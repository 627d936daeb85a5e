/** Joins small files end to end. DuckDB takes far longer to open a file than to read a few lines. */
import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";
import { diskError } from "../../../storage/local-errors.js";
import type { PlainFile } from "./decode.js";
import { readBytes } from "./walk.js";

const FEWEST_FILES = 64;
const SMALL_FILE_BYTES = 1 << 16;
const JOINED_BYTES = 1 << 22;

/** `paths` has what DuckDB may read for each of `files`, without a header. Returns paths with the same lines in the same order. */
export async function gather(files: readonly PlainFile[], paths: readonly string[], folder: string): Promise<readonly string[]> {
  if (files.length < FEWEST_FILES) return paths;
  const gathered: string[] = [];
  let parts: Buffer[] = [];
  let size = 0;
  const flush = async (): Promise<void> => {
    if (size === 0) return;
    const joined = path.join(folder, `joined-${gathered.length}`);
    try {
      await mkdir(folder, { recursive: true, mode: 0o700 });
      await writeFile(joined, Buffer.concat(parts), { mode: 0o600 });
    } catch (error) {
      throw diskError("write", joined, error);
    }
    gathered.push(joined);
    parts = [];
    size = 0;
  };
  for (const [i, file] of files.entries()) {
    const staysApart = paths[i] !== file.path || file.end > SMALL_FILE_BYTES;
    if (staysApart || size > JOINED_BYTES || file.lineEnd !== files[i - 1]?.lineEnd) await flush();
    if (staysApart) gathered.push(paths[i]);
    else parts.push(...endedLines(file));
    if (!staysApart) size += file.end;
  }
  await flush();
  return gathered.length > 0 ? gathered : paths;
}

function endedLines(file: PlainFile): Buffer[] {
  try {
    const bytes = readBytes(file.path, 0, file.end);
    return bytes.length === 0 || bytes.at(-1) === "\n".charCodeAt(0) ? [bytes] : [bytes, Buffer.from(file.lineEnd)];
  } catch (error) {
    throw diskError("read", file.name, error);
  }
}
