/** The small JSON files that a source keeps in its folder of the checkpoint. */
import { crc32 } from "node:zlib";
import { damagedCheckpoint, tooNewCheckpoint } from "../../clients/checkpoint-record.js";
import type { Storage } from "../storage/storage.js";

const VERSION = 1;

export function writeRecord(storage: Storage, path: string, content: object): Promise<void> {
  const record = { version: VERSION, ...content };
  return storage.write(path, JSON.stringify({ ...record, crc32: crc32(JSON.stringify(record)) }));
}

/** Undefined for a missing file. `isValid` checks the shape of what was read. */
export async function readRecord<T>(storage: Storage, path: string, isValid: (content: T) => boolean): Promise<T | undefined> {
  const bytes = await storage.read(path);
  if (!bytes) return undefined;
  let content: (T & { version?: unknown; crc32?: unknown }) | null;
  try {
    content = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw damagedCheckpoint(`${path} is not JSON`);
  }
  if (typeof content?.version === "number" && content.version > VERSION) throw tooNewCheckpoint(path, content.version, VERSION);
  if (content?.version !== VERSION || !isValid(content)) throw damagedCheckpoint(`${path} does not hold what it should`);
  const { crc32: expected, ...record } = content;
  if (expected !== crc32(JSON.stringify(record))) throw damagedCheckpoint(`${path} does not match its checksum`);
  return content;
}
