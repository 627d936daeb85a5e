// Counts the characters of each line that arrives on a socket, with a TypeScript function.
//   nc -lk 127.0.0.1 9999
//   millrace submit examples/socket-character-count.ts 127.0.0.1 9999
import { functions as F, SparkSession } from "millrace";

const [host, port] = process.argv.slice(2);
if (!port) {
  console.error("Usage: socket-character-count.ts HOST PORT");
  process.exit(2);
}

const spark = await SparkSession.builder().getOrCreate();
const lines = spark.readStream.format("socket").option("host", host).option("port", port).load();
const characters = F.udf((line: string) => [...line].length, "int");

const query = await lines.select("value", characters("value").alias("characters")).writeStream.format("console").start();
await query.awaitTermination();
