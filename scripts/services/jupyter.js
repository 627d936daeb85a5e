import { randomUUID } from "node:crypto";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { run } from "../project.js";
import { freePorts } from "./ports.js";
import { startServer } from "./process.js";
import { pythonEnvironment } from "./python.js";

/** The front end of ipywidgets, which gives cards their Stop button. */
export const WIDGETS_PACKAGE = "jupyterlab_widgets>=3,<4";
export const LAB_PACKAGES = ["jupyterlab>=4,<5", WIDGETS_PACKAGE];

export function install() {
  return pythonEnvironment("jupyter", [...LAB_PACKAGES, "notebook>=7,<8", "jupyter-kernel-test>=0.7,<0.8"]);
}

/** A temporary home for Jupyter with the kernel registered in it, so that nothing of the user's is read or changed. */
export function jupyterHome() {
  const { program } = install();
  const home = mkdtempSync(path.join(tmpdir(), "millrace-jupyter-"));
  const folder = path.join(home, "notebooks");
  mkdirSync(folder);
  const places = [
    "JUPYTER_DATA_DIR",
    "JUPYTER_CONFIG_DIR",
    "JUPYTER_RUNTIME_DIR",
    "JUPYTERLAB_SETTINGS_DIR",
    "JUPYTERLAB_WORKSPACES_DIR",
  ];
  const env = { ...process.env, ...Object.fromEntries(places.map((name) => [name, path.join(home, name.toLowerCase())])) };
  run(process.execPath, ["install.js", "--user"], { env, stdio: "pipe" });
  return { program, env, folder, remove: () => rmSync(home, { recursive: true, force: true }) };
}

/** Starts JupyterLab on loopback. It serves `folder`, which is empty at first. */
export async function startJupyter(args = []) {
  const { program, env, folder, remove } = jupyterHome();
  const [port] = await freePorts(1);
  const token = randomUUID();
  const url = `http://127.0.0.1:${port}/`;
  const options = [
    ...["--no-browser", "--allow-root", "--ip=127.0.0.1", `--port=${port}`, "--ServerApp.port_retries=0"],
    // These would call out to the internet.
    ...[
      "--LabApp.news_url=None",
      "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
      "--LabApp.extension_manager=readonly",
    ],
  ];
  const { log, stop } = await startServer("JupyterLab", program("jupyter-lab"), [...options, ...args], {
    cwd: folder,
    env: { ...env, JUPYTER_TOKEN: token },
    isReady: async () => (await fetch(`${url}api/status?token=${token}`).catch(() => undefined))?.ok,
    afterExit: remove,
  });
  return { url, token, folder, log, stop: () => stop() };
}
