/** The three steps of `flatMapGroupsWithState` on Spark. Rows and state pass between them as text, which pandas cannot alter. */
import type { Datum, DatumRow } from "../../../plan/datum.js";
import { SparkError } from "../../../plan/errors.js";
import { type GroupFunction, groupCaller } from "../../../plan/group-function.js";
import { namelessString } from "../../../plan/types.js";
import { fromText, toText } from "./datum-text.js";
import type { RowFunction } from "./serve.js";

const STATE_VERSION = 1;

/** What Spark's checkpoint holds for a key. It has the key too, because a call for a timeout brings no row to take it from. */
interface StoredState {
  readonly version: number;
  readonly type: string;
  readonly key: DatumRow;
  /** Null for a key that has only a timeout. */
  readonly value: Datum;
}

/** One key's turn. On a static DataFrame it has only `rows`. */
interface GroupRequest {
  readonly rows: readonly string[];
  readonly state?: string | null;
  readonly hasTimedOut?: boolean;
  readonly processingMs?: number;
  readonly watermarkMs?: number | null;
}

function storedState(text: string, type: string): StoredState {
  const stored = fromText<StoredState>(text);
  if (stored.version > STATE_VERSION) {
    const message = `The state of flatMapGroupsWithState has format ${stored.version}, and this Millrace reads up to ${STATE_VERSION}. Upgrade Millrace.`;
    throw new SparkError("MILLRACE_CHECKPOINT_TOO_NEW", message);
  }
  if (stored.type === type) return stored;
  const message = `The state of flatMapGroupsWithState was ${stored.type} and is now ${type}. Undo the change, or start afresh with a new checkpointLocation.`;
  throw new SparkError("STATE_STORE_VALUE_SCHEMA_NOT_COMPATIBLE", message);
}

/** Takes a row's keys and then its columns. */
export function packRow(): RowFunction {
  return (...datums) => toText(datums);
}

/** Answers a `GroupRequest` in JSON with the key's `output`, and its `state` and `timeoutMs` after the call. */
export function callGroup(group: GroupFunction): RowFunction {
  const keyCount = group.keySchema.fields.length;
  const type = namelessString(group.stateSchema);
  const call = groupCaller(group);
  return (text) => {
    const request = JSON.parse(text as string) as GroupRequest;
    const { hasTimedOut = false, processingMs = Date.now(), watermarkMs } = request;
    const stored = request.state ? storedState(request.state, type) : undefined;
    const packed = request.rows.map((row) => fromText<DatumRow>(row));
    const key = stored?.key ?? packed[0].slice(0, keyCount);
    const rows = packed.map((row) => row.slice(keyCount));
    const times = { processingMs, watermarkMs: watermarkMs ?? undefined };
    const output: DatumRow[] = [];
    const { value, timeoutMs } = call({ key, rows, value: stored?.value ?? null, hasTimedOut, times }, (row) => output.push(row));
    const state: StoredState = { version: STATE_VERSION, type, key, value };
    const isKept = value !== null || timeoutMs !== undefined;
    return JSON.stringify({ output: toText(output), state: isKept ? toText(state) : null, timeoutMs: timeoutMs ?? null });
  };
}

/** Takes an `output`, and gives its rows as an array of structs. */
export function unpackRows(): RowFunction {
  return (text) => fromText<DatumRow[]>(text as string);
}
