import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { millrace } from "./support.js";

test.each([
  ["socket-character-count", [], /\|\s+to be é\|\s+7\|.*\|\s*or not to be\|\s+12\|/s],
  ["word-count", [], /\|\s+be\|\s+2\|\n\|\s+to\|\s+2\|\n\|\s+not\|\s+1\|/],
  // Each word falls in two windows, which are too long for the lines to straddle one.
  ["windowed-word-count", ["2000000000", "1000000000"], /(\|\{[^}]+\}\|to\s+\|2\s+\|.*){2}/s],
])("%s", async (name, args, expected) => {
  const server = createServer((socket) => socket.on("error", () => {}).write("to be é\nor not to be\n"));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const { port } = server.address() as AddressInfo;
  const job = millrace(["submit", path.resolve(`examples/${name}.ts`), "127.0.0.1", String(port), ...args]);
  await job.prints(expected);
  expect((await job.stop()).status).toBe(0);
});
