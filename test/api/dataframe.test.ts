import { inspect } from "node:util";
import { ArrayType, functions as F, IntegerType, StreamingContext, StringType, StructType } from "millrace";
import { expect, test } from "vitest";
import { openSession } from "./support.js";

const { spark, printed } = await openSession();
const plants = spark.createDataFrame([
  { id: 1, name: "蕨類", height: 2.5 },
  { id: 2, name: "a name that is far too long to show", height: null },
  { id: 3, name: "two\nlines", height: 4 },
]);

test("show aligns wide characters, cuts long cells and says when there are more rows", async () => {
  await plants.show(2);
  expect(printed.join("").split("\n")).toEqual([
    "+---+--------------------+------+",
    "| id|                name|height|",
    "+---+--------------------+------+",
    "|  1|                蕨類|   2.5|",
    "|  2|a name that is fa...|  NULL|",
    "+---+--------------------+------+",
    "only showing top 2 rows",
    "",
  ]);
});

test("show prints records when vertical", async () => {
  await plants.where("id = 3").select("id", "name").show({ vertical: true, truncate: false });
  expect(printed.join("")).toBe("-RECORD 0----------\n id   | 3          \n name | two\\nlines \n\n");
});

test("printSchema draws nested types", async () => {
  await spark.createDataFrame([], "m map<string, array<int>>").printSchema();
  expect(printed.join("")).toBe(
    "root\n |-- m: map (nullable = true)\n |    |-- key: string\n |    |-- value: array (valueContainsNull = true)\n |    |    |-- element: integer (containsNull = true)\n\n",
  );
});

test("simple types work bare, called and constructed", async () => {
  const schema = new StructType().add("a", StringType).add("b c", IntegerType(), false).add("d", new ArrayType(new StringType()));
  expect(schema.toDDL()).toBe("a STRING,`b c` INT NOT NULL,d ARRAY<STRING>");
  expect((await spark.createDataFrame([], schema).schema()).fields[0].dataType).toBe(StringType);
});

test("small actions", async () => {
  expect([await plants.count(), await plants.isEmpty(), await plants.limit(0).first()]).toEqual([3, false, null]);
  expect(await plants.select("id").orderBy("id", { ascending: false }).tail(1)).toEqual([{ id: 1 }]);
  expect(await plants.select("id").toJSON().head()).toEqual({ value: '{"id":1}' });
});

test("columns taken from a deferred DataFrame keep their side of a join", async () => {
  const filled = plants.na.fill(0);
  const next = plants.select(F.col("id").plus(1).alias("id"));
  const joined = filled.join(next, filled.col("id").equalTo(next.col("id"))).select(filled.col("height"));
  expect(await joined.orderBy("height").collect()).toEqual([{ height: 0 }, { height: 4 }]);
});

test("to matches nested fields by name", async () => {
  const df = spark.sql("select 1 n, array(named_struct('a', 1, 'b', 2)) xs").to("XS array<struct<b:string,c:int>>, absent int");
  expect(await df.collect()).toEqual([{ XS: [{ b: "2", c: null }], absent: null }]);
});

test("groupingSets gives the keys in the order they are listed", async () => {
  expect(
    await plants
      .groupingSets([["name"], ["id", "name"]], "id", "name")
      .count()
      .columns(),
  ).toEqual(["id", "name", "count"]);
});

test("statistics", async () => {
  const df = spark.range(1, 6).withColumn("twice", F.col("id").multiply(2)).withColumn("big", F.col("id").gt(1));
  expect(await df.approxQuantile("id", [0, 0.5, 1], 0)).toEqual([1, 3, 5]);
  expect(await df.stat.cov("id", "twice")).toBeCloseTo(5);
  expect(await df.stat.corr("id", "twice")).toBeCloseTo(1);
  expect(await df.freqItems(["big"], 0.5).collect()).toEqual([{ big_freqItems: [true] }]);
  expect(await df.sampleBy("big", { true: 1 }, 7).count()).toBe(4);
  const parts = await Promise.all(
    spark
      .range(100)
      .randomSplit([1, 3], 7)
      .map((part) => part.count()),
  );
  expect(parts[0] + parts[1]).toBe(100);
});

test("lambdas nest, and UDFs see the values of collect", async () => {
  const sums = F.transform("xs", (x, i) => F.aggregate("xs", i, (total, y) => total.plus(x.multiply(y))));
  const size = F.udf((xs: number[]) => xs.length, IntegerType);
  expect(await spark.sql("select array(1, 2) xs").select(sums.alias("s"), size("xs").alias("n")).first()).toEqual({
    s: [3, 7],
    n: 2,
  });
});

test("JSON texts are read from memory", async () => {
  expect(await spark.read.json(['{"a": 1}', '{"a": 2}']).collect()).toEqual([{ a: 1 }, { a: 2 }]);
  const rdd = new StreamingContext(spark, 1).sparkContext.parallelize(['{"a": 3}']);
  expect(await spark.read.json(rdd).collect()).toEqual([{ a: 3 }]);
});

test.each<[() => unknown, RegExp]>([
  [() => plants.withColumn("x", 1 as never), /must be a Column/],
  [() => plants.filter(true as never), /operators are methods/],
  [() => plants.join(plants.count() as never), /await missing/],
  [() => (F.col("id") as never) > 1, /operators do not work/],
  [() => F.upper(undefined as never), /argument col of upper/],
  [() => F.col("id").otherwise(1), /must follow when/],
  [() => plants.show({ rows: 1 } as never), /one of n, truncate, vertical/],
  [() => spark.createDataFrame([[1.5]], "n int"), /1.5 does not fit the type INT of the field n/],
  [() => spark.createDataFrame([{ a: 1 }, { a: "x" }]), /CANNOT_MERGE_TYPE/],
])("a wrong argument is named: %s", (call, message) => {
  expect(call).toThrow(message);
});

test("objects inspect tidily and keep options to themselves", () => {
  expect(inspect(F.col("a").plus(1).alias("b"))).toBe("Column<'(a + 1) AS b'>");
  expect(inspect(plants.where("id > 1"))).toBe("DataFrame<3 local rows → filter>");
  expect(inspect(spark.read.option("password", "hunter2"))).not.toContain("hunter2");
});
