import fs from "node:fs";
import { type DStream, Milliseconds, Minutes, Seconds, StreamingContext } from "millrace";
import { describe, expect, test } from "vitest";
import { add, advance, clock, collected, newFolder, START_MS, said, spark, subtract, through } from "./support.js";

const one = async <T, U>(records: T[], define: (input: DStream<T>, ssc: StreamingContext) => DStream<U>): Promise<U[]> =>
  (await through([records], define))[1];

describe("transformations", () => {
  test("a word count", async () => {
    const counts = await through([["a b", "b  c"], [], ["c"]], (lines) =>
      lines
        .flatMap((line) => line.split(" "))
        .filter((word) => word)
        .map((word) => [word, 1])
        .reduceByKey(add),
    );
    expect(JSON.stringify(counts)).toBe('{"1":[["a",1],["b",2],["c",1]],"2":[],"3":[["c",1]]}');
  });

  test("keys are compared by value", async () => {
    const twice = (make: () => unknown): unknown[] => [make(), make()];
    const equal = [
      [1, 1n],
      [null, undefined],
      [
        { a: 1, b: [2] },
        { b: [2], a: 1 },
      ],
      twice(() => Number.NaN),
    ];
    equal.push(
      twice(() => [1, "x"]),
      twice(() => new Date(5)),
      twice(() => Buffer.of(1)),
      twice(() => new URL("x:y")),
    );
    const distinct = ["1", "null", "[1]", [1], ["1"], ["1,2"], [1, 2], [[1], 2], new Date(6), new URL("x:z")];
    const counts = await one([...equal.flat(), ...distinct], (keys) => keys.countByValue().map(([, n]) => n));
    expect(counts).toEqual([...equal.map(() => 2), ...distinct.map(() => 1)]);
  });

  test("joins, groups and unions pair batches of the same time", async () => {
    const left = [
      ["a", 1],
      ["a", 2],
      ["b", 3],
    ] as [string, number][];
    const run = async (method: "join" | "leftOuterJoin" | "rightOuterJoin" | "cogroup" | "union"): Promise<string> =>
      JSON.stringify(
        await one(left, (input, ssc) =>
          input[method](
            ssc.queueStream([
              [
                ["a", "x"],
                ["c", "y"],
              ],
            ]),
          ),
        ),
      );
    expect(await run("join")).toBe('[["a",[1,"x"]],["a",[2,"x"]]]');
    expect(await run("leftOuterJoin")).toBe('[["a",[1,"x"]],["a",[2,"x"]],["b",[3,null]]]');
    expect(await run("rightOuterJoin")).toBe('[["a",[1,"x"]],["a",[2,"x"]],["c",[null,"y"]]]');
    expect(await run("cogroup")).toBe('[["a",[[1,2],["x"]]],["b",[[3],[]]],["c",[[],["y"]]]]');
    expect(await run("union")).toBe('[["a",1],["a",2],["b",3],["a","x"],["c","y"]]');
    expect(JSON.stringify(await one(left, (input) => input.groupByKey()))).toBe('[["a",[1,2]],["b",[3]]]');
    expect(await one([1], (input, ssc) => ssc.union([input, input], input))).toEqual([1, 1, 1]);
  });

  test("transform may await a DataFrame, and gets the batch's time", async () => {
    const totals = await one([1, 2, 3], (input) =>
      input.transform(async (rdd, time) => {
        const [{ total }] = await rdd.toDF("n").selectExpr("sum(n) AS total").collect();
        return [total, time.milliseconds];
      }),
    );
    expect(totals).toEqual([6, START_MS + 1000]);
  });

  test("windows take Scala's and PySpark's arguments", async () => {
    const batches = [[["a", 1]], [["b", 2]], []] as [string, number][][];
    const last = async (define: (input: DStream<[string, number]>) => DStream<unknown>): Promise<string> =>
      String((await through(batches, define))[3]);
    expect(await last((input) => input.reduceByKeyAndWindow(add, Seconds(2)))).toBe("b,2");
    expect(await last((input) => input.reduceByKeyAndWindow(add, subtract, Seconds(2), Milliseconds(1000)))).toBe("a,0,b,2");
    expect(await last((input) => input.reduceByKeyAndWindow(add, subtract, 2, { filterFunc: ([, n]) => n }))).toBe("b,2");
    expect(await last((input) => input.map(([, n]) => n).reduceByWindow(add, Minutes(1), Seconds(3)))).toBe("3");
    expect(await last((input) => input.groupByKeyAndWindow(3))).toBe("a,1,b,2");
  });

  test("slides count from the first batch, which ends on a multiple of the interval", async () => {
    clock.advance(1300);
    const ssc = new StreamingContext(spark, Seconds(1));
    const windows = collected(ssc.queueStream([[1], [2], [3], [4]]).window(2, 2));
    await ssc.start();
    await advance(ssc, 4000);
    expect(windows).toEqual({ 3: [1, 2], 5: [3, 4] });
  });

  test("a function that changes its argument harms no later batch and no other output", async () => {
    const merge = (a: { n: number }, b: { n: number }) => Object.assign(a, { n: a.n + b.n });
    const double = (record: { n: number }) => Object.assign(record, { n: 2 * record.n });
    let plain = {};
    const sums = await through([[{ n: 1 }], [{ n: 2 }], []], (input) => {
      input.map(double).print();
      plain = collected(input.map(({ n }) => n));
      return input.window(3).map(double).reduce(merge);
    });
    expect(sums).toEqual({ 1: [{ n: 2 }], 2: [{ n: 6 }], 3: [{ n: 6 }] });
    expect(plain).toEqual({ 1: [1], 2: [2], 3: [] });
  });

  test("nor does one that changes a date", async () => {
    const later = await through([[new Date(0)], []], (dates) => dates.window(2).map((date) => date.setTime(date.getTime() + 1)));
    expect(later).toEqual({ 1: [1], 2: [1] });
  });

  test("slips are named", async () => {
    const ssc = new StreamingContext(spark, Seconds(2));
    const input = ssc.queueStream([[1]]);
    expect(() => input.window(Seconds(3))).toThrow("multiple of the stream's slide duration (2000 ms), not 3000 ms");
    expect(() => input.window(4, 0)).toThrow("The slide duration must be a duration above 0");
    expect(() => input.union(input.window(4, 4))).toThrow("same slide duration");
    expect(() => input.union(new StreamingContext(spark, 2).queueStream([]))).toThrow("same StreamingContext");
    expect(() => input.filter(async () => false)).toThrow("cannot be async");
    expect(() => input.mapWithState({})).toThrow("Use updateStateByKey");
    expect(() => Seconds(0.0001)).toThrow("whole number of milliseconds");
    await expect(one(["ab"], (words) => words.groupByKey())).rejects.toThrow(/groupByKey.*a pair such as/);
    await expect(one([1], (numbers) => numbers.transform((_time, rdd) => rdd.collect()))).rejects.toThrow("(rdd, time)");
  });
});

