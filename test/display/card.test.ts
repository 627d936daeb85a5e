import { describe, expect, test } from "vitest";
import { useKernel } from "../kernel/client.js";
import { deliver, displayId, frame } from "./support.js";

const kernel = useKernel();
const LONG_STATEMENT = 'await spark.sql("select sum(id % 7) from range(1000000000000)").collect()';
const interrupt = () => kernel.request("interrupt_request", {}, { channel: "control" });
const changed = (html: string) => [...html.matchAll(/millrace-changed.*?<td[^>]*>([^<]*)/g)].map(([, value]) => value);

function counting(name: string) {
  deliver(kernel, name, { word: "a" }, { word: "b" });
  return kernel.run(`const ${name} = await spark.readStream.schema("word string").json("${name}").groupBy("word").count()
    .writeStream.format("memory").queryName("${name}").outputMode("complete").start()`);
}

describe("the plain card", () => {
  test("it names the query's parts, and marks the rows that a batch changed", async () => {
    const cell = await counting("marks");
    const first = await frame(kernel, cell, /Showing 2 rows/);
    expect(first.text).toMatch(/^marks: running \(json marks → memory, complete mode, as soon as possible\).*updated 20/s);
    expect(changed(first.html)).toEqual([]);
    deliver(kernel, "marks", { word: "c" }, { word: "a" });
    const second = await frame(kernel, cell, /State rows 3.*Showing 3 rows/s);
    expect(changed(second.html)).toEqual(["a", "c"]);
    expect(second.html.length).toBeLessThan(10_000);
    expect(kernel.messages.filter(({ type }) => type === "comm_open")).toEqual([]);
  });

  test("its rows are read while a statement holds the session, and that statement has a progress bar", async () => {
    const cell = await counting("busy");
    const long = kernel.submit(LONG_STATEMENT);
    await kernel.waitFor(({ parent, content }) => parent.msg_id === long && content.data?.["text/html"]?.includes("<progress"));
    deliver(kernel, "busy", { word: "meanwhile" });
    await frame(kernel, cell, /meanwhile/);
    expect((await kernel.complete("%%sql\nselect * from bu‸")).matches).toEqual(["busy"]);
    await interrupt();
    expect((await kernel.outcome(long)).reply.ename).toBe("Interrupted");
  });

  test("it says why it is empty, and what was late or malformed", async () => {
    kernel.write("timed/.keep", "");
    const cell = await kernel.run(`spark.readStream.schema("time timestamp").json("timed").withWatermark("time", "1 second")
      .groupBy(F.window("time", "10 seconds")).count().writeStream.format("memory").queryName("timed").start()`);
    await frame(kernel, cell, /Waiting for data.*No files have been read/s);
    deliver(kernel, "timed", { time: 105 }, "<b>$broken$");
    const { html } = await frame(kernel, cell, /holds 1 window until the watermark passes 1970-01-01 00:01:50 UTC.*Batch 1 /s);
    expect(html).toMatch(/<code[^>]*>[^<]*&lt;b&gt;\$broken\$/);
    deliver(kernel, "timed", { time: 3 });
    await frame(kernel, cell, /Watermark lag.*Late rows 1.*1 row came too late/s);
  });

  test("of a long append table it shows the end, and cuts long values", async () => {
    deliver(kernel, "log", ...Array.from({ length: 50 }, (_, n) => ({ n, text: "x".repeat(5000) })));
    const cell = await kernel.run(
      'spark.readStream.schema("n int, text string").json("log").writeStream.format("memory").queryName("log").start()',
    );
    const { text, html } = await frame(kernel, cell, /newest 8 of 50 rows/);
    expect(text.match(/^\| +\d+/gm)?.map((line) => Number(line.slice(1)))).toEqual([42, 43, 44, 45, 46, 47, 48, 49]);
    expect(html.length).toBeLessThan(12_000);
  });
});

describe("on a page that has widgets", () => {
  let pages = 0;
  async function loadPage() {
    const comm_id = `control-${pages++}`;
    kernel.send("comm_open", { comm_id, target_name: "jupyter.widget.control", data: {} });
    kernel.send("comm_msg", { comm_id, data: { method: "request_states" } });
    const { content } = await kernel.waitFor((message) => message.content.comm_id === comm_id);
    return content.data.states;
  }
  const widgetOf = (states, name: string) => Object.keys(states).filter((id) => states[id].model_name === name);

  test("a reloaded page gets the latest frame, Stop works during a long statement, and a new run frees the widgets", async () => {
    await kernel.run("%streams stop all");
    await loadPage();
    deliver(kernel, "paged", { word: "a" });
    const code = 'display(spark.readStream.schema("word string").json("paged"))';
    const cell = await kernel.run(code, { cellId: "paged" });
    deliver(kernel, "paged", { word: "latest" });
    await frame(kernel, cell, /latest/);
    const states = await loadPage();
    expect(widgetOf(states, "HTMLModel").map((id) => states[id].state.value)).toContainEqual(expect.stringContaining("latest"));

    const long = kernel.submit(`console.log("go"); ${LONG_STATEMENT}`);
    await kernel.printed(long, "go");
    kernel.send("comm_msg", {
      comm_id: widgetOf(states, "ButtonModel")[0],
      data: { method: "custom", content: { event: "click" } },
    });
    await frame(kernel, cell, /stopped/);
    await interrupt();
    await kernel.outcome(long);
    await kernel.run("1", { cellId: "paged" });
    expect(await loadPage()).toEqual({});
  });

  test("a query that ends leaves only its plain last frame to be saved", async () => {
    const cell = await counting("brief");
    const widget = cell.outputs.findLast(({ type }) => type === "display_data")?.content;
    expect(widget.transient.display_id).not.toBe(displayId(cell));
    await kernel.run("await brief.processAllAvailable(); await brief.stop()");
    const { content } = await kernel.waitFor(
      (message) => message.type === "update_display_data" && message.content.transient.display_id === widget.transient.display_id,
    );
    expect(content.data).toEqual({ "text/plain": "" });
    await frame(kernel, cell, /stopped.*Showing 2 rows/s);
  });
});
