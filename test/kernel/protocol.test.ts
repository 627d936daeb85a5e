import { expect, test } from "vitest";
import { Request } from "zeromq";
import { useKernel } from "./client.js";

const kernel = useKernel();

test("kernel_info is answered on shell and on control", async () => {
  for (const channel of ["shell", "control"] as const) {
    expect(await kernel.request("kernel_info_request", {}, { channel })).toMatchObject({
      status: "ok",
      protocol_version: "5.3",
      implementation: "millrace",
      language_info: { name: "typescript", file_extension: ".ts" },
    });
  }
});

test("a cell publishes busy, its input, its prints, its result and idle", async () => {
  const { outputs, reply } = await kernel.run("console.log('a'); console.error('b'); 6 * 7");
  expect(outputs.map(({ type }) => type)).toEqual(["status", "execute_input", "stream", "stream", "execute_result", "status"]);
  expect(outputs[4].content).toEqual({ execution_count: reply.execution_count, data: { "text/plain": "42" }, metadata: {} });
});

test("a message with a bad signature is dropped", async () => {
  const id = kernel.send("execute_request", { code: "globalThis.forged = 1" }, { key: "wrong" });
  expect(await kernel.value("typeof forged")).toBe("'undefined'");
  expect(kernel.messages.filter(({ parent }) => parent.msg_id === id)).toEqual([]);
});

test("any number of routing frames comes back, and every message has a fresh id in one session", async () => {
  const id = kernel.send("kernel_info_request", {}, { identities: ["proxy", "inner"] });
  const reply = await kernel.waitFor(({ parent, channel }) => parent.msg_id === id && channel === "shell");
  expect(reply.identities).toEqual(["proxy", "inner"]);
  expect(new Set(kernel.messages.map(({ header }) => header.msg_id)).size).toBe(kernel.messages.length);
  expect([...new Set(kernel.messages.map(({ header }) => header.session))]).toEqual([expect.not.stringMatching("test")]);
});

test("silent and store_history decide what is published, counted and remembered", async () => {
  const count = (await kernel.run("'kept'")).reply.execution_count;
  const silent = await kernel.execute("console.log('x'); var quiet = 1; 2", { silent: true });
  expect(silent.outputs.map(({ type }) => type)).toEqual(["status", "status"]);
  const unstored = await kernel.execute("quiet", { store_history: false });
  expect([unstored.text, unstored.reply.execution_count]).toEqual(["1", count]);
  expect((await kernel.request("history_request", { hist_access_type: "tail", n: 1 })).history).toEqual([[1, count, "'kept'"]]);
  expect((await kernel.request("history_request", { hist_access_type: "search", pattern: "6*" })).history).toEqual([]);
  expect((await kernel.request("history_request", { hist_access_type: "search", pattern: "*6 ? 7" })).history).toHaveLength(1);
});

test("user expressions are evaluated after the cell", async () => {
  const { reply } = await kernel.execute("const side = 3", { user_expressions: { area: "side ** 2", bad: "nowhere" } });
  expect(reply.user_expressions).toMatchObject({
    area: { data: { "text/plain": "9" } },
    bad: { status: "error", ename: "ReferenceError" },
  });
});

test.each([
  [true, "aborted"],
  [false, "ok"],
])("with stop_on_error %s, a queued cell is %s", async (stop_on_error, status) => {
  kernel.submit("await input(); throw new Error('no')", { stop_on_error, allow_stdin: true });
  const seen = kernel.messages.length;
  const queued = kernel.submit("1");
  await kernel.request("kernel_info_request");
  await kernel.waitFor((message) => message.type === "input_request" && kernel.messages.indexOf(message) >= seen);
  kernel.send("input_reply", { value: "" }, { channel: "stdin" });
  expect((await kernel.outcome(queued)).reply.status).toBe(status);
  expect(await kernel.value("2")).toBe("2");
});

test("input asks the front end, if it can answer", async () => {
  const id = kernel.submit("await input('Key? ', { password: true })", { allow_stdin: true });
  const asked = await kernel.waitFor(({ parent, type }) => parent.msg_id === id && type === "input_request");
  expect(asked.content).toEqual({ prompt: "Key? ", password: true });
  kernel.send("input_reply", { value: "sesame" }, { channel: "stdin" });
  expect((await kernel.outcome(id)).text).toBe("'sesame'");
  expect((await kernel.execute("await input()")).reply.evalue).toContain("front end");
});

test.each([
  ["const a: number = 1", { status: "complete" }],
  ["function f() {", { status: "incomplete", indent: "  " }],
  ["`open", { status: "incomplete" }],
  ["/* open", { status: "incomplete" }],
  ["1 +* 2", { status: "invalid" }],
  ["%%sql\nselect 1", { status: "incomplete" }],
  ["%streams", { status: "complete" }],
])("is_complete of %j", async (code, expected) => {
  expect(await kernel.request("is_complete_request", { code })).toMatchObject(expected);
});

test("comms and heartbeats are served while a cell runs", async () => {
  const running = kernel.submit("console.log('go'); await new Promise(() => {})");
  await kernel.printed(running, "go");
  kernel.send("comm_open", { comm_id: "c1", target_name: "unknown", data: {} });
  await kernel.waitFor(({ type, content }) => type === "comm_close" && content.comm_id === "c1");
  expect(await kernel.request("comm_info_request")).toEqual({ status: "ok", comms: {} });
  const heart = new Request({ linger: 0 });
  heart.connect(kernel.heartbeatAddress);
  await heart.send("ping");
  expect(String(await heart.receive())).toBe("ping");
  heart.close();
  await kernel.request("interrupt_request", {}, { channel: "control" });
  expect((await kernel.outcome(running)).reply.ename).toBe("Interrupted");
});

test("100,000 lines arrive merged and in order, then the last frame, then idle", async () => {
  const { stdout, outputs } = await kernel.run(`import { newDisplay } from "tslab";
    const frame = newDisplay();
    for (let i = 0; i < 100_000; i++) { console.log("line " + i); if (i % 10 === 9) frame.text("at " + i); }`);
  expect(stdout).toBe(Array.from({ length: 100_000 }, (_, i) => `line ${i}\n`).join(""));
  expect(outputs.length).toBeLessThan(3000);
  expect(outputs.findLast(({ type }) => type === "update_display_data")?.content.data).toEqual({ "text/plain": "at 99999" });
});

test("a flood that alternates between the two outputs is merged, each in its order", async () => {
  const { stdout, stderr, outputs } = await kernel.run("for (let i = 0; i < 10_000; i++) { console.log(i); console.error(i) }");
  const lines = Array.from({ length: 10_000 }, (_, i) => `${i}\n`).join("");
  expect([stdout, stderr]).toEqual([lines, lines]);
  expect(outputs.length).toBeLessThan(20_000);
});

test("shutdown ends a kernel whose cell is spinning", async () => {
  await kernel.printed(kernel.submit("console.log('go'); for (;;);"), "go");
  expect(await kernel.request("shutdown_request", { restart: true }, { channel: "control" })).toEqual({
    status: "ok",
    restart: true,
  });
  expect(await kernel.exited).toEqual([0, null]);
});
