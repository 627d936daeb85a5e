import { expect, onTestFinished, test } from "vitest";
import { startKafka } from "../../scripts/services/kafka.js";
import { frame } from "../display/support.js";
import { useKernel } from "../kernel/client.js";

const kernel = useKernel();

test("a card shows the lag of the Kafka partition that is furthest behind, until it has caught up", async () => {
  const kafka = await startKafka();
  onTestFinished(kafka.stop);
  await kernel.run(`%%bash\nmillrace create-topic numbers --partitions 2 --bootstrap-server ${kafka.address}`);
  await kernel.run(`const server = { "kafka.bootstrap.servers": "${kafka.address}" };
    await spark.range(40).selectExpr("string(id) AS value", "if(id < 30, 0, 1) AS partition")
      .write.format("kafka").options(server).option("topic", "numbers").save()`);
  const card = await kernel.run(`let release; const released = new Promise((resolve) => { release = resolve });
    spark.readStream.format("kafka").options({ ...server, subscribe: "numbers", startingOffsets: "earliest", maxOffsetsPerTrigger: 20 })
      .load().writeStream.foreachBatch(async (batch, id) => { await batch.count(); if (id > 0) await released }).start()`);
  // The first batch takes half of each partition: 15 of 30, and 5 of 10.
  expect((await frame(kernel, card, /Batch 0/)).text).toMatch(/kafka numbers.*Kafka lag 15\n/s);
  await kernel.run("release()");
  expect((await frame(kernel, card, /Batch 1/)).text).toContain("Kafka lag 0\n");
  await kernel.run("%streams stop all");
}, 300_000);
