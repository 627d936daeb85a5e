// Stores numbered records and says which were acknowledged, until it is killed. Run "last", it only finishes what is left.
import { appendFileSync } from "node:fs";
import { Milliseconds, Receiver, SparkSession, StreamingContext } from "millrace";

const [folder, run] = process.argv.slice(2);
const say = (message) => appendFileSync(`${folder}/said-${run}`, `${JSON.stringify(message)}\n`);

class Numbers extends Receiver {
  async onStart() {
    // It fills only so many batches, or on a slow disk each run would leave the next a longer backlog.
    const filled = new Set();
    for (let n = 0; run !== "last" && filled.size < 10; n++) {
      filled.add(Math.floor(Date.now() / 100));
      await this.store(`${run}-${n}`);
      say({ acknowledged: `${run}-${n}` });
    }
  }
}

const spark = await SparkSession.builder().config("spark.streaming.receiver.writeAheadLog.enable", true).getOrCreate();
let state;
const ssc = StreamingContext.getOrCreate(`${folder}/checkpoint`, () => {
  const created = new StreamingContext(spark, Milliseconds(100));
  const records = created.receiverStream(new Numbers());
  const counts = records.map((record) => [record, 1]).updateStateByKey((ones, count = 0) => count + ones.length);
  records.foreachRDD((rdd, time) => say({ time: time.milliseconds, batch: rdd.collect() }));
  records.window(Milliseconds(300)).foreachRDD((rdd, time) => say({ time: time.milliseconds, window: rdd.collect() }));
  counts.foreachRDD((rdd) => {
    state = rdd.collect();
  });
  return created;
});
await ssc.start();
if (run === "last") {
  await ssc.stop(true, true);
  say({ state });
}
