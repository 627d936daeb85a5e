import { randomUUID } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { KernelClient } from "../kernel/client.js";
import { runNotebook } from "../support/notebooks.js";
import { sharedSpark } from "../support/services.js";

async function kernelOn(remote) {
  const kernel = new KernelClient();
  onTestFinished(() => kernel.dispose());
  await kernel.start();
  await kernel.run(`%%configure\n${JSON.stringify({ remote })}`);
  return kernel;
}

test("the cluster tutorial gives one answer on both back ends", async () => {
  const { url } = await sharedSpark();
  const notebook = await runNotebook("06-cluster", {}, (text) => text.replace("sc://127.0.0.1:15002", url));
  expect(notebook.cell("const there").text).toContain("agrees: true");
  expect(notebook.cell("order by kg").rows.slice(-3)).toEqual([
    ["small", "45", "45"],
    ["medium", "270", "3105"],
    ["large", "285", "8550"],
  ]);
});

test("a second kernel rejoins a session by its id, and no output shows the token", async () => {
  const remote = `${(await sharedSpark()).url}/;token=hunter2;session_id=${randomUUID()}`;
  const first = await kernelOn(remote);
  await first.run(
    'await spark.readStream.format("rate").load().writeStream.format("memory").queryName("ticks").trigger({ processingTime: "1 hour" }).start()',
  );
  await first.run("%%info");
  await first.request("shutdown_request", { restart: true }, { channel: "control" });
  await first.exited;

  const second = await kernelOn(remote);
  expect((await second.run("%streams")).text).toMatch(/ticks.*another client/);
  expect((await second.run("%streams stop ticks")).stdout).toContain("Stopped query");
  await second.run("%%logs");
  const shown = [...first.messages, ...second.messages].filter(({ type }) => type !== "execute_input");
  expect(JSON.stringify(shown.map(({ content }) => content))).not.toContain("hunter2");
});
