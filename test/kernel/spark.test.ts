import { renameSync } from "node:fs";
import path from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { displayId } from "../display/support.js";
import { type Message, type Outcome, useKernel } from "./client.js";

const kernel = useKernel();
const FAILING = 'spark.sql("select 1 div (id - id) from range(1)").collect()';
let files = 0;

function addWord(word: string): void {
  kernel.write("next", `${JSON.stringify({ word })}\n`);
  renameSync(path.join(kernel.folder, "next"), path.join(kernel.folder, "words", `${files++}.json`));
}

const counting = (name: string): string =>
  `words.groupBy("word").count().writeStream.format("memory").queryName("${name}").outputMode("complete").start()`;
const active = (): Promise<string | undefined> => kernel.value("spark.streams.active.map((query) => query.name).sort().join()");

function cardShows(cell: Outcome, text: string): Promise<Message> {
  const id = displayId(cell);
  return kernel.waitFor(({ content }) => content.transient?.display_id === id && content.data["text/plain"].includes(text));
}

beforeAll(async () => {
  kernel.write("words/first.json", '{"word": "first"}\n');
  await kernel.run('const words = spark.readStream.schema("word string").json("words")');
});

describe("actions", () => {
  test("a DataFrame is shown as a table with a stated cap", async () => {
    const { html, text } = await kernel.run("spark.range(1000)");
    expect(html).toMatch(/<th.*id.*bigint.*only the first 100 rows/s);
    expect(text).toContain("99 |");
  });

  test("actions that are not awaited hold the cell", async () => {
    const { stdout, outputs } = await kernel.run(
      "spark.range(7).count().then((n) => spark.range(n, 8).show()); display(spark.range(1)); undefined",
    );
    expect(stdout).toContain("|  7|");
    expect(outputs.map(({ type }) => type)).toContain("display_data");
  });

  test("display reads its rows in the order of the calls, and describes a stream", async () => {
    const { outputs, text } = await kernel.run(
      'spark.sql("create temp view brief as select 77"); display(spark.table("brief")); spark.sql("drop view brief"); words',
    );
    expect(outputs.find(({ type }) => type === "display_data")?.content.data["text/plain"]).toContain("77");
    expect(text).toContain("Streaming DataFrame struct<word:string>");
  });

  test("their errors are the cell's, at the line of the call, unless they are handled", async () => {
    const { traceback, stderr } = await kernel.execute(`1;\n${FAILING}; 2`);
    expect([traceback, stderr]).toEqual([expect.stringMatching(/DIVIDE_BY_ZERO.*at In \[\d+\]:2:/s), ""]);
    expect((await kernel.execute('spark.sql("drop view missing"); 1')).reply.status).toBe("error");
    expect(await kernel.value(`try { await ${FAILING} } catch {} ${FAILING}.catch(() => {}); 3`)).toBe("3");
    expect(await kernel.value(`const early = ${FAILING}; await spark.range(1).count(); await early.catch(() => 4)`)).toBe("4");
  });
});

describe("queries", () => {
  test("a card keeps updating after its cell has ended", async () => {
    const cell = await kernel.run(`await ${counting("counts")}`, { cellId: "a" });
    expect(cell.text).toBeUndefined();
    addWord("<later>");
    const { content, parent } = await cardShows(cell, "<later>");
    expect(parent.msg_id).toBe(cell.id);
    expect(content.data["text/html"]).toMatch(/running.*State rows.*>2<.*&lt;later&gt;/s);
  });

  test("another cell cannot take the name, but the same cell replaces its query", async () => {
    expect((await kernel.execute(counting("counts"), {}, { cellId: "b" })).reply.evalue).toMatch(/already active.*In \[\d+\]/);
    expect((await kernel.execute("typo()", {}, { cellId: "a" })).reply.status).toBe("error");
    expect((await kernel.run(`// edited\n${counting("counts")}`, { cellId: "a" })).stdout).toContain("Replaced query counts");
    expect(await active()).toBe("'counts'");
  });

  test("without ids the source tells cells apart, and a deleted cell's query stops", async () => {
    await kernel.run(counting("plain"));
    expect((await kernel.run(counting("plain"))).stdout).toContain("Replaced query plain");
    await kernel.run("1", { cellId: "c", deletedCells: ["a"] });
    expect(await active()).toBe("'plain'");
  });

  test("%streams lists, shows and stops", async () => {
    expect(await kernel.value("%streams")).toMatch(/plain.*running/);
    const shown = await kernel.run("%streams show plain");
    await cardShows(shown, "first");
    await kernel.run("%streams stop plain");
    await cardShows(shown, "stopped");
    expect(await active()).toBe("''");
  });

  test("the command that a card offers stops its query, and one letter of its id does not", async () => {
    const cell = await kernel.run('const spaced = await words.writeStream.format("noop").queryName("two words").start()');
    const letter = (await kernel.value("spaced.id"))?.[1];
    expect((await kernel.execute(`%streams stop ${letter}`)).reply.evalue).toContain("No query is named");
    const { content } = await cardShows(cell, "running");
    await kernel.run(/%streams[^<]*/.exec(content.data["text/html"])?.[0].replaceAll("&quot;", '"') ?? "");
    expect(await active()).toBe("''");
  });

  test("the console sink prints in the starting cell", async () => {
    const { id } = await kernel.run('const printing = await words.writeStream.format("console").start()');
    addWord("printed");
    expect((await kernel.run("await printing.processAllAvailable(); await printing.stop()")).stdout).toBe("");
    await kernel.printed(id, "printed");
  });

  test("a failure's cause is on the card", async () => {
    const cell = await kernel.run('words.writeStream.foreachBatch(() => { throw new Error("sink broke") }).start()');
    expect((await cardShows(cell, "sink broke")).content.data["text/plain"]).toContain("failed");
  });
});

describe("interrupts", () => {
  test("a query survives the interrupt of the cell that started it", async () => {
    await kernel.interrupted(`let total = 0, released = false;
      const survivor = await words.writeStream.queryName("survivor").foreachBatch(async (batch) => { console.log("go"); while (!released) await new Promise(setImmediate); total += await batch.count() }).start();
      await survivor.awaitTermination()`);
    await kernel.run("released = true");
    addWord("after");
    expect(await kernel.value("await survivor.processAllAvailable(); total")).toBe(String(files + 1));
  });

  test.each([
    [
      "a long statement",
      'const long = spark.sql("select sum(id % 7) from range(1000000000000)").collect(); setTimeout(console.log, 200, "go"); await long',
    ],
    ["a spinning UDF", 'await spark.range(9).select(F.udf((id) => { console.log("go"); for (;;); }, "int")("id")).collect()'],
  ])("%s ends, and the engine and its streams go on", async (name, code) => {
    expect((await kernel.interrupted(code)).reply.ename).toBe("Interrupted");
    addWord(name);
    expect(await kernel.value("await survivor.processAllAvailable(); [total, await spark.range(3).count()]")).toBe(
      `[ ${files + 1}, 3 ]`,
    );
  });
});

test("shutdown stops the queries and exits cleanly", async () => {
  await kernel.request("shutdown_request", {}, { channel: "control" });
  expect(await kernel.exited).toEqual([0, null]);
});
