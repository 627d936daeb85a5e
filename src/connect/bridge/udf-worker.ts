/** Runs on Spark's executors, bundled with the user's function. It answers each Arrow batch with one of results. */
import { readSync, writeSync } from "node:fs";
import { type Field, tableFromIPC, tableToIPC } from "apache-arrow";
import { arrowToRows, rowsToArrow } from "../../plan/arrow.js";
import { messageOf, unsupported } from "../../plan/errors.js";
import { type DataType, fieldOf, structOf } from "../../plan/types.js";
import { onDatums } from "../../plan/user-function.js";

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

/** `load` gives the user's function. `takesArguments` is false when its one column only counts the rows. */
export function serve(load: () => (...args: never[]) => unknown, returnType: DataType, takesArguments: boolean): void {
  // Standard output carries the results, so what the function prints goes to the executor's log.
  Object.defineProperty(process, "stdout", { value: process.stderr });
  let fn: ReturnType<typeof load> | undefined;
  for (;;) {
    const frame = read(read(4).readUInt32LE());
    try {
      fn ??= load();
      const table = tableFromIPC(frame);
      if (table.schema.fields.some(holdsVariant))
        throw unsupported("A variant as the argument of a UDF on Spark Connect", "Cast it to a string.");
      const { schema, rows } = arrowToRows(table);
      const call = onDatums(fn, takesArguments ? schema.fields.map((field) => field.type) : [], returnType);
      const results = rows.map((row) => [takesArguments ? call(...row) : call()]);
      answer(true, tableToIPC(rowsToArrow(structOf([fieldOf("result", returnType)]), results), "stream"));
    } catch (error) {
      answer(false, Buffer.from(messageOf(error)));
    }
  }
}
