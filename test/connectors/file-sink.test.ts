import fs from "node:fs";
import type { DataFrame, StreamingQuery } from "millrace";
import { describe, expect, test } from "vitest";
import { addFile, newFolder, noticeOf, numbersIn, run, spark } from "./support.js";

interface Job {
  readonly input: string;
  readonly output: string;
  readonly checkpoint: string;
}

function newJob(files: number): Job {
  const input = newFolder();
  for (let n = 0; n < files; n++) addFile(`${input}/${n}.json`, [n], n + 1);
  return { input, output: `${newFolder()}/o'ut %20 é`, checkpoint: newFolder() };
}

async function write({ input, output, checkpoint }: Job): Promise<StreamingQuery> {
  const writer = numbersIn(input, { maxFilesPerTrigger: 1 }).writeStream.option("checkpointLocation", checkpoint);
  const query = await writer.format("parquet").trigger({ availableNow: true }).start(output);
  await query.awaitTermination();
  return query;
}

async function numbersOf(frame: DataFrame): Promise<unknown[]> {
  return (await frame.orderBy("n").collect()).map((row) => row.n);
}

const upTo = (end: number): number[] => Array.from({ length: end }, (_, n) => n);

describe("writing", () => {
  test.each(["parquet", "json", "csv", "text"])("%s, partitioned", async (format) => {
    const { input, output, checkpoint } = newJob(3);
    const frame = numbersIn(input).selectExpr("if(n = 0, null, 'a/' || n % 2) as k", "string(n) as value");
    const query = await frame.writeStream.format(format).partitionBy("k").option("checkpointLocation", checkpoint).start(output);
    await query.processAllAvailable();
    expect(await spark.read.format(format).schema("value STRING").load(output).orderBy("value").collect()).toEqual([
      { value: "0", k: null },
      { value: "1", k: "a/1" },
      { value: "2", k: "a/0" },
    ]);
  });

  test("the log has Spark's names and fields", async () => {
    const job = newJob(11);
    await write(job);
    const log = `${job.output}/_spark_metadata`;
    expect(fs.readdirSync(log).sort()).toEqual([".keep", "0", "1", "10", "2", "3", "4", "5", "6", "7", "8", "9.compact"]);
    const [version, ...entries] = fs.readFileSync(`${log}/9.compact`, "utf8").split("\n");
    expect([version, entries.length]).toEqual(["v1", 10]);
    expect(JSON.parse(entries[0])).toEqual({
      path: expect.stringMatching(/^file:\/\/\/.*o'ut%20%2520%20é\/part-00000-.*\.parquet$/),
      size: expect.any(Number),
      isDir: false,
      modificationTime: expect.any(Number),
      blockReplication: 1,
      blockSize: expect.any(Number),
      action: "add",
    });
    expect(await numbersOf(spark.read.parquet(job.output))).toEqual(upTo(11));
  });

  test("a batch that is replayed after the sink's commit is not written again", async () => {
    const job = newJob(2);
    await write(job);
    fs.rmSync(`${job.checkpoint}/commits/1`);
    await write(job);
    expect(await numbersOf(spark.read.parquet(job.output))).toEqual([0, 1]);
  });

  test("files of an unfinished batch are invisible, and replaced by the replay", async () => {
    const job = newJob(2);
    await write(job);
    fs.rmSync(`${job.checkpoint}/commits/1`);
    fs.rmSync(`${job.output}/_spark_metadata/1`);
    expect(await numbersOf(spark.read.parquet(job.output))).toEqual([0]);
    await write(job);
    expect(await numbersOf(spark.read.parquet(job.output))).toEqual([0, 1]);
    expect(fs.readdirSync(job.output).filter((name) => name.endsWith(".parquet"))).toHaveLength(2);
  });

  test("a new checkpoint on an old output folder is refused, naming both", async () => {
    const job = newJob(2);
    await write(job);
    const checkpoint = newFolder();
    await expect(write({ ...job, checkpoint })).rejects.toThrow(`${job.output} and the checkpoint ${checkpoint}`);
    expect(await numbersOf(spark.read.parquet(job.output))).toEqual([0, 1]);
  });

  test("an old checkpoint on a new folder gives a readable log and a warning", async () => {
    const job = newJob(12);
    await write(job);
    addFile(`${job.input}/more.json`, [12], 13);
    const output = newFolder();
    expect(await noticeOf(await write({ ...job, output }), "OUTPUT_STARTS_LATE")).toContain("batch 12");
    expect(await numbersOf(spark.read.parquet(output))).toEqual([12]);
  });

  test("files that the log would hide are named", async () => {
    const job = newJob(1);
    addFile(`${job.output}/mine.json`, [7]);
    expect(await noticeOf(await write(job), "OUTPUT_HIDES_FILES")).toContain("mine.json");
  });

  test("only append mode is allowed", async () => {
    const { input, output, checkpoint } = newJob(0);
    const writer = numbersIn(input)
      .groupBy("n")
      .count()
      .writeStream.outputMode("complete")
      .option("checkpointLocation", checkpoint);
    await expect(writer.format("json").start(output)).rejects.toThrow("UNSUPPORTED_DATASOURCE");
  });
});

describe("reading a sink's folder", () => {
  test("as a stream takes only committed files, across compactions", async () => {
    const job = newJob(8);
    fs.mkdirSync(job.output);
    const { numbers } = await run(spark.readStream.schema("n INT").parquet(job.output));
    await write(job);
    fs.writeFileSync(`${job.output}/orphan.parquet`, "half a file");
    await numbers();
    for (let n = 8; n < 12; n++) addFile(`${job.input}/${n}.json`, [n], n + 1);
    await write(job);
    expect((await numbers()).flat().sort((a, b) => Number(a) - Number(b))).toEqual(upTo(12));
  });

  test("that Spark wrote, and that has moved since", async () => {
    const folder = newFolder();
    fs.cpSync(`${import.meta.dirname}/fixtures/written-by-spark`, folder, { recursive: true });
    addFile(`${folder}/k=a b/orphan.json`, [-1]);
    const expected = upTo(11).map((n) => ({ n, k: n % 2 ? "a b" : "c" }));
    expect(await spark.read.json(folder).orderBy("n").collect()).toEqual(expected);
    const { numbers, batches } = await run(numbersIn(folder));
    await numbers();
    expect(batches.flat().sort((a, b) => Number(a.n) - Number(b.n))).toEqual(expected);
  });

  test.each([
    ["v2\n", /reads up to v1/],
    ['v1\n{"path":', /damaged.*describes no file/],
    [undefined, /damaged.*batch 0 is missing/],
  ])("is refused when its log holds %j", async (content, message) => {
    const job = newJob(2);
    await write(job);
    if (content) fs.writeFileSync(`${job.output}/_spark_metadata/0`, content);
    else fs.rmSync(`${job.output}/_spark_metadata/0`);
    await expect(spark.read.parquet(job.output).collect()).rejects.toThrow(message);
  });
});
