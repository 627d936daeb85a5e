/** Locks that the operating system holds for us, so they end with their process however it ends, and no pid is involved. */
import { createHash } from "node:crypto";
import { constants } from "node:fs";
import { mkdir, open, realpath } from "node:fs/promises";
import { createServer } from "node:net";
import { basename, dirname, join } from "node:path";
import { codeOf } from "./local-errors.js";
import type { Lock } from "./storage.js";

/** The BSDs' flag for taking `flock` while opening. */
const O_EXLOCK = 0x20;
/** Node versions differ in how they pad a shorter abstract socket name. */
const ABSTRACT_NAME_LENGTH = 107;

export async function tryLocalLock(path: string): Promise<Lock | undefined> {
  await mkdir(dirname(path), { recursive: true });
  const real = join(await realpath(dirname(path)), basename(path));
  const name = `millrace-lock-${createHash("sha256").update(real).digest("hex")}`;
  if (process.platform === "linux") return holdSocketName(`\0${name}`.padEnd(ABSTRACT_NAME_LENGTH, "-"));
  return process.platform === "win32" ? holdSocketName(`\\\\.\\pipe\\${name}`) : holdFile(real);
}

function holdSocketName(name: string): Promise<Lock | undefined> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy()).unref();
    server.once("error", (error) => (codeOf(error) === "EADDRINUSE" ? resolve(undefined) : reject(error)));
    const release = (): Promise<void> => new Promise((closed) => server.close(() => closed()));
    server.listen({ path: name, exclusive: true }, () => resolve({ release }));
  });
}

async function holdFile(path: string): Promise<Lock | undefined> {
  try {
    const file = await open(path, constants.O_CREAT | constants.O_RDWR | constants.O_NONBLOCK | O_EXLOCK);
    return { release: () => file.close() };
  } catch (error) {
    if (codeOf(error) === "EAGAIN") return undefined;
    throw error;
  }
}
