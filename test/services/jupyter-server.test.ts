import { createRequire } from "node:module";
import type { Kernel, KernelMessage } from "@jupyterlab/services";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { startJupyter } from "../../scripts/services/jupyter.js";

const { KernelManager, ServerConnection }: typeof import("@jupyterlab/services") = createRequire(import.meta.url)(
  "@jupyterlab/services",
);

let server: Awaited<ReturnType<typeof startJupyter>>;
let manager: Kernel.IManager;
let kernel: Kernel.IKernelConnection;

beforeAll(async () => {
  server = await startJupyter();
  const serverSettings = ServerConnection.makeSettings({
    baseUrl: server.url,
    wsUrl: server.url.replace("http", "ws"),
    token: server.token,
    appendToken: true,
  });
  manager = new KernelManager({ serverSettings });
  kernel = await manager.startNew({ name: "millrace" });
});

afterAll(async () => {
  await kernel?.shutdown();
  manager?.dispose();
  await server?.stop();
});

/** `outputs` goes on growing after the reply, as a cell's outputs do in JupyterLab. */
function execute(code: string): {
  outputs: KernelMessage.IIOPubMessage[];
  done: Promise<KernelMessage.IExecuteReplyMsg>;
  text(): string;
} {
  const future = kernel.requestExecute({ code }, false);
  const outputs: KernelMessage.IIOPubMessage[] = [];
  future.onIOPub = (message) => void outputs.push(message);
  const shown = (): unknown[] =>
    outputs.filter(({ header }) => header.msg_type !== "execute_input").map(({ content }) => content);
  return { outputs, done: future.done, text: () => JSON.stringify(shown()) };
}

const eventually = (check: () => void): Promise<void> => vi.waitFor(check, { timeout: 60_000 });

test("JupyterLab's client runs cells and completes", async () => {
  expect((await kernel.info).language_info.name).toBe("typescript");
  const cell = execute("const answer: number = 6 * 7; answer");
  expect((await cell.done).content.status).toBe("ok");
  expect(cell.text()).toContain('"text/plain":"42"');
  expect((await kernel.requestComplete({ code: "answ", cursor_pos: 4 })).content).toMatchObject({ matches: ["answer"] });
});

test("a card's updates reach its own cell, from a later cell too", async () => {
  const card = execute(`import fs from "node:fs"; fs.mkdirSync("in");
    const query = await spark.readStream.text("in").writeStream.format("memory").queryName("lines").start()`);
  expect((await card.done).content.status).toBe("ok");
  await execute('fs.writeFileSync("a.txt", "arrived"); fs.renameSync("a.txt", "in/a.txt")').done;
  await eventually(() => expect(card.text()).toContain("arrived"));
});

test("a flood of prints passes the server's rate limit whole, with the frame after it", async () => {
  const cell = execute('for (let i = 0; i < 50_000; i++) console.log("x".repeat(99)); display.text("final frame")');
  await cell.done;
  const printed = cell.outputs.map(({ content }) => ("text" in content ? content.text : "")).join("");
  expect(printed.length).toBe(5_000_000);
  expect(cell.outputs.at(-2)?.content).toMatchObject({ data: { "text/plain": "final frame" } });
});

test("the server interrupts and restarts the kernel", async () => {
  const spinning = execute("await 1; console.log('go'); for (;;);");
  await eventually(() => expect(spinning.text()).toContain("go"));
  await kernel.interrupt();
  expect((await spinning.done).content).toMatchObject({ status: "error", ename: "Interrupted" });
  await kernel.restart();
  expect((await execute("answer").done).content).toMatchObject({ ename: "ReferenceError" });
});
