import { functions as F } from "millrace";
import { expect, test } from "vitest";
import { StreamTest, streamingSession } from "../support/stream-test.js";

const session = await streamingSession({ "spark.driver.memory": "96m" });
const { spark } = session;

test("state and a memory table that are each larger than the driver's memory spill to disk", async () => {
  const [batches, rowsPerBatch, keyLength] = [8, 30_000, 512];
  const keys = (a) =>
    a
      .crossJoin(spark.range(rowsPerBatch))
      .select(F.expr(`repeat(md5(string(v * ${rowsPerBatch} + id)), ${keyLength / 32})`).alias("key"));
  const stream = new StreamTest(session, {
    build: (a) => keys(a).dropDuplicates(),
    configure: (to) => to.format("memory").queryName("big"),
  });
  await stream.start();
  // The last batch repeats the first.
  for (let batch = 0; batch <= batches; batch++) {
    stream.add([[1, "x", batch % batches]]);
    await stream.settle();
  }
  expect(stream.lastBatch.stateOperators[0]).toMatchObject({ numRowsTotal: batches * rowsPerBatch, numRowsUpdated: 0 });
  expect(await spark.sql("SELECT sum(length(key)) AS bytes FROM big").collect()).toEqual([
    { bytes: batches * rowsPerBatch * keyLength },
  ]);
});
