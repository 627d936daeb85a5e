/** Runs a recorded case, from `test/answers/`, through the public API. `scripts/record_answers.py` asks Spark the same. */
import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { functions as F, Window } from "millrace";

const ANSWERS = path.join(import.meta.dirname, "..", "answers");

export function readCases(file) {
  const lines = fs.readFileSync(file, "utf8").split("\n");
  return lines.filter(Boolean).map((line) => JSON.parse(line));
}

export function topics() {
  return fs
    .readdirSync(ANSWERS)
    .map((file) => ({ topic: path.basename(file, ".jsonl"), cases: readCases(path.join(ANSWERS, file)) }));
}

/** A value of `collect()` in the tagged JSON of the recordings. */
function tagged(value) {
  if (value instanceof Date) return { $time: value.toJSON() };
  if (value instanceof Uint8Array) return { $hex: Buffer.from(value).toString("hex") };
  if (value instanceof Map) return { $map: Array.from(value, tagged) };
  if (Array.isArray(value)) return value.map(tagged);
  switch (typeof value) {
    case "bigint":
      return { $bigint: `${value}` };
    case "number":
      return Number.isFinite(value) ? value : { $number: `${value}` };
    case "object":
      return value && Object.fromEntries(Object.keys(value).map((key) => [key, tagged(value[key])]));
    default:
      return value;
  }
}

/** Rounds away the last digits of fractions, which depend on the order of additions, and orders a map's entries. */
function comparable(value, digits) {
  if (typeof value === "number") return Number.isSafeInteger(value) ? value + 0 : Number(value.toPrecision(digits));
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map((item) => comparable(item, digits));
  if (value.$map) return { $map: inAnyOrder(comparable(value.$map, digits)) };
  return Object.fromEntries(Object.keys(value).map((key) => [key, comparable(value[key], digits)]));
}

function inAnyOrder(rows) {
  return rows.toSorted((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));
}

function expectRows(actual, expected, { ordered, expect: { schema } }) {
  const [ours, sparks] = [actual, expected].map((rows) => comparable(rows, schema.includes("float") ? 5 : 10));
  assert.deepEqual(ordered ? ours : inAnyOrder(ours), ordered ? sparks : inAnyOrder(sparks));
}

export async function contentOf(df) {
  const names = (await df.schema()).fields.map(({ name }) => name);
  const unique = df.toDF(...names.map((_, i) => `c${i}`));
  const rows = (await unique.collect()).map((row) => Object.values(row).map(tagged));
  return { names, schema: (await unique.schema()).simpleString(), rows };
}

function dataFrameOf(spark, { sql, chain }, folder, streams = {}) {
  const source = (sql ?? chain).replaceAll("$DIR", folder);
  const scope = { spark, F, Window, ...streams };
  return sql ? spark.sql(source) : new Function(...Object.keys(scope), `return ${source}`)(...Object.values(scope));
}

function put(file, text) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
}

async function checkBatch(spark, recorded, folder) {
  for (const [name, text] of Object.entries(recorded.files ?? {})) put(path.join(folder, name), text);
  for (const statement of recorded.setup ?? []) await spark.sql(statement.replaceAll("$DIR", folder)).collect();
  const { rows, ...columns } = await contentOf(dataFrameOf(spark, recorded, folder));
  assert.deepEqual(columns, { names: recorded.expect.names, schema: recorded.expect.schema });
  expectRows(rows, recorded.expect.rows, recorded);
}

async function startQuery(spark, recorded, folder) {
  const streams = {};
  for (const [name, schema] of Object.entries(recorded.streams)) {
    fs.mkdirSync(path.join(folder, name), { recursive: true });
    streams[name] = spark.readStream.schema(schema).json(path.join(folder, name));
    await streams[name].createOrReplaceTempView(name);
  }
  const writer = dataFrameOf(spark, recorded, folder, streams).writeStream.outputMode(recorded.mode);
  writer.option("checkpointLocation", path.join(folder, "checkpoint"));
  return recorded.sink === "parquet"
    ? writer.format("parquet").start(path.join(folder, "out"))
    : writer.format("memory").queryName("result").start();
}

async function checkStream(spark, recorded, folder) {
  let query = await startQuery(spark, recorded, folder);
  let expected = [];
  for (const [n, { add, rows, restart }] of recorded.steps.entries()) {
    if (restart) await query.stop();
    put(path.join(folder, "incoming"), rows.map((row) => `${JSON.stringify(row)}\n`).join(""));
    fs.renameSync(path.join(folder, "incoming"), path.join(folder, add, `${n}.json`));
    if (restart) query = await startQuery(spark, recorded, folder);
    await query.processAllAvailable();
    const step = recorded.expect.steps?.[n];
    if (!step) continue;
    const sink = await contentOf(
      recorded.sink === "parquet" ? spark.read.parquet(path.join(folder, "out")) : spark.table("result"),
    );
    expected = recorded.mode === "complete" ? step.rows : expected.concat(step.rows);
    assert.deepEqual([sink.names, sink.schema], [recorded.expect.names, recorded.expect.schema]);
    expectRows(sink.rows, expected, recorded);
    const batch = query.recentProgress.filter(({ durationMs }) => "addBatch" in durationMs).at(-1);
    assert.deepEqual([batch.batchId, batch.eventTime?.watermark ?? null], [step.batchId, step.watermark]);
    const stateRows = batch.stateOperators.reduce((total, { numRowsTotal }) => total + numRowsTotal, 0);
    assert.ok(stateRows <= step.stateRows, `We keep ${stateRows} rows of state, and Spark ${step.stateRows}.`);
  }
}

function expectFailure(error, { error: recorded, causes = [] }) {
  if (!error?.errorClass) throw error ?? new Error(`Spark fails with ${recorded}, but we answered.`);
  const family = (errorClass) => errorClass.split(".")[0];
  // Spark's legacy classes have no stable names, so any refusal of the user's query will do.
  const fits = recorded.startsWith("_LEGACY")
    ? !["MILLRACE_UNSUPPORTED", "INTERNAL_ERROR"].includes(error.errorClass)
    : [recorded, ...causes].map(family).includes(family(error.errorClass));
  if (!fits) throw new Error(`Spark fails with ${recorded}, but we with ${error.message}`, { cause: error });
}

/** Runs `work` with a case's settings. The session's time zone must be UTC, and is so again afterwards. */
export async function withSettings(spark, conf, work) {
  const settings = Object.entries(conf ?? {});
  try {
    for (const [key, value] of settings) await spark.conf.set(key, value);
    return await work();
  } finally {
    for (const [key] of settings) await spark.conf.unset(key);
    if (settings.length) await spark.conf.set("spark.sql.session.timeZone", "UTC");
  }
}

/** Throws unless the session gives the answer that Spark gave. */
export async function checkCase(spark, recorded) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-answer-"));
  try {
    const run = withSettings(spark, recorded.conf, () => (recorded.streams ? checkStream : checkBatch)(spark, recorded, folder));
    if (recorded.expect.error) expectFailure(await run.catch((error) => error), recorded.expect);
    else await run;
  } finally {
    for (const query of [...spark.streams.active]) await query.stop();
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
