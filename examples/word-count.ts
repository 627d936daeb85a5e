// Keeps a running count of the words that arrive on a socket.
//   nc -lk 127.0.0.1 9999
//   millrace submit examples/word-count.ts 127.0.0.1 9999
import { functions as F, SparkSession } from "millrace";

const [host, port] = process.argv.slice(2);
if (!port) {
  console.error("Usage: word-count.ts HOST PORT");
  process.exit(2);
}

const spark = await SparkSession.builder().getOrCreate();
const lines = spark.readStream.format("socket").option("host", host).option("port", port).load();
const words = lines.select(F.explode(F.split("value", "\\s+")).alias("word")).where("word != ''");
const counts = words.groupBy("word").count().orderBy(F.desc("count"), "word");

const query = await counts.writeStream.outputMode("complete").format("console").start();
await query.awaitTermination();
