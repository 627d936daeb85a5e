/** A checkpoint's files: a line `millrace <version> <CRC-32 of the rest>`, a line of JSON, and any bytes after it. */
import { crc32 } from "node:zlib";
import { SparkError } from "../plan/errors.js";

const VERSION = 1;
const NEWLINE = 0x0a;

export interface StoredRecord<T> {
  readonly content: T;
  readonly payload: Uint8Array;
}

interface Readable {
  /** Undefined for a missing file. */
  read(path: string): Promise<Uint8Array | undefined>;
}

export function damagedCheckpoint(problem: string): SparkError {
  return new SparkError(
    "MILLRACE_CHECKPOINT_CORRUPT",
    `The checkpoint is damaged: ${problem}. Restore it from a copy, or start afresh in a new checkpoint folder.`,
  );
}

export function tooNewCheckpoint(path: string, version: number, newestKnown: number): SparkError {
  const message = `${path} has format version ${version}, and this version of Millrace reads up to ${newestKnown}. Upgrade Millrace.`;
  return new SparkError("MILLRACE_CHECKPOINT_TOO_NEW", message);
}

export function encodeRecord(content: object, payload: readonly Uint8Array[] = []): Uint8Array {
  const body = Buffer.concat([Buffer.from(`${JSON.stringify(content)}\n`), ...payload]);
  return Buffer.concat([Buffer.from(`millrace ${VERSION} ${crc32(body)}\n`), body]);
}

export async function readFile(storage: Readable, path: string): Promise<Buffer> {
  const bytes = await storage.read(path);
  if (!bytes) throw damagedCheckpoint(`${path} is missing`);
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function checkSum(path: string, bytes: Uint8Array, expected: number): void {
  if (crc32(bytes) !== expected) throw damagedCheckpoint(`${path} does not match its checksum`);
}

export async function loadRecord<T>(storage: Readable, path: string): Promise<StoredRecord<T>> {
  const bytes = await readFile(storage, path);
  const start = bytes.toString("latin1", 0, 64);
  if (/^(v\d+\r?\n|\{"id":)/.test(start)) {
    throw new SparkError(
      "MILLRACE_CHECKPOINT_FROM_SPARK",
      `${path} was written by Apache Spark, whose checkpoints the embedded engine cannot continue. Choose a new checkpointLocation, or run this query on Spark.`,
    );
  }
  const version = Number(/^millrace (\d+)\s/.exec(start)?.[1]);
  if (version > VERSION) throw tooNewCheckpoint(path, version, VERSION);
  const header = /^millrace 1 (\d+)\n/.exec(start);
  if (!header) throw damagedCheckpoint(`${path} does not begin as a checkpoint's files do`);
  const body = bytes.subarray(header[0].length);
  checkSum(path, body, Number(header[1]));
  const end = body.indexOf(NEWLINE);
  return { content: JSON.parse(body.toString("utf8", 0, end)), payload: body.subarray(end + 1) };
}
