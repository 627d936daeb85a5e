import { randomUUID } from "node:crypto";
import { SparkError } from "../../plan/errors.js";
import type { Plan } from "../../plan/plan.js";
import type { QuerySpec } from "../../plan/streaming.js";
import { CHECKPOINT_ROOT, type RemoteConf } from "../conf.js";

/** Spark makes up a new folder for each run of a query that has no name. */
async function defaultCheckpoint({ name }: QuerySpec, conf: RemoteConf): Promise<string | undefined> {
  const root = await conf.get(CHECKPOINT_ROOT);
  return root ? `${root}/${name ?? randomUUID()}` : undefined;
}

/**
 * Spark's file sink skips every batch whose id its log already has, so a fresh checkpoint on an old output folder would lose
 * rows in silence. `describe` lets the server say which files exist.
 */
export async function checkOutputFolder(
  spec: QuerySpec,
  conf: RemoteConf,
  describe: (plan: Plan) => Promise<unknown>,
): Promise<void> {
  const { sink, options } = spec;
  const output = sink.kind === "format" ? (sink.path ?? options.path) : undefined;
  if (output === undefined) return;
  const checkpoint = options.checkpointlocation ?? (await defaultCheckpoint(spec, conf));
  if (checkpoint === undefined) return;
  const hasBatches = async (folder: string, log: string): Promise<boolean | undefined> => {
    const batches = `${folder.replace(/[*?[\]{}]/g, "\\$&")}/${log}/[0-9]*`;
    // Any other failure, such as a lack of rights, is for the start itself to report.
    return describe({ kind: "read", format: "binaryFile", paths: [batches], options: {}, streaming: false }).then(
      () => true,
      (error: SparkError) => (error.errorClass === "PATH_NOT_FOUND" ? false : undefined),
    );
  };
  if (!(await hasBatches(output, "_spark_metadata")) || (await hasBatches(checkpoint, "offsets")) !== false) return;
  throw new SparkError(
    "MILLRACE_OUTPUT_CHECKPOINT_MISMATCH",
    `${output} has batches that the checkpoint ${checkpoint} does not know, and Spark would skip new batches with their numbers. ` +
      "Use the checkpoint that wrote them, or a new output folder.",
  );
}
