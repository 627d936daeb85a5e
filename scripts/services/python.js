import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { cache, run } from "../project.js";

const NO_PYTHON = `JupyterLab and Spark are Python programs, and no Python 3.10 or later is on the PATH.
Install one from https://www.python.org/downloads/ (Debian and Ubuntu: apt install python3 python3-venv), then try again.
A notebook also runs without Python: node dist/cli/main.js run NOTEBOOK.ipynb`;

/** A private virtual environment in the cache, with `packages` installed. `program(name)` is the path of one of its commands. */
export function pythonEnvironment(name, packages) {
  const folder = path.join(cache, name);
  const program = (command) =>
    process.platform === "win32" ? path.join(folder, "Scripts", `${command}.exe`) : path.join(folder, "bin", command);
  const record = path.join(folder, "millrace-packages.txt");
  if (!existsSync(program("python")) || !existsSync(program("pip"))) create(folder);
  // JupyterLab runs a CommonJS script from here, which would otherwise fall under the project's "type": "module".
  writeFileSync(path.join(folder, "package.json"), '{ "type": "commonjs" }\n');
  const installed = existsSync(record) ? readFileSync(record, "utf8").split("\n") : [];
  const missing = packages.filter((requirement) => !installed.includes(requirement));
  if (missing.length > 0) {
    console.log(`Installing ${missing.join(", ")} in ${folder}`);
    run(program("python"), ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", ...missing]);
    writeFileSync(record, [...installed, ...missing].join("\n"));
  }
  return { folder, program };
}

function create(folder) {
  const isRecent = (python) => spawnSync(python, ["-c", "import sys; sys.exit(sys.version_info < (3, 10))"]).status === 0;
  const python = ["python3", "python", "py"].find(isRecent);
  if (!python) throw new Error(NO_PYTHON);
  if (spawnSync(python, ["-m", "venv", "--clear", folder], { stdio: "inherit" }).status === 0) return;
  rmSync(folder, { recursive: true, force: true });
  throw new Error(`${python} could not make a virtual environment in ${folder}. On Debian and Ubuntu: apt install python3-venv`);
}
