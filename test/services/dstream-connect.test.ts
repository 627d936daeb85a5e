import { Receiver, SparkSession, StreamingContext } from "millrace";
import { expect, onTestFinished, test } from "vitest";
import { checkTutorial } from "../dstream/tutorial.js";
import { sharedSpark } from "../support/services.js";

class Silent extends Receiver<never> {
  onStart(): void {}
}

test("the DStreams tutorial runs on Spark", async () => checkTutorial({ SPARK_REMOTE: (await sharedSpark()).url }), 300_000);

test("empty batches make views on Spark, and the log can be switched on there", async () => {
  const builder = SparkSession.builder().config("spark.streaming.receiver.writeAheadLog.enable", true);
  const spark = await builder.remote((await sharedSpark()).url).create();
  onTestFinished(() => spark.stop());
  const refused = new StreamingContext(spark, 1);
  refused.receiverStream(new Silent()).print();
  await expect(refused.start()).rejects.toThrow("there is no folder for the log");

  const ssc = new StreamingContext(spark, 0.1);
  const totals: unknown[] = [];
  ssc.queueStream([[], [["a", 2]], []]).foreachRDD(async (rdd) => {
    rdd.toDF("word", "n").registerTempTable("words");
    const [{ total }] = await spark.sql("select sum(n) total from words").collect();
    if (totals.push(total) === 3) await ssc.stop();
  });
  await ssc.start();
  await ssc.awaitTermination();
  expect(totals).toEqual([null, 2, null]);
}, 300_000);
