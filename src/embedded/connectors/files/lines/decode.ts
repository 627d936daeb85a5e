/** Turns a file into plain UTF-8, which most files already are. */
import { createReadStream, createWriteStream } from "node:fs";
import { stat } from "node:fs/promises";
import type { Transform } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createUnzip } from "node:zlib";
import { cancelled, messageOf, SparkError, unsupported } from "../../../../plan/errors.js";
import type { Workspace } from "../../../engine/workspace.js";
import { codeOf, diskError } from "../../../storage/local-errors.js";
import type { LocalFile } from "../file-format.js";
import { scratchPath } from "../local-files.js";
import { readBytes, type Span } from "./walk.js";

/** Its span starts after any byte-order mark. */
export interface PlainFile extends Span {
  /** The path that users know it by. */
  readonly name: string;
  /** The ending of its first line: LF or CRLF. */
  readonly lineEnd: string;
}

const HEAD_BYTES = 1 << 14;
const UTF8_MARK = "\xef\xbb\xbf";

function decoderName(encoding: string): string {
  // The web's decoder takes these names for windows-1252.
  if (/^(iso[-_]?8859[-_]1|latin1)$/i.test(encoding)) return "latin1";
  try {
    return new TextDecoder(/^utf-?16$/i.test(encoding) ? "utf-16be" : encoding.replace(/^(cp|ms)932$/i, "shift_jis")).encoding;
  } catch {
    throw unsupported(`The encoding "${encoding}"`, "Save the file as UTF-8.");
  }
}

/** What the first bytes say comes before the option. Without a mark, UTF-16 shows in the zero beside each ASCII letter. */
function encodingOf(head: string, stated: string | undefined): string {
  if (head.startsWith(UTF8_MARK)) return "utf-8";
  if (head.startsWith("\xff\xfe\0\0") || head.startsWith("\0\0\xfe\xff")) return decoderName("UTF-32");
  if (head.startsWith("\xff\xfe") || /^([\t-~]\0){2}/.test(head)) return "utf-16le";
  if (head.startsWith("\xfe\xff") || /^(\0[\t-~]){2}/.test(head)) return "utf-16be";
  return stated === undefined ? "utf-8" : decoderName(stated);
}

type Change = Transform | ((chunks: AsyncIterable<Buffer>) => AsyncIterable<string>);

function decoding(encoding: string): Change {
  return async function* (chunks: AsyncIterable<Buffer>) {
    const decoder = encoding === "latin1" ? undefined : new TextDecoder(encoding);
    for await (const chunk of chunks) yield decoder?.decode(chunk, { stream: true }) ?? chunk.toString("latin1");
    yield decoder?.decode() ?? "";
  };
}

async function rewritten(file: LocalFile, change: Change, workspace: Workspace): Promise<LocalFile> {
  const local = await scratchPath(workspace);
  const { signal } = workspace.options;
  try {
    await pipeline(createReadStream(file.local), change as Transform, createWriteStream(local), { signal });
  } catch (cause) {
    if (signal?.aborted) throw cancelled();
    if (!codeOf(cause)?.startsWith("Z_")) throw diskError("read", file.path, cause);
    throw new SparkError("FAILED_READ_FILE.NO_HINT", `Cannot unpack ${file.path}: ${messageOf(cause)}.`, { cause });
  }
  return { ...file, local, size: (await stat(local)).size };
}

function headOf(file: LocalFile): string {
  try {
    return readBytes(file.local, 0, Math.min(file.size, HEAD_BYTES)).toString("latin1");
  } catch (error) {
    throw diskError("read", file.path, error);
  }
}

export async function plainFile(
  original: LocalFile,
  statedEncoding: string | undefined,
  workspace: Workspace,
): Promise<PlainFile> {
  const packing = /\.(gz|deflate|bz2|zst|zstd|lz4|snappy)$/.exec(original.path)?.[1];
  if (packing && packing !== "gz" && packing !== "deflate")
    throw unsupported(`Reading ${original.path}, a .${packing} file,`, "Unpack it, or pack it with gzip.");
  let file = packing && original.size > 0 ? await rewritten(original, createUnzip(), workspace) : original;
  let head = headOf(file);
  const encoding = encodingOf(head, statedEncoding);
  if (encoding !== "utf-8") {
    file = await rewritten(file, decoding(encoding), workspace);
    head = headOf(file);
  }
  const start = head.startsWith(UTF8_MARK) ? UTF8_MARK.length : 0;
  return { name: file.path, path: file.local, start, end: file.size, lineEnd: /\r?\n/.exec(head)?.[0] ?? "\n" };
}
