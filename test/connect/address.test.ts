import { once } from "node:events";
import { createServer } from "node:http2";
import fc from "fast-check";
import { SparkSession } from "millrace";
import { expect, onTestFinished, test, vi } from "vitest";
import { parseAddress, shownAddress } from "../../dist/src/connect/transport/address.js";
import { freePorts } from "../../scripts/services/ports.js";

const SESSION = "550e8400-e29b-41d4-a716-446655440000";

async function failureOf(url) {
  const connect = async () => (await SparkSession.builder().remote(url).getOrCreate()).sql("select 1").collect();
  const error = await connect().catch((failure) => failure);
  await SparkSession.getActiveSession()?.stop();
  return error;
}

test("a connection string's parameters are read, and the others become headers", () => {
  expect(
    parseAddress(`sc://spark.example:443/;use_ssl=true;token=a%3Bb;user_id=ann;session_id=${SESSION};X-Cluster=7`),
  ).toMatchObject({
    target: "spark.example:443",
    useSsl: true,
    userId: "ann",
    sessionId: SESSION,
    headers: { authorization: "Bearer a;b", "x-cluster": "7" },
  });
  expect(parseAddress("sc://localhost")).toMatchObject({ target: "localhost:15002", useSsl: false, isNamedSession: false });
});

test("a token turns TLS on, except on this machine", () => {
  expect(["spark.example", "127.0.0.1"].map((host) => parseAddress(`sc://${host}/;token=t`).useSsl)).toEqual([true, false]);
});

test("the string that rejoins a session keeps TLS on, and holds no credential", () => {
  const address = parseAddress(`sc://spark.example/;token=t;x-key=k;user_id=a%20b;session_id=${SESSION}`);
  expect(shownAddress(address)).toBe(`sc://spark.example:15002/;use_ssl=true;user_id=a%20b;session_id=${SESSION}`);
});

test("the environment's token is trimmed, or refused without being repeated", () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  const headersWith = (token) => {
    vi.stubEnv("SPARK_CONNECT_AUTHENTICATE_TOKEN", token);
    return parseAddress("sc://localhost").headers;
  };
  expect([headersWith("hunter2\n"), headersWith("")]).toEqual([{ authorization: "Bearer hunter2" }, {}]);
  expect(() => headersWith("hunter2\nx")).toThrow(/^(?!.*hunter2).*must be one line/s);
});

test("any text parses or is refused without repeating its token", () => {
  const piece = fc.constantFrom(
    "sc://",
    "host",
    ":",
    "15002",
    "/",
    ";",
    "token=hunter2",
    "=",
    "%",
    "session_id=",
    "use_ssl=",
    "é",
  );
  const check = (pieces) => {
    try {
      expect(parseAddress(pieces.join("")).target).not.toContain("hunter2");
    } catch (error) {
      expect([error.errorClass, error.message.includes("hunter2")]).toEqual(["INVALID_CONNECT_URL", false]);
    }
  };
  fc.assert(fc.property(fc.array(piece, { maxLength: 9 }), check), { seed: 7, numRuns: 2000 });
});

test("a server that is not there is named at once, and the token is not", async () => {
  const [port] = await freePorts(1);
  const error = await failureOf(`sc://127.0.0.1:${port}/;token=hunter2`);
  expect(error.errorClass).toBe("MILLRACE_CONNECTION_FAILED");
  expect(error.message).toContain(`127.0.0.1:${port}`);
  expect(error.stack).not.toContain("hunter2");
});

test("the token and extra headers reach the server, whose refusal is explained", async () => {
  const seen = [];
  const server = createServer().on("stream", (stream, headers) => {
    seen.push(headers);
    stream.respond(
      { ":status": 200, "content-type": "application/grpc", "grpc-status": 16, "grpc-message": "bad hunter2" },
      { endStream: true },
    );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const error = await failureOf(`sc://127.0.0.1:${server.address().port}/;token=hunter2;x-cluster=7`);
  server.close();
  expect(seen[0]).toMatchObject({ authorization: "Bearer hunter2", "x-cluster": "7" });
  expect(error.errorClass).toBe("MILLRACE_NOT_AUTHENTICATED");
  expect(error.message).not.toContain("hunter2");
});
