import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { cache, run } from "../project.js";

const VERSION = "3.35.0";
const ACCOUNT = "millrace";

/** Azure's storage emulator. It is too large to be a dependency. Returns its program. */
export function install() {
  const folder = path.join(cache, `azurite-${VERSION}`);
  const marker = path.join(folder, "installed");
  if (!existsSync(marker)) {
    console.log(`Installing Azurite in ${folder}`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(path.join(folder, "package.json"), JSON.stringify({ private: true, dependencies: { azurite: VERSION } }));
    const options = ["--prefix", ".", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
    run("npm", ["install", ...options], { cwd: folder, shell: process.platform === "win32" });
    writeFileSync(marker, "");
  }
  return path.join(folder, "node_modules", "azurite", "dist", "src", "blob", "main.js");
}

/** Starts a blob service on loopback, with one empty account that is kept in memory. */
export async function startAzurite(args = []) {
  const key = randomBytes(32).toString("base64");
  const options = ["--inMemoryPersistence", "--disableTelemetry", "--skipApiVersionCheck", "--silent"];
  const server = spawn(process.execPath, [install(), "--blobHost", "127.0.0.1", "--blobPort", "0", ...options, ...args], {
    env: { ...process.env, AZURITE_ACCOUNTS: `${ACCOUNT}:${key}` },
  });
  const exited = once(server, "exit");
  const address = await new Promise((resolve, reject) => {
    let log = "";
    for (const stream of [server.stdout, server.stderr]) {
      stream.on("data", (text) => {
        log += text;
        const listening = /listens on (\S+)\s/.exec(log);
        if (listening) resolve(listening[1]);
      });
    }
    exited.then(() => reject(new Error(`Azurite did not start:\n${log}`)), reject);
  });
  const stop = () => {
    server.kill("SIGKILL");
    return exited;
  };
  return { account: ACCOUNT, key, endpoint: `${address}/${ACCOUNT}`, stop };
}
