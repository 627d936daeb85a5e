import { beforeAll, expect, test } from "vitest";
import { useKernel } from "./client.js";

const kernel = useKernel();

beforeAll(async () => {
  kernel.write("spin.ts", "export function spin(): never { for (;;) {} }");
  await kernel.run("const kept = 'here'; const pause = () => new Promise((resolve) => setTimeout(resolve, 1))");
});

test.each([
  ["a wait", "console.log('go'); await new Promise(() => {})"],
  ["a loop before an await", "console.log('go'); while (true) {}"],
  ["a hot loop after an await", "await pause(); let x = 0; for (let i = 0; ; i++) if (i === 2e8) console.log('go'); else x ^= i"],
  ["a loop that swallows errors", "await pause(); console.log('go'); for (;;) try { for (;;); } catch {}"],
  ["a loop of settled promises", "console.log('go'); for (;;) await null"],
  ["a recursion", "await pause(); const fib = (n) => (n < 2 ? n : fib(n - 1) + fib(n - 2)); console.log('go'); fib(99)"],
  ["a loop in a local file", "import { spin } from './spin.ts'; await pause(); console.log('go'); spin()"],
  ["a loop in a timer", "setTimeout(() => { console.log('go'); for (;;); }); await new Promise(() => {})"],
  ["a regular expression", "console.log('go'); /^(a+)+$/.test('a'.repeat(99) + 'b')"],
  ["a flood of prints", "for (let i = 0; ; i++) console.log(i === 2000 ? 'go' : 'x'.repeat(1000))"],
  ["a flood of displays", "for (let i = 0; ; i++) if (i === 2000) console.log('go'); else display(i)"],
  ["a shell script", "%%bash\ntrap '' INT; echo go; sleep 600"],
])("an interrupt ends %s, and keeps the variables", async (_, code) => {
  expect((await kernel.interrupted(code)).reply).toMatchObject({ status: "error", ename: "Interrupted" });
  expect(await kernel.value("kept")).toBe("'here'");
});

test.each([
  ["at the top", "for (;;) try { if (++turns === 2) console.log('go'); await pause() } catch {}"],
  [
    "in a function",
    "async function forever() { for (;;) { if (++turns === 2) console.log('go'); await pause() } } await forever()",
  ],
])("a waiting loop %s does not go on behind the interrupt", async (_, loop) => {
  await kernel.interrupted(`let turns = 0; ${loop}`);
  expect(await kernel.value("const before = turns; for (let i = 0; i < 20; i++) await pause(); turns - before")).toBe("0");
});

test("another cell's background loop survives, and so does an idle kernel", async () => {
  await kernel.run("let ticks = 0; void (async () => { while (ticks >= 0) { ticks++; await pause() } })()");
  await kernel.request("interrupt_request", {}, { channel: "control" });
  await kernel.interrupted("console.log('go'); for (;;);");
  expect(await kernel.value("const from = ticks; while (ticks < from + 3) await pause(); ticks = -1")).toBe("-1");
});
