// Counts the words that arrive on a socket in windows of their arrival time. Without a slide, windows do not overlap.
//   nc -lk 127.0.0.1 9999
//   millrace submit examples/windowed-word-count.ts 127.0.0.1 9999 10 5
import { functions as F, SparkSession } from "millrace";

const [host, port, length, slide = length] = process.argv.slice(2);
if (!length) {
  console.error("Usage: windowed-word-count.ts HOST PORT WINDOW_SECONDS [SLIDE_SECONDS]");
  process.exit(2);
}

const spark = await SparkSession.builder().getOrCreate();
const lines = spark.readStream.format("socket").options({ host, port, includeTimestamp: true }).load();
const words = lines.select("timestamp", F.explode(F.split("value", "\\s+")).alias("word")).where("word != ''");
const windows = F.window("timestamp", `${length} seconds`, `${slide} seconds`);
const counts = words.groupBy(windows, "word").count().orderBy(F.desc("window"), "word");

const query = await counts.writeStream.outputMode("complete").format("console").option("truncate", false).start();
await query.awaitTermination();
