import { describe, expect, test } from "vitest";
import { useKernel } from "./client.js";

const kernel = useKernel();

describe("declarations", () => {
  test("const, class, function and enum can be declared again", async () => {
    for (const n of [1, 2])
      await kernel.run(`const c: number = ${n}; class K { n = ${n} } function f() { return ${n} } enum E { A = ${n} }`);
    expect(await kernel.value("[c, new K().n, f(), E.A]")).toBe("[ 2, 2, 2, 2 ]");
  });

  test("an enum that is declared again loses its old members, but merges within a cell", async () => {
    await kernel.run('enum Colour { Old = "o" }');
    expect(await kernel.value('export enum Colour { A = "a" } export enum Colour { B = "b" } Colour')).toBe("{ A: 'a', B: 'b' }");
  });

  test("bindings are live across cells, in both directions", async () => {
    await kernel.run(
      "let n = 1; n = await Promise.resolve(2); const read = () => n + step(); function step() { return 0 } function bump() { n++ }",
    );
    await kernel.run("bump(); function step() { return 10 }");
    expect(await kernel.value("[n, read()]")).toBe("[ 3, 13 ]");
    expect(await kernel.value("const n = 100; read()")).toBe("110");
  });

  test.each([
    ["const { a, b: [d = 4, ...rest] } = { a: 1, b: [undefined, 5] }; [a, d, rest]", "[ 1, 4, [ 5 ] ]"],
    ["const early = late(); function late() { return 7 } function later() {} early", "7"],
    ["for (var i = 0, j = 5; i < 3; i++) { var seen = i } for (var k of [8]); [i, j, seen, k]", "[ 3, 5, 2, 8 ]"],
    ["let a; a", undefined],
    ["export const shared = 1; export function g() { return 2 } export default 3; export { a }; shared + g()", "3"],
    ["{ x: 1 }", "{ x: 1 }"],
    ["'text'", "'text'"],
    ["Promise.resolve(5)", "5"],
    ["1, 2", "2"],
    ["[3, 1].toSorted() satisfies number[]", "[ 1, 3 ]"],
    ["const log = []; { using r = { [Symbol.dispose]: () => log.push('closed') } } log", "[ 'closed' ]"],
    ["let sum = 0; outer: for await (const v of [1, 2]) for (;;) { sum += await v; continue outer } sum", "3"],
    ["const make = async (x) => (y) => ({ x, y }); (await make(1))(2)", "{ x: 1, y: 2 }"],
    ["interface Only { a: 1 } // nothing to run", undefined],
    ["({}).constructor === Object && require('node:fs').readdirSync('.') instanceof Array", "true"],
  ])("%s", async (code, expected) => {
    expect(await kernel.value(code)).toBe(expected);
  });

  test("a failed second run keeps the old value", async () => {
    await kernel.run("const precious = 1");
    await kernel.execute("const precious = JSON.parse('{')");
    expect(await kernel.value("precious")).toBe("1");
  });

  test("a cell's name does not replace one of Node's for other code", async () => {
    await kernel.run(
      "import { setImmediate } from 'node:timers/promises'; function process(x) { return x + 1 } const window = 5",
    );
    expect(
      await kernel.value("[process(await setImmediate(window)), typeof globalThis.process.pid, typeof globalThis.window]"),
    ).toBe("[ 6, 'number', 'undefined' ]");
  });

  test("a function's text runs where the kernel is absent", async () => {
    const code = "require('node:vm').runInNewContext('(' + ((n) => { while (n < 5) n++; return n }) + ')(1)')";
    expect(await kernel.value(code)).toBe("5");
  });
});

describe("imports", () => {
  test("ESM and CommonJS packages and JSON load from the notebook's folder, and persist", async () => {
    kernel.write("node_modules/esm-only/package.json", '{"type":"module","exports":{"import":"./i.js"}}');
    kernel.write("node_modules/esm-only/i.js", "export let count = 0; export const add = () => ++count;");
    kernel.write("node_modules/common/index.js", "Object.assign(module.exports, { hidden: 2 });");
    kernel.write("data.json", '{"k": 3}');
    await kernel.run(`import { count, add } from "esm-only"; import common, { hidden } from "common";
      import data from "./data.json"; import same from "./data.json" with { type: "json" }; import * as path from "node:path"`);
    expect(await kernel.value("add(); [count, hidden, common.hidden, data.k, same.k, path.extname('a.b')]")).toBe(
      "[ 1, 2, 2, 3, 3, '.b' ]",
    );
  });

  test("local TypeScript files load, see millrace, and reload after an edit", async () => {
    kernel.write(
      "lib/top.ts",
      'import { SparkSession } from "millrace"; export { n } from "./leaf.js"; export type T = 1; export const S = SparkSession;',
    );
    kernel.write("lib/leaf.ts", "export const n: number = 1;");
    const cell = 'import { n, S, T } from "./lib/top"; [n as T, spark instanceof S]';
    expect(await kernel.value(cell)).toBe("[ 1, true ]");
    kernel.write("lib/leaf.ts", "export const n: number = 2;");
    expect(await kernel.value(cell)).toBe("[ 2, true ]");
    expect(await kernel.value('(await import("millrace/functions")).col === F.col')).toBe("true");
  });

  test("what is missing is named", async () => {
    expect((await kernel.execute('import x from "not-installed"')).reply.evalue).toContain("not-installed");
    expect((await kernel.execute('import { nope } from "node:fs"; nope()')).reply.evalue).toContain('no export named "nope"');
  });
});

