/** `fixtures/version-1` was written by `everyOperator` over its first batch. Never write it anew: users have such checkpoints. */
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { multiset, streamingSession } from "../support/stream-test.js";
import { everyOperator, runNextBatch } from "./every-operator.js";

const { spark, newFolder } = await streamingSession();

test("a checkpoint of format version 1 resumes, with the state of every operator", async () => {
  const [stored, fresh] = [newFolder(), newFolder()];
  fs.cpSync(path.join(import.meta.dirname, "fixtures", "version-1"), stored, { recursive: true });
  const run = async (checkpoint) => multiset(await runNextBatch(everyOperator(spark), checkpoint));
  await run(fresh);
  const rows = [];
  for (let batch = 1; batch <= 4; batch++) {
    const resumed = await run(stored);
    expect(resumed).toEqual(await run(fresh));
    rows.push(...resumed);
  }
  // The first window has only rows of the stored batch.
  expect(rows.filter((row) => row.startsWith('["windows"'))[0]).toContain("6, 15, 2.5");
  expect(new Set(rows.map((row) => JSON.parse(row)[0])).size).toBe(8);
});
