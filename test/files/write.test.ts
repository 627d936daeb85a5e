import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { folderOf, namesIn, spark } from "./support.js";

const target = (): string => `${folderOf()}/out`;
const contentOf = (folder: string): string =>
  readFileSync(`${folder}/${readdirSync(folder).find((name) => name.startsWith("part-"))}`, "utf8");
const idsIn = async (folder: string): Promise<unknown[]> =>
  (await spark.read.json(folder).orderBy("id").collect()).map((row) => row.id);

test.each([
  ["json", {}, "part.json", '{"a,b":"x\\"\\ny"}\n{"a,b":""}\n{}\n'],
  ["json", { lineSep: "|", ignoreNullFields: false }, "part.json", '{"a,b":"x\\"\\ny"}|{"a,b":""}|{"a,b":null}|'],
  ["csv", { header: true, nullValue: "NA" }, "part.csv", '"a,b"\n"x\\"\ny"\n""\nNA\n'],
  ["csv", {}, "part.csv", '"x\\"\ny"\n""\n'],
  ["text", {}, "part.txt", 'x"\ny\n\n\n'],
])("%s with %j is written as Spark writes it", async (format, options, name, content) => {
  const folder = target();
  await spark.sql("select * from values ('x\"\\ny'), (''), (null) t(`a,b`)").write.format(format).options(options).save(folder);
  expect(namesIn(folder)).toEqual(["_SUCCESS", name]);
  expect(contentOf(folder)).toBe(content);
});

test.each([
  ["json", "gzip", "part.json.gz"],
  ["csv", "gzip", "part.csv.gz"],
  ["parquet", "zstd", "part.zstd.parquet"],
])("%s is packed with %s", async (format, compression, name) => {
  const folder = target();
  await spark.range(3).write.format(format).option("compression", compression).save(folder);
  expect(namesIn(folder)).toEqual(["_SUCCESS", name]);
  expect(await spark.read.format(format).load(folder).count()).toBe(3);
});

test("no rows still give a schema", async () => {
  for (const format of ["parquet", "csv"]) {
    const folder = target();
    await spark.sql("select 'x' a where false").write.format(format).option("header", true).save(folder);
    expect((await spark.read.format(format).option("header", true).load(folder).schema()).simpleString()).toBe(
      "struct<a:string>",
    );
  }
});

describe("save modes", () => {
  test("keep, add to or replace what is there", async () => {
    const folder = target();
    await spark.range(1).write.json(folder);
    await expect(spark.range(1).write.json(folder)).rejects.toMatchObject({ errorClass: "PATH_ALREADY_EXISTS" });
    await spark.range(1, 2).write.mode("ignore").json(folder);
    await spark.range(2, 3).write.mode("append").json(folder);
    expect(await idsIn(folder)).toEqual([0, 2]);
    await spark.read.json(folder).selectExpr("id + 10 id").write.mode("overwrite").json(folder);
    expect(await idsIn(folder)).toEqual([10, 12]);
  });

  test("a failed overwrite leaves the old data", async () => {
    const folder = target();
    await spark.range(2).write.json(folder);
    const failing = spark.range(10_000).selectExpr("1 / (id - 9000) id");
    await expect(failing.write.mode("overwrite").json(folder)).rejects.toMatchObject({ errorClass: "DIVIDE_BY_ZERO" });
    expect(namesIn(folder)).toEqual(["_SUCCESS", "part.json"]);
    expect(await idsIn(folder)).toEqual([0, 1]);
  });

  test("a dynamic overwrite replaces only its own partitions", async () => {
    const folder = target();
    const write = (from: number, to: number, mode: string): Promise<void> =>
      spark
        .range(from, to)
        .selectExpr("id", "id % 2 odd")
        .write.mode("overwrite")
        .option("partitionOverwriteMode", mode)
        .partitionBy("odd")
        .json(folder);
    await write(0, 2, "static");
    await write(3, 4, "dynamic");
    expect(await idsIn(folder)).toEqual([0, 3]);
    await write(5, 6, "static");
    expect(namesIn(folder)).toEqual(["_SUCCESS", "odd=1/part.json"]);
  });
});

test("partition folders are named as Spark names them", async () => {
  const folder = target();
  const frame = spark.sql("select * from values (1, 'a/b=50%é'), (2, null), (3, ''), (4, 'NULL') t(id, `k:1`)");
  await frame.write.partitionBy("k:1").parquet(folder);
  expect(namesIn(folder).map((name) => name.split("/")[0])).toEqual([
    "_SUCCESS",
    "k%3A1=NULL",
    "k%3A1=__HIVE_DEFAULT_PARTITION__",
    "k%3A1=a%2Fb%3D50%25é",
  ]);
  expect((await spark.read.parquet(folder).orderBy("id").collect()).map((row) => row["k:1"])).toEqual([
    "a/b=50%é",
    null,
    null,
    "NULL",
  ]);
});

test("maxRecordsPerFile splits the rows", async () => {
  const folder = target();
  await spark.range(5).write.option("maxRecordsPerFile", 2).json(folder);
  expect(namesIn(folder)).toHaveLength(4);
  expect(await idsIn(folder)).toEqual([0, 1, 2, 3, 4]);
});

test.each([
  ["select array(1) a", "csv", [], "UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE"],
  ["select 1 a", "text", [], "UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE"],
  ["select 1 a, 2 A", "json", [], "COLUMN_ALREADY_EXISTS"],
  ["select 1 a", "json", ["a"], "ALL_PARTITION_COLUMNS_NOT_ALLOWED"],
  ["select 1 a", "json", ["b"], "PARTITION_COLUMN_NOT_FOUND_IN_SCHEMA"],
])("%s as %s by %j is refused before anything is written", async (query, format, partitionBy, errorClass) => {
  const parent = folderOf();
  const saved = spark
    .sql(query)
    .write.format(format)
    .partitionBy(...partitionBy)
    .save(`${parent}/out`);
  await expect(saved).rejects.toMatchObject({ errorClass });
  expect(readdirSync(parent)).toEqual([]);
});
