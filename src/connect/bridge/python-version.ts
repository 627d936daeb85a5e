import { SparkError } from "../../plan/errors.js";
import { INT } from "../../plan/types.js";
import { encodeLiteral, encodeType } from "../encode/types.js";
import type { Channel } from "../transport/channel.js";
import { execute } from "../transport/execution.js";
import { pickleOf } from "./pickle.js";

const PLAIN_UDF = 100;

/** Spark runs a Python function only if it names the worker's version, and tells that version only when given a wrong one. */
export async function askPythonVersion(channel: Channel, signal: AbortSignal | undefined): Promise<string> {
  const python_udf = { output_type: encodeType(INT), eval_type: PLAIN_UDF, command: pickleOf("", {}), python_ver: "unknown" };
  const udf = {
    function_name: "version_probe",
    deterministic: true,
    arguments: [{ literal: encodeLiteral(0, INT) }],
    python_udf,
  };
  const root = {
    project: { input: { sql: { query: "SELECT 1" } }, expressions: [{ common_inline_user_defined_function: udf }] },
  };
  let cause: unknown;
  try {
    for await (const _ of execute(channel, { root }, { signal }));
  } catch (error) {
    if (!(error instanceof SparkError) || /^(OPERATION_CANCELED|MILLRACE_|INVALID_HANDLE)/.test(error.errorClass)) throw error;
    cause = error;
    const version = /different version:? \(?(\d+)[.,] ?(\d+)/.exec(error.message);
    if (version) return `${version[1]}.${version[2]}`;
  }
  throw new SparkError(
    "MILLRACE_PYTHON_NOT_FOUND",
    `UDFs, foreachBatch and the console sink need Python with pyspark and pyarrow on the cluster, and it did not start: ${(cause as Error)?.message}`,
    { cause },
  );
}
