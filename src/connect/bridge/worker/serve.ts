/** The loop of a `node` child of Spark's Python worker. It answers each Arrow batch with one of results. */
import { readSync, writeSync } from "node:fs";
import { type Field, tableFromIPC, tableToIPC } from "apache-arrow";
import { arrowToRows, rowsToArrow } from "../../../plan/arrow.js";
import type { Datum } from "../../../plan/datum.js";
import { messageOf, SparkError, unsupported, withoutClass } from "../../../plan/errors.js";
import type { UserFunction } from "../../../plan/expression.js";
import { type DataType, fieldOf, structOf } from "../../../plan/types.js";
import { onDatums } from "../../../plan/user-function.js";

export type RowFunction = (...datums: Datum[]) => Datum;

const STDIN = 0;
const STDOUT = 1;

function read(length: number): Buffer {
  const bytes = Buffer.alloc(length);
  for (let filled = 0; filled < length; ) {
    const count = readSync(STDIN, bytes, filled, length - filled, null);
    // The Python worker has gone.
    if (count === 0) process.exit();
    filled += count;
  }
  return bytes;
}

function answer(succeeded: boolean, payload: Uint8Array): void {
  const head = Buffer.from([succeeded ? 1 : 0, 0, 0, 0, 0]);
  head.writeUInt32LE(payload.length, 1);
  const frame = Buffer.concat([head, payload]);
  for (let sent = 0; sent < frame.length; ) sent += writeSync(STDOUT, frame, sent);
}

/** Spark sends a variant as a struct of its bytes, which only Spark can spell. */
function holdsVariant({ metadata, type }: Field): boolean {
  return metadata.get("variant") === "true" || (type.children ?? []).some(holdsVariant);
}

/** A UDF. `takesArguments` is false when its one column only counts the rows. */
export function userFunction(
  fn: UserFunction["fn"],
  takesArguments: boolean,
  types: readonly DataType[],
  returnType: DataType,
): RowFunction {
  const call = onDatums(fn, takesArguments ? types : [], returnType);
  return takesArguments ? call : () => call();
}

/** A failure as `relays.ts` reports it. Only the UDF of a user has a `name`: our own functions throw their final errors. */
function failureText(error: unknown, name: string | undefined): string {
  if (name === undefined && error instanceof SparkError) return JSON.stringify([error.errorClass, withoutClass(error)]);
  return JSON.stringify(["FAILED_EXECUTE_UDF", `The function${name ? ` \`${name}\`` : ""} failed: ${messageOf(error)}`]);
}

/** For each batch, `load` makes the function from the types of the columns. */
export function serve(
  load: (types: readonly DataType[], returnType: DataType) => RowFunction,
  returnType: DataType,
  name?: string,
): void {
  // Standard output carries the results, so what the function prints goes to the executor's log.
  Object.defineProperty(process, "stdout", { value: process.stderr });
  for (;;) {
    const frame = read(read(4).readUInt32LE());
    try {
      const table = tableFromIPC(frame);
      if (table.schema.fields.some(holdsVariant))
        throw unsupported("A variant as the argument of a function on Spark Connect", "Cast it to a string.");
      const { schema, rows } = arrowToRows(table);
      const call = load(
        schema.fields.map((field) => field.type),
        returnType,
      );
      const results = rows.map((row) => [call(...row)]);
      answer(true, tableToIPC(rowsToArrow(structOf([fieldOf("result", returnType)]), results), "stream"));
    } catch (error) {
      answer(false, Buffer.from(failureText(error, name)));
    }
  }
}
