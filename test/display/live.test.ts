import { beforeAll, describe, expect, test } from "vitest";
import { useKernel } from "../kernel/client.js";
import { deliver, frame, svgIn } from "./support.js";

const kernel = useKernel();
const active = () => kernel.value("spark.streams.active.length");

beforeAll(async () => {
  kernel.write("sales/.keep", "");
  await kernel.run(`const sales = spark.readStream.schema("time timestamp, city string, amount int").json("sales");
    sales.createOrReplaceTempView("sales")`);
});

describe("streams", () => {
  test("a chart waits for data, and --name keeps the table for live SQL, also through a view", async () => {
    const chart = await kernel.run("%%sql --name totals --chart bar\nselect city, sum(amount) total from sales group by 1", {
      cellId: "totals",
    });
    expect(svgIn((await frame(kernel, chart, /complete mode.*Waiting for data/s)).html)).toContain("Waiting for data");
    const live = await kernel.run(
      "%%sql --live\ncreate temp view big as select * from totals where total > 5; select * from big",
    );
    deliver(kernel, "sales", { time: 1, city: "Oslo", amount: 7 }, { time: 2, city: "Rome", amount: 2 });
    expect(svgIn((await frame(kernel, chart, /bar chart of total by city/)).html)).toContain(">Rome<");
    expect((await frame(kernel, live, /Oslo/)).text).not.toContain("Rome");

    await kernel.run("1", { deletedCells: ["totals"] });
    expect([await active(), await kernel.value('spark.table("totals").count()')]).toEqual(["0", "2"]);
  });

  test("display picks append mode for plain rows, and a new run replaces its query and drops its table", async () => {
    const first = await kernel.run("display(sales)", { cellId: "rows" });
    const [name] = (await frame(kernel, first, /append mode.*Oslo/s)).text.split(":");
    const second = await kernel.run('display(sales.dropDuplicates("city"), { outputMode: "update" })', { cellId: "rows" });
    await frame(kernel, second, /update mode.*Rome/s);
    expect(await active()).toBe("1");
    await expect.poll(() => kernel.value(`spark.catalog.tableExists("${name}")`), { timeout: 60_000 }).toBe("false");
    await kernel.run("%streams stop all");
  });

  test("an empty chart waits no longer once data has come, or its query has stopped", async () => {
    const cell = await kernel.run('display(sales.where("amount < 0"), { chart: "line" })');
    expect(svgIn((await frame(kernel, cell, /Batch 0/)).html)).toContain(">No rows yet<");
    await kernel.run("%streams stop all");
    expect(svgIn((await frame(kernel, cell, /stopped/)).html)).toContain(">No rows<");
  });

  test.each([
    ["%%sql\nselect * from sales order by time", /[Ss]ort/],
    ["%%sql --chart line -y nothing\nselect * from sales", /no column "nothing".*amount \(int\)/],
    ["%%sql --mode sideways\nselect * from sales", /append, update or complete/],
    ["%%sql --name kept\nselect 1", /are for streams/],
    ["%%sql --live\nselect 1 div 0", /DIVIDE_BY_ZERO/],
    ['display(sales, { chrat: "line" })', /no option "chrat"/],
    ['display([{ n: 1 }], { chart: "line" })', /Only a DataFrame.*createDataFrame/],
  ])("%j fails, and starts nothing", async (code, message) => {
    expect((await kernel.execute(code)).traceback).toMatch(message);
    expect(await active()).toBe("0");
  });
});

test("live SQL follows other cells, outlasts an error, and ends with its cell", async () => {
  const define = (value: number) => kernel.run(`%%sql\ncreate or replace temp view answer as select ${value} as n`);
  await define(111);
  const live = await kernel.run("%%sql --live\nselect * from answer", { cellId: "live" });
  const witness = await kernel.run('display(spark.table("answer"), { live: true })');
  await kernel.run("%%sql\ndrop view answer");
  await frame(kernel, live, /111.*could not be read.*answer/s);
  await define(222);
  expect((await frame(kernel, live, /\| 222/)).text).not.toContain("could not");

  await kernel.run("1", { cellId: "live" });
  await define(333);
  await frame(kernel, witness, /\| 333/);
  expect(kernel.messages.filter(({ content }) => content.data?.["text/plain"]?.includes("| 333"))).toHaveLength(1);
});

describe("charts", () => {
  const ROWS = `select window(timestamp_seconds(id * 60), '1 minute') w, if(id % 2 = 0, '<even> & $x$', 'odd\\u0001') kind,
    if(id = 3, double('nan'), id * 1.5) v from range(6)`;

  test.each([
    ["line", "v by w and kind"],
    ["area", "v by w and kind"],
    ["bar -x kind", "v by kind"],
    ["scatter -x W.end -y v --series kind", "v by w and kind"],
    ["pie", "v by kind"],
  ])("--chart %s draws %s, and labels stay text", async (flags, axes) => {
    const { html, text } = await kernel.run(`%%sql --chart ${flags}\n${ROWS}`);
    expect(text).toContain(`chart of ${axes}\n`);
    expect(svgIn(html)).toContain("&lt;even&gt; &amp; $x$");
    expect(svgIn(html)).not.toMatch(/NaN|(?![\n])\p{Cc}/u);
  });

  test("a number keeps its digits, and is that of the latest time", async () => {
    expect(await kernel.value("%%sql --chart number\nselect 9007199254740993 as n")).toBe("n: 9,007,199,254,740,993");
    expect(
      await kernel.value("%%sql --chart number\nselect * from values (date'2024-02-01', 0.5d), (date'2024-01-01', 9d) t(d, n)"),
    ).toBe("n: 0.5");
    expect(await kernel.value("%%sql --chart number -x i\nselect * from values (10, 1), (9, 2) t(i, n)")).toBe("n: 1");
  });

  test("a short time axis gives every tick its seconds", async () => {
    const { html } = await kernel.run(
      "%%sql --chart line\nselect timestamp'2020-01-01 08:26:50' + make_dt_interval(0, 0, 0, id), id from range(30)",
    );
    expect(svgIn(html)).toContain(">08:27:00<");
  });

  test("the flags and the kinds of chart complete", async () => {
    expect((await kernel.complete("%%sql --l‸")).matches).toEqual(["--live"]);
    expect((await kernel.complete("%%sql --chart s‸")).matches).toEqual(["scatter"]);
  });

  test("what is left out is said", async () => {
    expect(await kernel.value("%%sql --chart bar -n 70\nselect string(id) k, id from range(99)")).toMatch(
      /60 of 70 categories.*only the first 70 rows/s,
    );
    expect(await kernel.value("%%sql --chart line\nselect id from range(0)")).toBe("No rows.");
  });

  test.each([
    ["--chart donut", /no chart "donut".*line, area/],
    ["-x id", /need a chart/],
    ["--chart line -y label", /"label" is string. Cast it/],
  ])("%s is refused", async (flags, message) => {
    expect((await kernel.execute(`%%sql ${flags}\nselect id, 'a' label from range(2)`)).traceback).toMatch(message);
  });
});
