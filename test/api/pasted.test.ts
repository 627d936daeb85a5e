/** Calls as PySpark and Scala jobs write them. */
import {
  ArrayType,
  Column,
  DataType,
  DecimalType,
  functions as F,
  IntegerType,
  MapType,
  OutputMode,
  SaveMode,
  StorageLevel,
  StringType,
  StructField,
  StructType,
} from "millrace";
import { expect, test } from "vitest";
import { openSession } from "./support.js";

const { spark } = await openSession();
const beds = spark.createDataFrame(
  [
    ["a", 1, 2],
    ["a", 3, 4],
    ["b", 5, 6],
  ],
  { schema: "bed string, x int, y int" },
);

const schema = StructType([
  StructField("name", StringType(), false, { comment: "it's" }),
  StructField("prices", MapType(StringType(), ArrayType(DecimalType(10, 2), false))),
]);

test("types need no new, and answer instanceof", () => {
  expect(schema.simpleString()).toBe("struct<name:string,prices:map<string,array<decimal(10,2)>>>");
  expect([...schema].filter((field) => field.dataType instanceof StringType)).toEqual([schema.apply("name")]);
  expect(schema.apply(1).dataType).toBeInstanceOf(MapType);
  expect(DataType.fromDDL("int")).toBe(IntegerType());
});

test("a schema reads back from its JSON", () => {
  expect(StructType.fromJson(schema.json()).toDDL()).toBe(schema.toDDL());
  expect(StructType.fromJson(schema.jsonValue() as object).json()).toBe(schema.json());
  expect(() => StructType.fromJson({ fields: [{ type: "string" }] })).toThrow(/INVALID_JSON_DATA_TYPE/);
  expect(() => StructType.fromJson('"string"')).toThrow(/that of a struct/);
});

test("keyword arguments", async () => {
  expect(await beds.dropDuplicates({ subset: ["bed"] }).count()).toBe(2);
  expect(await beds.orderBy(["bed", "x"], { ascending: [1, 0] }).first()).toMatchObject({ x: 3 });
  expect(
    await beds
      .groupBy()
      .pivot("bed", { values: ["b"] })
      .agg(new Map([["x", "sum"]]))
      .first(),
  ).toEqual({ b: 5 });
  const melted = beds.melt({ ids: "bed", values: ["y"], variableColumnName: "axis", valueColumnName: "n" });
  expect(await melted.orderBy("n").first()).toEqual({ bed: "a", axis: "y", n: 2 });
  const half = (seed: number | { seed: number }) => spark.range(50).randomSplit([1, 1], seed)[0].orderBy("id").collect();
  expect(await half({ seed: 7 })).toEqual(await half(7));
  expect(String(F.window("t", { windowDuration: "1 hour", startTime: "5 minutes" }))).toBe(
    "window(t, 1 hour, 1 hour, 5 minutes)",
  );
});

test("Scala's spellings", async () => {
  spark.sparkContext.setLogLevel("WARN");
  const kept = beds.persist(StorageLevel.MEMORY_AND_DISK).select(F.array(new Column("x")).apply(0).alias("x"));
  expect(await kept.orderBy("x").first()).toEqual({ x: 1 });
  expect(() => [beds.write.mode(SaveMode.ErrorIfExists), beds.writeStream.outputMode(OutputMode.Update())]).not.toThrow();
});

test.each<[object, string, RegExp]>([
  [beds, "rdd", /MILLRACE_UNSUPPORTED.*DataFrame\.rdd.*collect/],
  [beds.groupBy(), "applyInPandasWithState", /flatMapGroupsWithState/],
  [spark.sparkContext, "parallelize", /createDataFrame/],
])("what is absent names the way round: %s %s", (owner, member, message) => {
  expect(() => Reflect.get(owner, member)).toThrow(message);
});

test.each<[() => unknown, RegExp]>([
  [() => spark.readStream.schema(beds.schema as never), /Write await df\.schema\(\)/],
  [() => F.from_csv("line", "a int", { sep: {} as never }), /value of sep/],
  [() => Reflect.apply(beds.join, beds, [beds, "bed", "left", "x"]), /too many arguments/],
  [() => beds.write.jdbc("jdbc:h2:mem:", "beds", "sideways"), /The save mode/],
  [() => beds.dropna("x" as never), /how must be one of/],
  [() => beds.dropna(true as never), /argument of na.drop/],
])("an argument that would be misread is refused: %s", (call, message) => {
  expect(call).toThrow(message);
});
