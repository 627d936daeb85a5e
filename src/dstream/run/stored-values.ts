/** A checkpoint's files. Each is a checked and versioned record whose payload is in V8's format, which later versions of Node read. */
import { deserialize, serialize } from "node:v8";
import { encodeRecord, loadRecord } from "../../clients/checkpoint-record.js";
import { messageOf, SparkError } from "../../plan/errors.js";
import type { Notice } from "../../plan/streaming.js";
import type { Storage } from "../storage.js";
import { classIn } from "../values.js";

export function serialized(value: unknown): Uint8Array {
  try {
    return serialize(value);
  } catch (cause) {
    const message = `A record cannot be written to the checkpoint: ${messageOf(cause).slice(0, 200)} Keep to plain data: numbers, strings, arrays, objects, dates, maps, sets and bytes.`;
    throw new SparkError("MILLRACE_NOT_SERIALIZABLE", message, { cause });
  }
}

export function saveValue(storage: Storage, path: string, value: unknown): Promise<void> {
  return storage.write(path, encodeRecord({ encoding: "v8" }, [serialized(value)]));
}

export async function loadValue<T>(storage: Storage, path: string): Promise<T> {
  const { payload } = await loadRecord(storage, path);
  try {
    return deserialize(payload);
  } catch (cause) {
    throw new SparkError("MILLRACE_CHECKPOINT_TOO_NEW", `${path} was written by a newer version of Node. Use that version.`, {
      cause,
    });
  }
}

/** A warning if these records will not come back as they are. */
export function classNotice(records: readonly unknown[]): Notice | undefined {
  const name = classIn(records);
  if (name === undefined) return undefined;
  const message = `The checkpoint holds instances of ${name}, which after a restart will be plain objects, without methods or private fields. Use plain data.`;
  return { code: "CLASS_IN_CHECKPOINT", level: "warning", message };
}
