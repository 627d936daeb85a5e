import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { jupyterHome } from "../../scripts/services/jupyter.js";

test("jupyter_kernel_test passes", () => {
  const { program, env, folder, remove } = jupyterHome();
  onTestFinished(remove);
  const suite = fileURLToPath(new URL("./jupyter_conformance.py", import.meta.url));
  const { status, stderr } = spawnSync(program("python"), [suite, "-v"], { cwd: folder, env, encoding: "utf8" });
  expect(status, stderr).toBe(0);
  expect(stderr).toMatch(/Ran 1\d tests/);
});
