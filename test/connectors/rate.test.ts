import fs from "node:fs";
import { crc32 } from "node:zlib";
import type { DataFrame } from "millrace";
import { expect, test } from "vitest";
import { failureOf, newFolder, run, spark, until } from "./support.js";

const NOW = { availableNow: true } as const;

function source(format: string, options: Record<string, string | number>): DataFrame {
  return spark.readStream.format(format).options(options).load().selectExpr("value as n", "unix_millis(timestamp) as ms");
}

/** A checkpoint in which the rate source began this many seconds ago. */
function startedAgo(seconds: number): { checkpoint: string; startMs: number } {
  const checkpoint = newFolder();
  const startMs = Date.now() - seconds * 1000;
  const record = { version: 1, startMs };
  fs.mkdirSync(`${checkpoint}/sources/0`, { recursive: true });
  fs.writeFileSync(`${checkpoint}/sources/0/start`, JSON.stringify({ ...record, crc32: crc32(JSON.stringify(record)) }));
  return { checkpoint, startMs };
}

test("rate spreads each second's rows evenly, and a restart goes on from there", async () => {
  const { checkpoint, startMs } = startedAgo(2.8);
  const first = await run(source("rate", { rowsPerSecond: 3 }), checkpoint, NOW);
  await first.numbers();
  const second = await run(source("rate", { rowsPerSecond: 3 }), checkpoint);
  await until(() => second.batches.flat().length > 0);
  const rows = [...first.batches, ...second.batches].flat();
  expect(rows.length).toBeGreaterThanOrEqual(9);
  expect(rows).toEqual(rows.map((_, n) => ({ n, ms: startMs + Math.round((n * 1000) / 3) })));
});

test("rate goes on from a start of format 1", async () => {
  const checkpoint = newFolder();
  fs.cpSync(`${import.meta.dirname}/fixtures/rate-v1`, `${checkpoint}/sources/0`, { recursive: true });
  // So slow a ramp gives no row for all those years.
  const { query, numbers } = await run(source("rate", { rampUpTime: "100000d" }), checkpoint, NOW);
  await numbers();
  expect(query.lastProgress?.sources[0].endOffset).toBeCloseTo(Date.now() / 1000 - 1_700_000_000, -4);
});

test("rate ramps up by whole steps", async () => {
  const { query, numbers } = await run(source("rate", { rowsPerSecond: 10, rampUpTime: "4s" }), startedAgo(5).checkpoint, NOW);
  const [values] = await numbers();
  const seconds = Number(query.lastProgress?.sources[0].endOffset);
  expect(values).toHaveLength(2 + 4 + 6 + 8 + (seconds - 4) * 10);
});

test("rate-micro-batch gives one fixed batch for each availableNow run", async () => {
  const checkpoint = newFolder();
  const frame = source("rate-micro-batch", { rowsPerBatch: 2, startTimestamp: 5000, advanceMillisPerBatch: 10 });
  const rows = [];
  for (let round = 0; round < 2; round++) {
    const { numbers, batches } = await run(frame, checkpoint, NOW);
    await numbers();
    rows.push(...batches.flat());
  }
  expect(rows).toEqual([5000, 5000, 5010, 5010].map((ms, n) => ({ n, ms })));
});

test("a schema and bad options are refused", async () => {
  expect(await failureOf(spark.readStream.format("rate").schema("a INT").load())).toContain("user-specified schema");
  expect(await failureOf(source("rate", { rowsPerSecond: -1 }))).toContain('"rowsPerSecond" must be');
  expect(await failureOf(source("rate-micro-batch", {}))).toContain('"rowsPerBatch" is missing');
});
