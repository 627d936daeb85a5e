import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { KERNEL_SPEC, THREAD_POOL_SIZE } from "../kernel/info.js";
import { type Command, CommandError } from "./command.js";

export const main: Command = async (args) => {
  const { values } = parseArgs({
    args,
    options: { user: { type: "boolean" }, "sys-prefix": { type: "boolean" }, prefix: { type: "string" } },
  });
  if (Object.keys(values).length > 1)
    throw new CommandError("Choose one of --user, --sys-prefix and --prefix.", { isUsage: true });
  const prefix = values["sys-prefix"] ? pythonPrefix() : values.prefix;
  const data = prefix === undefined ? userDataFolder() : path.join(prefix, "share", "jupyter");
  const folder = path.resolve(data, "kernels", KERNEL_SPEC.name);
  const spec = {
    argv: [process.execPath, fileURLToPath(new URL("../kernel/main.js", import.meta.url)), "{connection_file}"],
    display_name: KERNEL_SPEC.display_name,
    language: KERNEL_SPEC.language,
    interrupt_mode: "message",
    env: { UV_THREADPOOL_SIZE: THREAD_POOL_SIZE },
    metadata: { debugger: false },
  };
  mkdirSync(folder, { recursive: true });
  writeFileSync(path.join(folder, "kernel.json"), `${JSON.stringify(spec, null, 2)}\n`);
  console.log(`Installed the kernel "${KERNEL_SPEC.name}" in ${folder}`);
  return 0;
};

/** Where Jupyter looks for the user's kernels. */
function userDataFolder(): string {
  const { JUPYTER_DATA_DIR, APPDATA, XDG_DATA_HOME } = process.env;
  if (JUPYTER_DATA_DIR) return JUPYTER_DATA_DIR;
  if (process.platform === "darwin") return path.join(homedir(), "Library", "Jupyter");
  if (process.platform === "win32") return APPDATA ? path.join(APPDATA, "jupyter") : path.join(homedir(), ".jupyter", "data");
  return path.join(XDG_DATA_HOME || path.join(homedir(), ".local", "share"), "jupyter");
}

function pythonPrefix(): string {
  const active = process.env.VIRTUAL_ENV || process.env.CONDA_PREFIX;
  if (active) return active;
  for (const python of ["python3", "python"]) {
    const { status, stdout } = spawnSync(python, ["-c", "import sys; print(sys.prefix)"], { encoding: "utf8" });
    if (status === 0) return stdout.trim();
  }
  throw new CommandError("--sys-prefix needs Python on the PATH, or an active environment. Use --user or --prefix DIR instead.");
}