describe("errors", () => {
  test("a traceback points at the cells' own lines, and hides ours", async () => {
    const first = await kernel.run("type A = 1;\n\nfunction fail(x: number): void {\n  throw new RangeError('bad');\n}");
    const { traceback, reply, outputs } = await kernel.execute("interface B {\n}\nawait 1;\nfail(1)");
    expect(traceback.split("\n")).toEqual([
      "RangeError: bad",
      "   4 |   throw new RangeError('bad');",
      "     |         ^",
      `    at fail (In [${first.reply.execution_count}]:4:9)`,
      `    at In [${reply.execution_count}]:4:1`,
    ]);
    expect(outputs.at(-2)).toMatchObject({ type: "error", content: { ename: "RangeError", evalue: "bad" } });
  });

  test("a syntax error has its place, and runs nothing", async () => {
    const { traceback, stdout } = await kernel.execute("console.log(1)\nconst é = ;");
    expect([traceback, stdout]).toEqual([expect.stringMatching(/^SyntaxError.*:2:11$/s), ""]);
  });

  test.each(["'plain'", "null", "{ code: 1 }"])("throwing %s gives a traceback", async (value) => {
    const { reply, traceback } = await kernel.execute(`throw ${value}`);
    expect([reply.status, traceback]).toEqual(["error", `Uncaught ${value.replaceAll("'", "")}`]);
  });

  test.each([
    ["throw new AggregateError([new Error('refused')])", "Caused by Error: refused"],
    ["throw Object.create(Error.prototype, { name: { get() { throw 1 } } })", "cannot be shown"],
    ["// a note\n%%sql\nselect 1", "a magic must start its cell"],
  ])("%j says %s", async (code, text) => {
    expect((await kernel.execute(code)).traceback).toContain(text);
  });

  test("uncaught errors and rejections are shown in their cell, and kill nothing", async () => {
    const { id } = await kernel.run(`let open; const opened = new Promise((r) => { open = r });
      opened.then(() => { setTimeout(() => { throw new Error("thrown late") }); throw new Error("rejected late") }); 0`);
    await kernel.run("open()");
    await kernel.printed(id, "thrown late");
    await kernel.printed(id, "rejected late");
    expect(await kernel.value("typeof open")).toBe("'function'");
  });
});

describe("output", () => {
  test("background output goes to the cell that caused it", async () => {
    const { id } = await kernel.run(
      "let ready = false; const timer = setInterval(() => { if (ready) { console.log('mine'); clearInterval(timer); done() } }, 1)",
    );
    const other = await kernel.run("let done; await new Promise((resolve) => { done = resolve; ready = true })");
    await kernel.printed(id, "mine");
    expect(other.stdout).toBe("");
  });

  test("tslab's display and Deno's symbol give rich output, in order with prints", async () => {
    const { outputs, html } = await kernel.run(`import * as tslab from "tslab";
      tslab.display.html("<b>a</b>"); console.log("b"); display.png(new Uint8Array([1, 2])); display({ n: 2n ** 64n, x: NaN });
      ({ [Symbol.for("Jupyter.display")]: async () => ({ "text/html": "<i>c</i>" }) })`);
    expect(outputs.slice(2, 6).map(({ content }) => content.data ?? content.text)).toEqual([
      { "text/html": "<b>a</b>" },
      "b\n",
      { "image/png": "AQI=" },
      { "text/plain": "{ n: 18446744073709551616n, x: NaN }" },
    ]);
    expect(html).toBe("<i>c</i>");
  });

  test("two displays update on their own, under the running cell or else their own", async () => {
    const made = await kernel.run("const [one, two] = [tslab.newDisplay(), tslab.newDisplay()]; one.text('1'); two.text('2')");
    const [first, second] = made.outputs
      .filter(({ type }) => type === "display_data")
      .map(({ content }) => content.transient.display_id);
    const later = await kernel.run(`one.text('1a'); one.text('1b');
      const watch = setInterval(() => { if (require("node:fs").existsSync("go")) { clearInterval(watch); two.text('2a') } }, 5)`);
    const updates = later.outputs.filter(({ type }) => type === "update_display_data");
    expect(updates.at(-1)?.content).toEqual({ data: { "text/plain": "1b" }, metadata: {}, transient: { display_id: first } });
    kernel.write("go", "");
    const late = await kernel.waitFor(({ content }) => content.data?.["text/plain"] === "2a");
    expect([late.parent.msg_id, late.content.transient.display_id]).toEqual([made.id, second]);
  });
});
