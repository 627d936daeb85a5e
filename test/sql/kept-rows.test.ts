/** How the embedded engine holds and frees the rows of `cache` and `checkpoint`. */
import v8 from "node:v8";
import vm from "node:vm";
import { afterAll, expect, test, vi } from "vitest";
import { Conf } from "../../dist/src/embedded/conf.js";
import { KeptRows } from "../../dist/src/embedded/connectors/kept-rows.js";
import { Engine } from "../../dist/src/embedded/engine/engine.js";
import { Workspace } from "../../dist/src/embedded/engine/workspace.js";
import { newField } from "../../dist/src/embedded/ir/build.js";
import { DOUBLE, LONG } from "../../dist/src/plan/types.js";

v8.setFlagsFromString("--expose-gc");
const collectGarbage = vm.runInNewContext("gc");

const engine = await Engine.open({});
const settings = new Conf({}).settings();
afterAll(() => engine.close());

const use = (work) => Workspace.use(engine, settings, {}, work);
const tableCount = () => use(async (workspace) => Number(await workspace.rows("SELECT count(*) FROM duckdb_tables()", [LONG])));
const read = async (rows, workspace) => workspace.rows(await rows.select([0], workspace), [DOUBLE]);

function randomRow(): KeptRows {
  const field = newField("x", DOUBLE, false);
  return new KeptRows({ kind: "sql", from: `(SELECT random() AS c${field.id})`, output: [field] });
}

test("readers that compute at the same time get the same rows, from one table", async () => {
  const rows = randomRow();
  const answers = await Promise.all([1, 2, 3].map(() => use((workspace) => read(rows, workspace))));
  expect(new Set(answers.flat(2)).size).toBe(1);
  await vi.waitFor(async () => expect(await tableCount()).toBe(1), 30_000);
  rows.release();
  await vi.waitFor(async () => expect(await tableCount()).toBe(0), 30_000);
});

test("released rows last until their reader has finished", async () => {
  const rows = randomRow();
  await use(async (workspace) => {
    const select = await rows.select([0], workspace);
    rows.release();
    expect(await tableCount()).toBe(1);
    expect(await workspace.rows(select, [DOUBLE])).toHaveLength(1);
  });
  await vi.waitFor(async () => expect(await tableCount()).toBe(0), 30_000);
});

test("rows that nothing refers to are freed", async () => {
  await use(async (workspace) => {
    await randomRow().load(workspace);
    expect(await tableCount()).toBe(1);
  });
  await vi.waitFor(async () => {
    collectGarbage();
    expect(await tableCount()).toBe(0);
  }, 30_000);
});