describe("outputs", () => {
  test("print has Spark's format", async () => {
    await through([[["a", [1, null]], { b: 2 }, "c"], []], (input) => {
      input.print(2);
      return input;
    });
    const head = (ms: number): string => `${"-".repeat(43)}\nTime: ${START_MS + ms} ms\n${"-".repeat(43)}\n`;
    expect(said.printed).toBe(`${head(1000)}(a,(1,null))\n{ b: 2 }\n...\n\n${head(2000)}\n`);
  });

  test("saveAsTextFiles writes a folder for each batch", async () => {
    const folder = newFolder();
    await through([["é", "é"], []], (input) => {
      input.countByValue().saveAsTextFiles(`${folder}/counts`, "txt");
      return input;
    });
    const [first, second] = [1000, 2000].map((ms) => `${folder}/counts-${START_MS + ms}.txt`);
    expect(fs.readdirSync(first).sort()).toEqual(["_SUCCESS", "part-00000"]);
    expect([first, second].map((path) => fs.readFileSync(`${path}/part-00000`, "utf8"))).toEqual(["(é,2)\n", ""]);
  });

  test("an empty batch still makes a view, with the columns of the last batch that had rows", async () => {
    const seen: string[] = [];
    await through([[], [["a", 1.5]], []], (input) => {
      input.foreachRDD((rdd) => void rdd.toDF("word", "n").registerTempTable("words"));
      input.foreachRDD(async (rdd) => {
        const [{ total }] = await spark.sql("select sum(n) total from words").collect();
        seen.push(`${(await spark.createDataFrame(rdd, ["word", "n"]).schema()).simpleString()} ${total}`);
      });
      return input;
    });
    const typed = "struct<word:string,n:double>";
    expect(seen).toEqual(["struct<word:void,n:void> null", `${typed} 1.5`, `${typed} null`]);
  });

  test("an action that fails fails the batch, awaited or not", async () => {
    const failing = through([[1]], (input) => {
      input.foreachRDD((rdd) => void rdd.toDF("n").selectExpr("n div 0").collect());
      return input;
    });
    await expect(failing).rejects.toThrow(/STREAM_FAILED.*foreachRDD.*DIVIDE_BY_ZERO/);
    expect(said.warnings).toEqual([expect.stringContaining("DIVIDE_BY_ZERO")]);
  });
});

