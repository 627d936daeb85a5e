// What the scripts share. It imports only Node's modules, because it runs before anything is installed.
import { spawnSync } from "node:child_process";
import { existsSync, lstatSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** Where downloaded tools are kept. */
export const cache = path.resolve(process.env.MILLRACE_CACHE || path.join(root, ".millrace"));

/** Runs a program in the project's folder, showing its output, and throws if it fails. */
export function run(program, args, options = {}) {
  const { status, error } = spawnSync(program, args, { cwd: root, stdio: "inherit", ...options });
  if (status !== 0) throw new Error(`${[program, ...args].join(" ")} failed${error ? `: ${error.message}` : "."}`);
}

/** Runs a script's work, and reports a failure without a stack. */
export async function script(work) {
  try {
    await work();
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
}

/** Runs the TypeScript compiler. tslab's old fork also installs a `tsc` command, and npm may link either one. */
export function compile(args) {
  const typescript = path.dirname(createRequire(import.meta.url).resolve("typescript/package.json"));
  run(process.execPath, [path.join(typescript, "bin", "tsc"), ...args]);
}

/** The script's `--port`. */
export function portArgument(byDefault) {
  const { values } = parseArgs({ options: { port: { type: "string", default: String(byDefault) } } });
  const port = Number(values.port);
  if (!Number.isInteger(port) || port < 1 || port > 65_535) throw new Error(`--port takes a port number, not "${values.port}".`);
  return port;
}

export function installAndBuild() {
  const [major, minor] = process.versions.node.split(".").map(Number);
  if (major < 20 || (major === 20 && minor < 19))
    throw new Error(`Millrace needs Node 20.19 or later, and this is ${process.version}.`);
  // No dependency needs its install script. On Windows npm is a batch file, which takes a shell.
  if (needsInstall())
    run("npm", ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"], { shell: process.platform === "win32" });
  run(process.execPath, ["scripts/build.js"]);
}

export function runTests(project, args) {
  const vitest = path.join(root, "node_modules", "vitest", "vitest.mjs");
  process.exitCode =
    spawnSync(process.execPath, [vitest, "run", "--project", project, ...args], { cwd: root, stdio: "inherit" }).status ?? 1;
}

function needsInstall() {
  const modules = path.join(root, "node_modules");
  // A link leads to packages that others use too, and `npm ci` would empty it.
  if (lstatSync(modules, { throwIfNoEntry: false })?.isSymbolicLink()) return false;
  const record = path.join(modules, ".package-lock.json");
  if (!existsSync(record)) return true;
  const [wanted, installed] = [path.join(root, "package-lock.json"), record].map(
    (file) => JSON.parse(readFileSync(file, "utf8")).packages,
  );
  return Object.entries(wanted).some(
    ([name, { version, optional, peer }]) => name && !optional && !peer && installed[name]?.version !== version,
  );
}
