/** Getting the cluster's Python to run. */
import { cancelled, messageOf, SparkError } from "../../plan/errors.js";
import { INT } from "../../plan/types.js";
import { encodeLiteral, encodeType } from "../encode/types.js";
import type { Channel } from "../transport/channel.js";
import { execute } from "../transport/execution.js";
import { pickleOf } from "./pickle.js";

const PLAIN_UDF = 100;
const WORKER_STARTS = 4;
const WORKER_TOO_SLOW = /Python worker (failed )?to connect back/;

function pythonMissing(cause: unknown): SparkError {
  const message = `UDFs, foreachBatch and the console sink need Python with pyspark[connect] on the cluster, and it did not start: ${messageOf(cause)}`;
  return new SparkError("MILLRACE_PYTHON_NOT_FOUND", message, { cause });
}

/**
 * Spark gives a query's Python worker ten seconds to start, with no setting for more, and a busy driver can miss that. The
 * query has not begun by then, so `start` is safe to call again.
 */
export async function whenPythonStarts<T>(start: () => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await start();
    } catch (error) {
      if (!WORKER_TOO_SLOW.test(messageOf(error))) throw error;
      if (signal?.aborted) throw cancelled();
      if (attempt === WORKER_STARTS) throw pythonMissing(error);
    }
  }
}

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
  throw pythonMissing(cause);
}
