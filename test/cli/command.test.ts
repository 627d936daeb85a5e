import { type SpawnSyncReturns, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, describe, expect, test } from "vitest";

const folder = mkdtempSync(path.join(tmpdir(), "millrace cli "));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** With an empty PATH, so that no Python can help. */
function node(script: string, args: string[], env: object = {}): SpawnSyncReturns<string> {
  const options = { cwd: folder, encoding: "utf8", env: { ...process.env, PATH: "", ...env } } as const;
  return spawnSync(process.execPath, [path.resolve(script), ...args], options);
}

const millrace = (...args: string[]): SpawnSyncReturns<string> => node("dist/cli/main.js", args);
const readJson = (...file: string[]): ReturnType<typeof JSON.parse> =>
  JSON.parse(readFileSync(path.join(folder, ...file), "utf8"));

function writeNotebook(name: string, ...sources: string[]): void {
  const code = sources.map((source) => ({
    cell_type: "code",
    source: [source],
    metadata: {},
    outputs: [{ stale: true }],
    execution_count: 9,
  }));
  const cells = [...code, { cell_type: "markdown", source: "# End", metadata: {} }];
  mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
  writeFileSync(path.join(folder, name), JSON.stringify({ nbformat: 4, nbformat_minor: 4, metadata: {}, cells }));
}

describe("install", () => {
  test.each([
    [["--prefix", "p"], {}, "p/share/jupyter"],
    [["--sys-prefix"], { VIRTUAL_ENV: path.join(folder, "venv") }, "venv/share/jupyter"],
    [[], { JUPYTER_DATA_DIR: path.join(folder, "data") }, "data"],
  ])("install.js %j writes the kernelspec", (args, env, place) => {
    expect(node("install.js", args, env).status).toBe(0);
    const spec = readJson(place, "kernels/millrace/kernel.json");
    expect(spec).toMatchObject({ language: "typescript", interrupt_mode: "message" });
    expect(existsSync(spec.argv[1])).toBe(true);
  });

  test("--sys-prefix without Python says what to do", () => {
    const { status, stderr } = node("install.js", ["--sys-prefix"], { VIRTUAL_ENV: "", CONDA_PREFIX: "" });
    expect([status, stderr]).toEqual([1, expect.stringContaining("--user")]);
  });
});

describe("run", () => {
  test("it runs in the notebook's folder, and saves outputs with their last frames", () => {
    writeNotebook(
      "sub/good.ipynb",
      'import { word } from "./word.ts"; import { newDisplay } from "tslab"; const d = newDisplay(); d.text("old"); console.log(word); console.log(2)',
      'd.text("new"); 6 * 7',
    );
    writeFileSync(path.join(folder, "sub/word.ts"), 'export const word: string = "hello";');
    expect(millrace("run", "sub/good.ipynb", "--output", "out.ipynb")).toMatchObject({
      status: 0,
      stdout: "old\nhello\n2\n42\n",
    });
    const [first, second, markdown] = readJson("out.ipynb").cells;
    expect(first.outputs).toEqual([
      { output_type: "display_data", data: { "text/plain": "new" }, metadata: {} },
      { output_type: "stream", name: "stdout", text: "hello\n2\n" },
    ]);
    expect(second).toMatchObject({ execution_count: 2, outputs: [{ output_type: "execute_result", execution_count: 2 }] });
    expect(markdown).toEqual({ cell_type: "markdown", source: "# End", metadata: {} });
  });

  test("it saves a running query's card, and ends", () => {
    writeNotebook(
      "stream.ipynb",
      `import fs from "node:fs"; fs.mkdirSync("in");
       const query = await spark.readStream.text("in").writeStream.format("memory").queryName("lines").start()`,
      'fs.writeFileSync("a.txt", "arrived"); fs.renameSync("a.txt", "in/a.txt"); await query.processAllAvailable()',
    );
    chmodSync(path.join(folder, "stream.ipynb"), 0o600);
    const { mode } = statSync(path.join(folder, "stream.ipynb"));
    expect(millrace("run", "stream.ipynb", "-o", "stream.ipynb")).toMatchObject({ status: 0, stderr: "" });
    expect(statSync(path.join(folder, "stream.ipynb")).mode).toBe(mode);
    expect(readJson("stream.ipynb").cells[0].outputs[0].data["text/html"]).toContain("arrived");
  });

  test("a failed cell ends the run with status 1, and is saved", () => {
    writeNotebook("bad.ipynb", "throw new Error('broken')", "console.log('unreached')");
    const result = millrace("run", "bad.ipynb", "--output", "bad-out.ipynb");
    expect(result).toMatchObject({ status: 1, stdout: "", stderr: expect.stringContaining("Error: broken") });
    expect(readJson("bad-out.ipynb").cells.slice(0, 2)).toMatchObject([
      { outputs: [{ output_type: "error" }] },
      { outputs: [], execution_count: null },
    ]);
  });

  test("a cell that can never end fails the run", () => {
    writeNotebook("stuck.ipynb", "await new Promise(() => {})");
    expect(millrace("run", "stuck.ipynb")).toMatchObject({ status: 1, stderr: expect.stringContaining("no longer happen") });
  });

  test("a signal interrupts the cell, and what was done is saved", async () => {
    writeNotebook("long.ipynb", "console.log('go'); await new Promise(() => setInterval(() => {}, 1000))", "console.log('no')");
    const command = spawn(process.execPath, [path.resolve("dist/cli/main.js"), "run", "long.ipynb", "-o", "long.ipynb"], {
      cwd: folder,
    });
    await once(command.stdout, "data");
    command.kill("SIGTERM");
    expect(await once(command, "exit")).toEqual([143, null]);
    expect(readJson("long.ipynb").cells.slice(0, 2)).toMatchObject([
      { outputs: [{ text: "go\n" }, { ename: "Interrupted" }] },
      { outputs: [] },
    ]);
  });

  test("an output that is no ordinary file is refused before anything runs", () => {
    writeNotebook("early.ipynb", "console.log('ran')");
    const stderr = expect.stringContaining("not an ordinary file");
    expect(millrace("run", "early.ipynb", "-o", ".")).toMatchObject({ status: 1, stdout: "", stderr });
  });

  test("a session that is never stopped leaves nothing in the temporary folder", () => {
    const temporary = path.join(folder, "temporary");
    mkdirSync(temporary);
    writeFileSync(path.join(folder, "odd.json"), '{"id":1}\nodd\n');
    writeNotebook(
      "second.ipynb",
      `await spark.newSession().read.schema("id int").json("odd.json").count();
       require("node:fs").readdirSync(require("node:os").tmpdir()).length`,
    );
    const { stdout } = node("dist/cli/main.js", ["run", "second.ipynb"], { TMPDIR: temporary, TEMP: temporary });
    expect([stdout, readdirSync(temporary)]).toEqual(["1\n", []]);
  });
});

test.each([
  [["run", "absent.ipynb"], 1, "absent.ipynb"],
  [["run"], 2, "Usage"],
  [["install", "--everywhere"], 2, "--everywhere"],
  [["fly"], 2, 'no command "fly"'],
])("millrace %j explains itself", (args, status, message) => {
  expect(millrace(...args)).toMatchObject({ status, stderr: expect.stringContaining(message) });
});
