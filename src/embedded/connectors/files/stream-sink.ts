/** `writeStream` to a folder, exactly once: a batch's files count from the moment at which the sink's log lists them. */
import { SparkError } from "../../../plan/errors.js";
import { storageFor } from "../../storage/index.js";
import type { Storage } from "../../storage/storage.js";
import type { SinkContext, StreamSink } from "../connector.js";
import { durationOption } from "../stream-options.js";
import { isHidden } from "./listing.js";
import { SinkLog } from "./sink-log.js";
import { checkWrite, publishFiles, stageFiles } from "./write.js";

function foreignOutput(folder: string, checkpoint: string, problem: string): SparkError {
  return new SparkError(
    "MILLRACE_OUTPUT_CHECKPOINT_MISMATCH",
    `The output folder ${folder} and the checkpoint ${checkpoint} do not belong together: ${problem}, so batches would be skipped in silence. Use the checkpoint that wrote the folder, write to a new folder, or delete both to start afresh.`,
  );
}

/** The log must end at the batch that the checkpoint planned last, or at the one before. */
function checkSameHistory(logged: number, folder: string, { checkpoint, lastPlannedBatch }: SinkContext): void {
  if (lastPlannedBatch === logged || lastPlannedBatch === logged + 1) return;
  const state = lastPlannedBatch === undefined ? "is new" : `is at batch ${lastPlannedBatch}`;
  throw foreignOutput(folder, checkpoint, `the folder holds batches up to ${logged} and the checkpoint ${state}`);
}

/** Readers go by the log, so it would hide files that something else wrote. */
async function warnOfOtherFiles(folder: string, storage: Storage, context: SinkContext): Promise<void> {
  const other = (await storage.list(folder)).find(({ name }) => !isHidden(name));
  if (!other) return;
  const message = `${folder} already holds ${other.name}. Reading the folder will give only what this query writes. Keep other files in another folder.`;
  context.notify({ code: "OUTPUT_HIDES_FILES", level: "warning", message });
}

export async function writeFileStream(context: SinkContext): Promise<StreamSink> {
  const { format, path, outputMode, partitionBy, options, settings } = context;
  if (outputMode !== "append") {
    throw new SparkError(
      "STREAMING_OUTPUT_MODE.UNSUPPORTED_DATASOURCE",
      `The ${format} sink does not support the ${outputMode} output mode. Use append, with a watermark for aggregations, or write each batch in foreachBatch.`,
    );
  }
  if (!path) throw new SparkError("INVALID_EMPTY_LOCATION", `The format "${format}" needs a path: start("folder").`);
  await checkWrite(context.schema, context, settings);
  const retentionMs = durationOption(options, "retention", "ms") ?? Infinity;
  const storage = await storageFor(path, settings);
  const folder = storage.resolve(path);
  const log = new SinkLog(folder, storage);
  let logged = await log.latestBatch();
  if (logged !== undefined) checkSameHistory(logged, folder, context);
  else if (!(await log.exists())) await warnOfOtherFiles(folder, storage, context);
  await log.establish();

  return {
    description: `FileSink[${folder}]`,
    async addBatch(batchId, relation, workspace) {
      if (logged !== undefined && batchId <= logged) return 0;
      // A batch that is run again has the same file names, and so replaces what a crash left behind.
      const job = `${context.queryId}-b${batchId}`;
      const staged = await stageFiles({ format, partitionBy, options, relation, job }, workspace);
      // One empty file is kept, which tells readers the schema.
      const isNeeded = staged.rowCount > 0 || logged === undefined;
      await context.confirmLock();
      const { files } = await publishFiles(isNeeded ? staged : { files: [], rowCount: 0 }, folder, settings);
      if (logged === undefined && batchId > 0) await restartLog(log, batchId, folder, context);
      if (!(await log.add(batchId, files, Date.now() - retentionMs))) {
        // Another run of this same query has committed files of the same names.
        const committed = new Set((await log.read(batchId - 1)).files.map((file) => file.path));
        for (const file of files) if (!committed.has(file.path)) await storage.remove(file.path);
        throw foreignOutput(folder, context.checkpoint, `another query has written batch ${batchId} to the folder`);
      }
      logged = batchId;
      return staged.rowCount;
    },
    async close() {},
  };
}

async function restartLog(log: SinkLog, batchId: number, folder: string, context: SinkContext): Promise<void> {
  await log.startAt(batchId);
  const message = `${folder} is new, but the checkpoint ${context.checkpoint} goes on at batch ${batchId}, so the folder lacks the earlier rows. To write them all again, delete both.`;
  context.notify({ code: "OUTPUT_STARTS_LATE", level: "warning", message });
}
