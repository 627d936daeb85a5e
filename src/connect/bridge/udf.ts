import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { tableToIPC } from "apache-arrow";
import { rowsToArrow } from "../../plan/arrow.js";
import { unsupported } from "../../plan/errors.js";
import type { UserFunction } from "../../plan/expression.js";
import { asNullable, containsType, fieldOf, structOf } from "../../plan/types.js";
import { encodeType } from "../encode/types.js";
import type { Message } from "../transport/messages.js";
import { pickleOf } from "./pickle.js";
import { UDF_RELAY } from "./relays.js";
import { ship } from "./ship.js";

/** PySpark's number for a function of an iterator of Arrow arrays, from Spark 4.1. */
const SCALAR_ARROW_ITERATOR = 251;

let worker: string | undefined;

/** `udf-worker.ts` with Arrow, as one script, since executors have none of our packages. */
function workerBundle(): string {
  const { buildSync } = createRequire(import.meta.url)("esbuild") as typeof import("esbuild");
  const entryPoints = [fileURLToPath(new URL("./udf-worker.js", import.meta.url))];
  worker ??= buildSync({
    entryPoints,
    bundle: true,
    minify: true,
    platform: "node",
    format: "iife",
    globalName: "worker",
    write: false,
  }).outputFiles[0].text;
  return worker;
}

/** The `PythonFunction`, but for its version, that runs a TypeScript UDF on the executors, with what it closes over as it is now. */
export function udfFunction({ name, fn, returnType }: UserFunction, takesArguments: boolean): Message {
  if (containsType(returnType, ({ kind }) => kind === "variant"))
    throw unsupported(
      `The variant that the UDF \`${name}\` returns, on Spark Connect,`,
      "Return a string, and apply parse_json to it.",
    );
  const type = asNullable(returnType);
  const emptyResult = Buffer.from(tableToIPC(rowsToArrow(structOf([fieldOf("result", type)]), []), "stream")).toString("base64");
  const program = `${workerBundle()};\nworker.serve(() => {\n"use strict";\n${ship(fn, name)}\n}, ${JSON.stringify(type)}, ${takesArguments});`;
  const key = createHash("sha256").update(program).digest("hex");
  return {
    output_type: encodeType(type),
    eval_type: SCALAR_ARROW_ITERATOR,
    command: pickleOf(UDF_RELAY, { name, key, program, emptyResult }),
  };
}
