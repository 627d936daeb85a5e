// A local socket by which the process that owns a folder is found. Unlike a stored pid, it cannot outlive that process.
import { createHash } from "node:crypto";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { connect, createServer, type Server, type Socket } from "node:net";
import { tmpdir } from "node:os";
import path from "node:path";

const LONGEST_SOCKET_PATH = 100;

function addressOf(folder: string): string {
  const name = `millrace-${createHash("sha256").update(folder).digest("hex").slice(0, 24)}`;
  if (process.platform === "win32") return `\\\\.\\pipe\\${name}`;
  const inside = path.join(folder, "socket");
  return Buffer.byteLength(inside) <= LONGEST_SOCKET_PATH ? inside : path.join(tmpdir(), name);
}

/** A connection to the folder's owner, which closes when the owner ends. Undefined if there is none. */
export function reachOwner(folder: string): Promise<Socket | undefined> {
  return new Promise((resolve) => {
    const socket = connect(addressOf(folder), () => resolve(socket.resume())).on("error", () => resolve(undefined));
  });
}

/** Removes the socket's file, which an owner that was killed has left. */
export function forgetOwner(folder: string): void {
  if (process.platform !== "win32") rmSync(addressOf(folder), { force: true });
}

/** Makes this process the folder's owner. Undefined if another is. */
export async function becomeOwner(folder: string, onMessage?: () => void): Promise<Server | undefined> {
  const owner = await reachOwner(folder);
  if (owner) return void owner.destroy();
  forgetOwner(folder);
  const server = createServer((socket) => socket.on("error", () => undefined).on("data", () => onMessage?.()));
  await once(server.listen(addressOf(folder)), "listening");
  return server;
}
