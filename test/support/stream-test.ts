/** Scripts a streaming query step by step. A failure shows the script, with the step that failed marked. */
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { SparkSession } from "millrace";
import { afterAll, expect, vi } from "vitest";
import { ManualClock, manualClocks } from "../../dist/src/plan/clock.js";
import { temporaryFolders } from "./folders.js";

export const SCHEMA = "t TIMESTAMP, k STRING, v INT";

/** A session, and a maker of folders, that last as long as the test file. */
export async function streamingSession(conf = {}) {
  const { root, newFolder } = temporaryFolders("streaming");
  const settings = { "spark.sql.session.timeZone": "UTC", "spark.sql.warehouse.dir": path.join(root, "warehouse"), ...conf };
  const spark = await SparkSession.builder().config(settings).getOrCreate();
  afterAll(() => spark.stop());
  return { spark, newFolder };
}

/** Rows as sorted text, for comparing them in any order. A time is its seconds since 1970. */
export function multiset(rows) {
  const plain = (value) => {
    if (value instanceof Date) return value.getTime() / 1000;
    return value && typeof value === "object" ? Object.values(value).map(plain) : value;
  };
  return rows.map((row) => JSON.stringify(plain(row))).sort();
}

/** A query over the folders `a` and `b` of JSON rows, with a checkpoint, a manual clock and a sink that remembers each batch. */
export class StreamTest {
  clock = new ManualClock(1_000_000);
  /** The rows of each batch, by its id. */
  batches = new Map();
  query;
  #files = 0;
  #checked = -1;

  /** `build(a, b)` makes the DataFrame. `configure(writer)` may choose another sink. */
  constructor({ spark, newFolder }, { build, mode = "append", schema = SCHEMA, trigger, configure, folder = newFolder() }) {
    Object.assign(this, { spark, build, mode, schema, trigger, configure, folder, checkpoint: path.join(folder, "checkpoint") });
    for (const input of ["a", "b"]) fs.mkdirSync(path.join(folder, input), { recursive: true });
  }

  async start() {
    const { spark } = this;
    const clock = randomUUID();
    manualClocks.set(clock, this.clock);
    await spark.conf.set("spark.millrace.manualClock", clock);
    const inputs = ["a", "b"].map((input) => spark.readStream.schema(this.schema).json(path.join(this.folder, input)));
    let writer = this.build(...inputs)
      .writeStream.outputMode(this.mode)
      .option("checkpointLocation", this.checkpoint);
    if (this.trigger) writer = writer.trigger(this.trigger);
    const remember = async (batch, id) => void this.batches.set(id, await batch.collect());
    try {
      this.query = await (this.configure?.(writer) ?? writer.foreachBatch(remember)).start();
    } finally {
      manualClocks.delete(clock);
    }
    return this.query;
  }

  /** One file. A row is `[seconds, k, v]`, an object, or a line of text. */
  add(rows, input = "a") {
    const line = (row) =>
      typeof row === "string" ? row : JSON.stringify(Array.isArray(row) ? { t: row[0], k: row[1], v: row[2] } : row);
    const incoming = path.join(this.folder, "incoming");
    fs.writeFileSync(incoming, rows.map((row) => `${line(row)}\n`).join(""));
    fs.renameSync(incoming, path.join(this.folder, input, `${String(this.#files++).padStart(6, "0")}.json`));
  }

  /** Waits until the query has done all that it can do by the clock's time. */
  async settle() {
    if (!this.trigger?.processingTime) return this.query.processAllAvailable();
    await vi.waitUntil(() => this.clock.hasSleeper || !this.query.isActive, { interval: 2, timeout: 60_000 });
  }

  /** What the sink got since the last call; in complete mode, its whole table. */
  async takeRows() {
    await this.settle();
    const fresh = [...this.batches].filter(([id]) => id > this.#checked);
    this.#checked = Math.max(-1, ...this.batches.keys());
    return this.mode === "complete" ? (this.batches.get(this.#checked) ?? []) : fresh.flatMap(([, rows]) => rows);
  }

  get lastBatch() {
    return this.query.recentProgress.findLast(({ durationMs }) => "addBatch" in durationMs);
  }

  notice(code) {
    return this.query.notices.find((notice) => notice.code === code)?.message;
  }
}

const step = (label, run) => ({ label, run });

export const add = (...rows) => step(`add ${JSON.stringify(rows)}`, (test) => test.add(rows));
export const addToB = (...rows) => step(`add to b ${JSON.stringify(rows)}`, (test) => test.add(rows, "b"));
export const advance = (ms) => step(`advance ${ms} ms`, (test) => test.clock.advance(ms));
export const start = step("start", (test) => test.start());
export const stop = step("stop", (test) => test.query.stop());
export const restart = step("restart", (test) => test.query.stop().then(() => test.start()));

export function check(...rows) {
  return step(`check ${JSON.stringify(rows)}`, async (test) => expect(multiset(await test.takeRows())).toEqual(multiset(rows)));
}

export function inspect(look) {
  return step("inspect", (test) => test.settle().then(() => look(test)));
}

/** Starts the query, takes the steps, and stops it. */
export async function runScript(session, spec, ...steps) {
  const test = new StreamTest(session, spec);
  let current = -1;
  try {
    await test.start();
    for (const { run } of steps) {
      current++;
      await run(test);
    }
    return test;
  } catch (error) {
    const script = steps.map(({ label }, i) => `${i === current ? "=>" : "  "} ${label}`).join("\n");
    error.message += `\n\n${script}\n\nLast batch: ${JSON.stringify(test.query && test.lastBatch)}`;
    throw error;
  } finally {
    await test.query?.stop();
  }
}