describe("RDDs", () => {
  const { parallelize, emptyRDD } = new StreamingContext(spark, 1).sparkContext;
  const numbers = parallelize([10, 9, 2, 9]);

  test("actions", () => {
    expect([numbers.count(), numbers.sum(), numbers.mean(), numbers.min(), numbers.max(), numbers.first()]).toEqual([
      4, 30, 7.5, 2, 10, 10,
    ]);
    expect([numbers.take(1), numbers.top(2), numbers.takeOrdered(2, (n) => -n)]).toEqual([[10], [10, 9], [10, 9]]);
    expect(
      numbers
        .keyBy((n) => n % 2)
        .countByKey()
        .get(1),
    ).toBe(2);
    expect(numbers.zipWithIndex().collectAsMap().get(9)).toBe(3);
    expect(() => emptyRDD<number>().reduce(add)).toThrow("isEmpty()");
  });

  test("transformations", () => {
    expect([...numbers.distinct().sortBy((n) => [n % 2, n], false)]).toEqual([9, 10, 2]);
    expect([...numbers.subtract(parallelize([10])), ...numbers.intersection(parallelize([9, 1]))]).toEqual([9, 2, 9, 9]);
    const groups = numbers.groupBy((n) => n > 5).sortByKey();
    expect([...groups.flatMapValues((group) => group).values()]).toEqual([2, 10, 9, 9]);
    expect(
      [
        ...groups.combineByKey(
          (group) => group.length,
          (n) => n,
        ),
      ].join(),
    ).toBe("false,1,true,3");
    expect(() => parallelize([1, "a"]).max()).toThrow("same type");
  });

  test("NaN sorts last, and leaves the other numbers in order", () => {
    const readings = parallelize([3, Number.NaN, 1, 2]);
    expect([readings.takeOrdered(4), readings.min(), readings.max()]).toEqual([[1, 2, 3, Number.NaN], 1, Number.NaN]);
  });

  test("toDF takes names, a schema or nothing", async () => {
    const pairs = parallelize([["a", 1]]);
    const frames = [
      pairs.toDF(),
      pairs.toDF(["k", "v"]),
      pairs.toDF("k STRING, v INT"),
      numbers.toDF(),
      spark.createDataFrame(parallelize([{ x: true }])),
    ];
    expect(await Promise.all(frames.map(async (frame) => (await frame.schema()).simpleString().slice(7, -1)))).toEqual([
      "_1:string,_2:bigint",
      "k:string,v:bigint",
      "k:string,v:int",
      "value:bigint",
      "x:boolean",
    ]);
  });

  test("saveAsTextFile does not overwrite", async () => {
    const path = `${newFolder()}/out`;
    await numbers.saveAsTextFile(path);
    await expect(emptyRDD().saveAsTextFile(path)).rejects.toThrow("already exists");
    expect(await spark.read.text(path).count()).toBe(4);
  });
});
