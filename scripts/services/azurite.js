import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { cache, run } from "../project.js";
import { startServer } from "./process.js";

const VERSION = "3.35.0";
const ACCOUNT = "millrace";
const LISTENING = /listens on (\S+)\s/;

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
  const command = [install(), "--blobHost", "127.0.0.1", "--blobPort", "0", ...options, ...args];
  const { log, stop } = await startServer("Azurite", process.execPath, command, {
    env: { ...process.env, AZURITE_ACCOUNTS: `${ACCOUNT}:${key}` },
    isReady: (text) => LISTENING.test(text),
  });
  const [, address] = LISTENING.exec(log());
  return { account: ACCOUNT, key, endpoint: `${address}/${ACCOUNT}`, stop: () => stop("SIGKILL") };
}
