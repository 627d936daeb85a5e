// `npm start`: opens the first tutorial in JupyterLab. Arguments go to JupyterLab.
import { spawn, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import path from "node:path";
import { installAndBuild, root, run, script } from "./project.js";
import { LAB_PACKAGES, WIDGETS_PACKAGE } from "./services/jupyter.js";
import { pythonEnvironment } from "./services/python.js";

await script(() => {
  installAndBuild();
  const isUsersLab = hasJupyterLab();
  if (isUsersLab) lendWidgets();
  const lab = isUsersLab ? "jupyter-lab" : pythonEnvironment("jupyter", LAB_PACKAGES).program("jupyter-lab");
  run(process.execPath, ["install.js", "--user"]);
  const asRoot = process.getuid?.() === 0 ? ["--allow-root"] : [];
  const args = process.argv.slice(2);
  const server = spawn(lab, [...(namesPlace(args) ? [] : firstTutorial()), ...asRoot, ...args], { cwd: root, stdio: "inherit" });
  // Ctrl-C reaches JupyterLab from the terminal, and it asks before it quits.
  process.on("SIGINT", () => undefined);
  process.on("SIGTERM", () => server.kill());
  server.on("exit", (status) => process.exit(status ?? 1));
});

function hasJupyterLab() {
  const { status, stdout } = spawnSync("jupyter-lab", ["--version"], { encoding: "utf8" });
  return status === 0 && Number.parseInt(stdout, 10) >= 4;
}

/** The user's JupyterLab gets the widgets' front end from a private folder, so that nothing of theirs is changed. */
function lendWidgets() {
  try {
    const { data } = JSON.parse(spawnSync("jupyter", ["--paths", "--json"], { encoding: "utf8" }).stdout);
    if (data.some((folder) => existsSync(path.join(folder, "labextensions", "@jupyter-widgets", "jupyterlab-manager")))) return;
    const lent = path.join(pythonEnvironment("widgets", [WIDGETS_PACKAGE]).folder, "share", "jupyter");
    process.env.JUPYTER_PATH = [process.env.JUPYTER_PATH, lent].filter(Boolean).join(path.delimiter);
  } catch (error) {
    console.warn(`Cards will have no Stop button unless jupyterlab_widgets is installed. ${error.message}`);
  }
}

function namesPlace(args) {
  return args.some((arg, at) => /^--(notebook-dir|ServerApp\.root_dir)/.test(arg) || (at === 0 && !arg.startsWith("-")));
}

function firstTutorial() {
  const name = "01-thermostat.ipynb";
  // The default address also opens it for someone who follows the printed link.
  return [path.join(root, "notebooks", name), `--LabApp.default_url=/lab/tree/${name}`];
}
