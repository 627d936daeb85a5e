import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { tableToIPC } from "apache-arrow";
import { rowsToArrow } from "../../plan/arrow.js";
import { unsupported } from "../../plan/errors.js";
import type { UserFunction } from "../../plan/expression.js";
import type { GroupFunction } from "../../plan/group-function.js";
import { asNullable, containsType, type DataType, fieldOf, STRING, structOf } from "../../plan/types.js";
import { encodeType } from "../encode/types.js";
import type { Message } from "../transport/messages.js";
import { pickleOf } from "./pickle.js";
import { GROUP_RELAY, UDF_RELAY } from "./relays.js";
import { ship } from "./ship.js";

/** PySpark's number for a function of an iterator of Arrow arrays, from Spark 4.1. */
const SCALAR_ARROW_ITERATOR = 251;
/** PySpark's number for the function of `applyInPandasWithState`. */
const GROUPED_MAP_WITH_STATE = 208;
const GROUP_FUNCTION_NAME = "flatMapGroupsWithState";

/** A function that the worker has itself. It takes and returns datums. */
export interface WorkerFunction extends UserFunction {
  /** JavaScript that makes it from `worker` and from `$shipped()`, which is `fn`. */
  readonly maker: string;
}

let worker: string | undefined;

/** `worker/` with Arrow, as one script, since executors have none of our packages. */
function workerBundle(): string {
  const { buildSync } = createRequire(import.meta.url)("esbuild") as typeof import("esbuild");
  const entryPoints = [fileURLToPath(new URL("./worker/index.js", import.meta.url))];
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

/** What the relays need to start the function, with what it closes over as it is now. */
function childSettings(udf: UserFunction | WorkerFunction, takesArguments: boolean): object {
  const { name, fn, returnType } = udf;
  const maker = "maker" in udf ? udf.maker : `worker.userFunction($shipped(), ${takesArguments}, ...types)`;
  const serveArguments = [asNullable(returnType), ...("maker" in udf ? [] : [name])].map((value) => JSON.stringify(value));
  const program = `${workerBundle()};
let $fn;
const $shipped = () => ($fn ??= (() => {\n"use strict";\n${ship(fn, name)}\n})());
worker.serve((...types) => ${maker}, ${serveArguments});`;
  return { name, program, key: createHash("sha256").update(program).digest("hex") };
}

/** The `PythonFunction`, but for its version, that runs a TypeScript UDF on the executors. */
export function udfFunction(udf: UserFunction, takesArguments: boolean): Message {
  if (containsType(udf.returnType, ({ kind }) => kind === "variant"))
    throw unsupported(
      `The variant that the function \`${udf.name}\` returns, on Spark Connect,`,
      "Return a string, and apply parse_json to it.",
    );
  const type = asNullable(udf.returnType);
  const emptyResult = Buffer.from(tableToIPC(rowsToArrow(structOf([fieldOf("result", type)]), []), "stream")).toString("base64");
  return {
    output_type: encodeType(type),
    eval_type: SCALAR_ARROW_ITERATOR,
    command: pickleOf(UDF_RELAY, { ...childSettings(udf, takesArguments), emptyResult }),
  };
}

/** The step of `worker/groups.ts` that packs or unpacks rows. */
export function groupWorker(step: "packRow" | "unpackRows", returnType: DataType): WorkerFunction {
  return { name: GROUP_FUNCTION_NAME, fn: () => {}, returnType, deterministic: true, maker: `worker.${step}()` };
}

/** The step that calls the user's function. */
export function groupCallWorker({ fn, ...group }: GroupFunction): WorkerFunction {
  const maker = `worker.callGroup({ ...${JSON.stringify(group)}, fn: $shipped() })`;
  return { name: GROUP_FUNCTION_NAME, fn, returnType: STRING, deterministic: true, maker };
}

/** That step as the `PythonFunction` of `applyInPandasWithState`. */
export function groupStateFunction(group: GroupFunction): Message {
  return {
    output_type: encodeType(structOf([fieldOf("output", STRING)])),
    eval_type: GROUPED_MAP_WITH_STATE,
    command: pickleOf(GROUP_RELAY, { ...childSettings(groupCallWorker(group), true), timeout: group.timeout }),
  };
}
