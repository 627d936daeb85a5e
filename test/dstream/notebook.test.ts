import { beforeAll, expect, test } from "vitest";
import { type Message, type Outcome, useKernel } from "../kernel/client.js";
import { checkTutorial } from "./tutorial.js";

const kernel = useKernel();

const starting = (word: string): string => `
  const ssc = new StreamingContext(spark, Milliseconds(100));
  ssc.queueStream([["${word}"]]).print();
  await ssc.start();`;
const active = (): Promise<string | undefined> => kernel.value("StreamingContext.getActive() !== null");

function cardShows(cell: Outcome, text: RegExp): Promise<Message> {
  const id = cell.outputs.find(({ type }) => type === "display_data")?.content.transient.display_id;
  return kernel.waitFor(({ content }) => content.transient?.display_id === id && text.test(content.data["text/plain"]));
}

beforeAll(() => kernel.run('import { Milliseconds, Receiver, StreamingContext } from "millrace";'));

test("a context prints in its cell, and running the cell again replaces it", async () => {
  const first = await kernel.run(starting("one"), { cellId: "a" });
  await kernel.printed(first.id, "one\n");
  await cardShows(first, /running.*queue.*\|\s+1 \|/s);
  const second = await kernel.run(starting("two"), { cellId: "a" });
  expect(second.stdout).toContain("Replaced StreamingContext 1");
  await Promise.all([cardShows(first, /StreamingContext 1: stopped/), kernel.printed(second.id, "two\n")]);

  const refused = await kernel.execute(starting("three"), {}, { cellId: "b" });
  expect(refused.traceback).toMatch(/StreamingContext 2 .* The cell In \[3\] started it.*%streams stop dstreams/);
  expect(await kernel.value("%streams")).toMatch(/dstreams.*running.*In \[3\]/);
  await cardShows(await kernel.run("StreamingContext.getActive()"), /StreamingContext 2: running/);
  await kernel.run("%streams stop dstreams");
  expect(await active()).toBe("false");
});

test("an interrupt ends the wait and not the context, which ends with its cell", async () => {
  const code = `
    let word = "go";
    class Words extends Receiver<string> {
      async onStart() {
        while (!this.isStopped()) await new Promise((resolve) => setTimeout(resolve, 50)).then(() => this.store(word));
      }
    }
    const ssc = new StreamingContext(spark, Milliseconds(100));
    ssc.receiverStream(new Words()).map((stored) => stored + "!").print();
    await ssc.start();
    await ssc.awaitTermination();`;
  const id = kernel.submit(code, {}, { cellId: "c" });
  await kernel.printed(id, "go!");
  await kernel.request("interrupt_request", {}, { channel: "control" });
  expect((await kernel.outcome(id)).reply.status).toBe("error");
  await kernel.run('word = "kept"');
  await kernel.printed(id, "kept!");
  await kernel.run("0", { deletedCells: ["c"] });
  expect(await active()).toBe("false");
});

test("the card shows a receiver's state and errors, and a batch's failure", async () => {
  const cell = await kernel.run(`
    class Probe extends Receiver<number> { onStart() { this.restart("<no signal>", undefined, 600_000); } }
    let fails = false;
    const ssc = new StreamingContext(spark, Milliseconds(100));
    ssc.receiverStream(new Probe()).foreachRDD(() => { if (fails) throw new Error("bad batch"); });
    await ssc.start();`);
  const { content } = await cardShows(cell, /Probe\s*\|\s*restarting.*Warning: .*<no signal>/s);
  expect(content.data["text/html"]).toContain("&lt;no signal&gt;");
  await kernel.run("fails = true");
  await cardShows(cell, /failed.*Error: .*foreachRDD: bad batch/s);
});

test("%%sql --live follows a view that the batches replace", async () => {
  await kernel.run(`
    const queue = [["first"]];
    const ssc = new StreamingContext(spark, Milliseconds(100));
    const words = ssc.queueStream(queue);
    const viewed = new Promise((resolve) => words.foreachRDD((rdd) => rdd.isEmpty() || rdd.toDF().registerTempTable("words").then(resolve)));
    await ssc.start();
    await viewed;`);
  const live = await kernel.run("%%sql --live\nselect * from words");
  await kernel.run('queue.push(["second"])');
  await cardShows(live, /second/);
  await kernel.run("%streams stop all");
});

test("the tutorial gives the results that it states", () => checkTutorial());
