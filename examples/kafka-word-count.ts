// Keeps a running count of the words in Kafka topics. With a checkpoint, a restart goes on from the same counts.
//   millrace submit examples/kafka-word-count.ts 127.0.0.1 9092 lines,more-lines checkpoints/words
import { functions as F, SparkSession } from "millrace";

const [host, port, topics, checkpointLocation] = process.argv.slice(2);
if (!topics) {
  console.error("Usage: kafka-word-count.ts HOST PORT TOPIC[,TOPIC]... [CHECKPOINT]");
  process.exit(2);
}

const spark = await SparkSession.builder().getOrCreate();
const messages = spark.readStream
  .format("kafka")
  .options({ "kafka.bootstrap.servers": `${host}:${port}`, subscribe: topics, startingOffsets: "earliest" })
  .load();
const words = messages.select(F.explode(F.split(F.col("value").cast("string"), "\\s+")).alias("word")).where("word != ''");
const counts = words.groupBy("word").count().orderBy(F.desc("count"), "word");

const query = await counts.writeStream.outputMode("complete").format("console").options({ checkpointLocation }).start();
await query.awaitTermination();
