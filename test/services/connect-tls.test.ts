import { execFile } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createSecureServer } from "node:http2";
import os from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { root } from "../../scripts/project.js";

const run = promisify(execFile);
const CONNECT = `
import { SparkSession } from "millrace";
await SparkSession.builder().getOrCreate().catch((error) => console.log(error.errorClass));`;

test("use_ssl sends the token only to a server whose certificate is trusted", async () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-tls-"));
  const certify =
    "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=localhost -addext subjectAltName=DNS:localhost";
  await run("openssl", certify.split(" "), { cwd: folder });
  const [key, cert] = ["key.pem", "cert.pem"].map((name) => fs.readFileSync(path.join(folder, name)));
  const tokens = new Set();
  const server = createSecureServer({ key, cert }).on("stream", (stream, headers) => {
    tokens.add(headers.authorization);
    stream.respond({ ":status": 200, "content-type": "application/grpc", "grpc-status": 16 }, { endStream: true });
  });
  onTestFinished(() => {
    server.close();
    fs.rmSync(folder, { recursive: true });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const SPARK_REMOTE = `sc://localhost:${server.address().port}/;use_ssl=true;token=hunter2`;
  const connect = async (env) => {
    const options = { cwd: root, env: { ...process.env, SPARK_REMOTE, ...env } };
    return (await run(process.execPath, ["--input-type=module", "-e", CONNECT], options)).stdout.trim();
  };

  expect([await connect({}), [...tokens]]).toEqual(["MILLRACE_CONNECTION_FAILED", []]);
  const trust = { GRPC_DEFAULT_SSL_ROOTS_FILE_PATH: path.join(folder, "cert.pem") };
  expect([await connect(trust), [...tokens]]).toEqual(["MILLRACE_NOT_AUTHENTICATED", ["Bearer hunter2"]]);
});
