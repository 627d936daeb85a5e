import { execFile } from "node:child_process";
import fs from "node:fs";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { sparkEnvironment, sparkPython } from "../../scripts/services/spark.js";
import { addFile, newFolder, numbersIn, spark } from "../connectors/support.js";

test("Spark reads our file sink's folder through its log, and we read Spark's", async () => {
  const [input, ours, theirs] = [newFolder(), `${newFolder()}/our sink é`, newFolder()];
  for (let n = 0; n < 11; n++) addFile(`${input}/${n}.json`, [n]);
  const frame = numbersIn(input, { maxFilesPerTrigger: 1 }).selectExpr("n", "if(n % 2 = 1, 'a b', 'c') as k");
  const writer = frame.writeStream.format("parquet").partitionBy("k").option("checkpointLocation", newFolder());
  await (await writer.trigger({ availableNow: true }).start(ours)).awaitTermination();
  fs.writeFileSync(`${ours}/k=c/orphan.parquet`, "half a file");

  const script = `${import.meta.dirname}/file_sink.py`;
  const { stdout } = await promisify(execFile)(sparkPython(), [script, ours, theirs], {
    cwd: newFolder(),
    env: sparkEnvironment(),
  });

  const expected = Array.from({ length: 11 }, (_, n) => ({ n, k: n % 2 ? "a b" : "c" }));
  expect(JSON.parse(stdout.trim().split("\n").at(-1) as string)).toEqual(expected);
  expect(await spark.read.json(theirs).orderBy("n").collect()).toEqual(expected);
}, 300_000);
