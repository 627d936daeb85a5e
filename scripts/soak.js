// Runs a watermarked aggregation for many batches, and fails unless memory and the checkpoint's size stay flat.
// Usage: npm run soak -- [--batches 20000]
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";
import { functions as F, SparkSession } from "millrace";

/** How much higher the last quarter's peak may be than the second quarter's. The first is for warming up. */
const TOLERATED_GROWTH = 1.15;
const SAMPLE_EVERY_BATCHES = 7;

const batches = Number(parseArgs({ options: { batches: { type: "string", default: "20000" } } }).values.batches);
if (!(batches >= 1000)) throw new Error("--batches takes a number of 1000 or more.");

function sizeOf(folder) {
  const size = (name) => fs.statSync(path.join(folder, name), { throwIfNoEntry: false })?.size ?? 0;
  return fs.readdirSync(folder, { recursive: true }).reduce((sum, name) => sum + size(name), 0);
}

const checkpoint = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-soak-"));
const spark = await SparkSession.builder().getOrCreate();
const query = await spark.readStream
  .format("rate-micro-batch")
  .options({ rowsPerBatch: 200, advanceMillisPerBatch: 1000, startTimestamp: 1_000_000 })
  .load()
  .withWatermark("timestamp", "20 seconds")
  .groupBy(F.window("timestamp", "10 seconds"), F.expr("concat('key ', value % 5000)"))
  .agg(F.count("*"), F.avg("value"))
  .writeStream.format("noop")
  .outputMode("update")
  .option("checkpointLocation", checkpoint)
  .start();

const quarters = Array.from({ length: 4 }, () => ({ memory: 0, checkpoint: 0, stateRows: 0 }));
const started = performance.now();
for (let sampled = 0; sampled < batches; ) {
  // It rejects if the query has failed.
  await query.awaitTermination(20);
  const { batchId = 0, stateOperators } = query.lastProgress ?? {};
  if (batchId < sampled + SAMPLE_EVERY_BATCHES) continue;
  sampled = batchId;
  const peaks = quarters[Math.min(3, Math.floor((4 * batchId) / batches))];
  const sample = { memory: process.memoryUsage.rss(), checkpoint: sizeOf(checkpoint), stateRows: stateOperators[0].numRowsTotal };
  for (const [name, value] of Object.entries(sample)) peaks[name] = Math.max(peaks[name], value);
}
const perBatchMs = (performance.now() - started) / batches;
await spark.stop();
fs.rmSync(checkpoint, { recursive: true });

const megabytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MB`;
for (const [i, peaks] of quarters.entries()) {
  console.log(
    `Quarter ${i + 1}: memory ${megabytes(peaks.memory)}, checkpoint ${megabytes(peaks.checkpoint)}, ${peaks.stateRows} state rows`,
  );
}
const grown = Object.keys(quarters[3]).filter((name) => quarters[3][name] > quarters[1][name] * TOLERATED_GROWTH);
console.log(
  `${batches} batches, ${perBatchMs.toFixed(1)} ms each. ${grown.length ? `Still growing: ${grown.join(", ")}.` : "All flat."}`,
);
process.exitCode = grown.length ? 1 : 0;
