import { expect, test } from "vitest";
import { useKernel } from "./client.js";

const kernel = useKernel();

test("members complete by type, across cells, without running anything", async () => {
  await kernel.run("let calls = 0; function load() { calls++; return { alpha: 1, also: [2].toSorted(), beta: 3 } }");
  await kernel.run("const { beta } = load(); const loaded = load()");
  expect(await kernel.complete("load().al‸")).toMatchObject({ matches: ["alpha", "also"], cursor_start: 7, cursor_end: 9 });
  expect((await kernel.complete("loade‸")).matches).toEqual(["loaded"]);
  expect((await kernel.complete("beta.toFi‸")).matches).toEqual(["toFixed"]);
  expect(await kernel.value("calls")).toBe("2");
});

test("offsets are code points, and 0 means 0", async () => {
  expect(await kernel.complete("'😀😀한²'; Math.ab‸ + 1")).toMatchObject({ matches: ["abs"], cursor_start: 13, cursor_end: 15 });
  expect(await kernel.complete("‸Math.ab")).toMatchObject({ cursor_start: 0, cursor_end: 0 });
});

test("a member of an any value has no completions, and a valid range", async () => {
  expect(await kernel.complete("JSON.parse('1').x‸")).toMatchObject({
    status: "ok",
    matches: [],
    cursor_start: 16,
    cursor_end: 17,
  });
});

test("the Spark API completes, and has its doc comments", async () => {
  await kernel.run("const df = spark.range(3)");
  expect((await kernel.complete("df.groupB‸")).matches).toContain("groupBy");
  expect((await kernel.complete("F.wind‸")).matches).toContain("window");
  expect((await kernel.complete('import { SparkS‸ } from "millrace"')).matches).toContain("SparkSession");
  const { found, data } = await kernel.request("inspect_request", { code: "df.collect", cursor_pos: 6 });
  expect([found, data["text/plain"]]).toEqual([true, expect.stringMatching(/collect.*Promise.*\n\n\w+/s)]);
  expect((await kernel.request("inspect_request", { code: "  ", cursor_pos: 1 })).found).toBe(false);
});

test.each([
  ["const rows = Promise.resolve([1]);\nrows.map(String)", /line 2: .*forget to use 'await'/],
  ["df.selct('id')", /line 1: .*Did you mean 'select'/],
])("a TypeError in %j gets the checker's hint", async (code, hint) => {
  const { id, reply } = await kernel.execute(code);
  expect(reply.ename).toBe("TypeError");
  await kernel.waitFor(
    ({ parent, content }) => parent.msg_id === id && hint.test(content.text ?? content.traceback?.join("\n") ?? ""),
  );
});

test("magics and their flags complete", async () => {
  expect(await kernel.complete("%%s‸")).toMatchObject({ matches: ["%%sql", "%%streams"], cursor_start: 0 });
  expect((await kernel.complete("%st‸")).matches).toEqual(["%streams"]);
  expect((await kernel.complete("%%sql -q --max‸\nselect 1")).matches).toEqual(["--maxrows"]);
  expect((await kernel.complete('%%configure\n{"driverM‸')).matches).toEqual(["driverMemory"]);
});

test("tables, columns and functions complete in SQL", async () => {
  await kernel.run("%%sql\ncreate temp view orders as select 1 as amount, 2 as `am pm`");
  expect((await kernel.complete("%%sql\nselect * from or‸")).matches).toEqual(["orders"]);
  expect((await kernel.complete("%%sql\nselect o.‸ from orders o")).matches).toEqual(["amount", "`am pm`"]);
  expect((await kernel.complete("%%sql\nselect 1, amo‸ from orders")).matches).toEqual(["amount"]);
  expect((await kernel.complete("%%sql\nselect coale‸")).matches).toEqual(["coalesce"]);
});
