// Runs the crash test's query over all of FOLDER/input. Given a step, it kills itself the COUNTth time that it gets there.
// Usage: node worker.js FOLDER [STEP COUNT]
import { functions as F, SparkSession } from "millrace";
import { localStorage } from "../../dist/src/embedded/storage/local.js";

const [folder, step, count] = process.argv.slice(2);

const storage = folder.includes("://")
  ? (await import("../../dist/src/embedded/storage/azure/index.js")).AzureStorage.prototype
  : localStorage;
let remaining = Number(count);
for (const method of step ? ["write", "create", "publish", "remove"] : []) {
  const original = storage[method];
  const [moment, part] = step.split(" ");
  storage[method] = async function (...args) {
    const target = method === "publish" ? args[1] : args[0];
    const isStep = (method === "remove" ? part === "pruning" : target.includes(`/${part}`)) && --remaining === 0;
    if (isStep && moment === "before") process.kill(process.pid, "SIGKILL");
    const result = await original.apply(this, args);
    if (isStep) process.kill(process.pid, "SIGKILL");
    return result;
  };
}

const spark = await SparkSession.builder().config("spark.sql.streaming.minBatchesToRetain", "2").getOrCreate();
const events = spark.readStream.schema("t TIMESTAMP, id INT, k STRING").option("maxFilesPerTrigger", 1).json(`${folder}/input`);
const marked = events.withWatermark("t", "5 seconds");
const labelled = (name, df) => df.select(F.lit(name).alias("part"), F.to_json(F.struct("*")).alias("row"));

const windows = marked.dropDuplicates(["id", "t"]).groupBy(F.window("t", "10 seconds"), "k").agg(F.count("*"), F.sum("id"));
const sessions = marked.groupBy("k", F.session_window("t", "2 seconds")).count();
const later = events.selectExpr("t AS t2", "id AS id2").withWatermark("t2", "5 seconds");
const pairs = marked.join(later, F.expr("id2 = id + 1 AND t2 BETWEEN t AND t + INTERVAL 3 SECONDS"), "left");
const query = await Object.entries({ events, windows, sessions, pairs })
  .map(([name, df]) => labelled(name, df))
  .reduce((all, df) => all.union(df))
  .writeStream.format("parquet")
  .option("checkpointLocation", `${folder}/checkpoint`)
  .trigger({ availableNow: true })
  .start(`${folder}/output`);
process.stdout.write("started\n");
await query.awaitTermination();
await spark.stop();
