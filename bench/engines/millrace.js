// Runs jobs on Millrace, one for each line of standard input. `spark.py` is its twin; `process.js` has the protocol.
import { createInterface } from "node:readline";
import { functions as F, SparkSession } from "millrace";

const spark = await SparkSession.builder()
  .config({ "spark.sql.session.timeZone": "UTC", "spark.sql.streaming.numRecentProgressUpdates": "1000" })
  .getOrCreate();
await spark.udf.register(
  "with_length",
  F.udf((s) => [s, `${s} ${s.length}`], "array<string>"),
);

async function run({ views, sql, mode, checkpoint, output }) {
  const started = performance.now();
  for (const { name, isStatic, format, schema, options, watermark, dropDuplicates } of views) {
    const reader = (isStatic ? spark.read : spark.readStream).format(format).options(options);
    const loaded = (schema ? reader.schema(schema) : reader).load();
    const view = dropDuplicates ? loaded.dropDuplicates() : loaded;
    await (watermark ? view.withWatermark(...watermark) : view).createOrReplaceTempView(name);
  }
  const result = spark.sql(sql);
  const writer = result.toDF(...(await result.columns()).map((_, i) => `c${i}`)).writeStream;
  writer.outputMode(mode).option("checkpointLocation", checkpoint).trigger({ availableNow: true });
  const query = await (mode === "append"
    ? writer.format("parquet").start(output)
    : writer.format("memory").queryName("result").start());
  await query.awaitTermination();
  if (mode !== "append") await spark.table("result").take(1);
  const measured = {
    seconds: (performance.now() - started) / 1000,
    finishedAt: Date.now(),
    peakBytes: process.resourceUsage().maxRSS * 1024,
  };
  if (mode !== "append") await spark.table("result").write.parquet(output);
  return {
    ...measured,
    batchStarts: query.recentProgress.filter(({ numInputRows }) => numInputRows).map(({ timestamp }) => timestamp),
  };
}

for await (const line of createInterface(process.stdin)) console.log(`RESULT ${JSON.stringify(await run(JSON.parse(line)))}`);
await spark.stop();
