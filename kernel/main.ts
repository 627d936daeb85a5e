// The kernel's process: `node main.js CONNECTION_FILE`.
import { readFileSync, writeSync } from "node:fs";
import { KERNEL_INFO } from "./info.js";
import { Comms } from "./protocol/comms.js";
import { Connection } from "./protocol/connection.js";
import { Server } from "./protocol/server.js";

const [connectionFile] = process.argv.slice(2);
if (!connectionFile) fail("it needs Jupyter's connection file as its argument.");

// The socket thread starts first, and loads while this one does.
const connection = new Connection(JSON.parse(readFileSync(connectionFile, "utf8")), KERNEL_INFO);
connection.on("error", (error) => fail(error.message));
const publish = connection.publish.bind(connection);
const comms = new Comms(publish);
const { Notebook } = await import("./notebook.js");
const language = new Notebook({ publish, comms, flags: connection.flags });
const server = new Server({
  connection,
  comms,
  language,
  kernelInfo: KERNEL_INFO,
  // `process.exit` waits for native work, which is what a failed stop leaves behind.
  exit: (clean) => (clean ? process.exit(0) : process.kill(process.pid, "SIGKILL")),
});
process.on("SIGINT", () => language.interrupt());
process.once("SIGTERM", () => server.shutDown());

function fail(reason: string): never {
  writeSync(2, `The Millrace kernel cannot run: ${reason}\n`);
  process.exit(1);
}
