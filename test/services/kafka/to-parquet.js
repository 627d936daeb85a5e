// Copies a topic to Parquet, and keeps printing how many batches it has run. The test kills it.
import { SparkSession } from "millrace";

const [address, topic, folder] = process.argv.slice(2);
const spark = await SparkSession.builder().getOrCreate();
const query = await spark.readStream
  .format("kafka")
  .options({ "kafka.bootstrap.servers": address, subscribe: topic, startingOffsets: "earliest", maxOffsetsPerTrigger: 100 })
  .load()
  .selectExpr("int(string(value)) AS n")
  .writeStream.option("checkpointLocation", `${folder}/checkpoint`)
  .trigger({ availableNow: true })
  .format("parquet")
  .start(`${folder}/output`);
while (!(await query.awaitTermination(5))) console.log(query.recentProgress.length);
await spark.stop();
