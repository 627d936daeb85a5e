import { once } from "node:events";
import { createServer } from "node:http2";
import { expect, onTestFinished, test, vi } from "vitest";
import { parseAddress } from "../../dist/src/connect/transport/address.js";
import { Channel } from "../../dist/src/connect/transport/channel.js";
import { encode } from "../../dist/src/connect/transport/messages.js";
import { startRelay } from "../support/tcp-relay.js";

/** A gRPC server that gives every call the same answer. */
async function startServer() {
  const body = encode("ConfigResponse", { server_side_session_id: "s" });
  const server = createServer().on("stream", (stream) => {
    stream.on("error", () => {}).resume();
    stream.respond({ ":status": 200, "content-type": "application/grpc" }, { waitForTrailers: true });
    stream.on("wantTrailers", () => stream.sendTrailers({ "grpc-status": 0 }));
    stream.end(Buffer.concat([Buffer.of(0, 0, 0, 0, body.length), body]));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server;
}

test("a connection that goes silent is reported and replaced, and its call is answered", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const server = await startServer();
  const relay = await startRelay(server.address().port);
  const changes = [];
  const patience = { retryForMs: 100_000, keepAliveMs: 600_000 };
  const channel = new Channel(parseAddress(`sc://127.0.0.1:${relay.port}`), patience, {
    onConnection: (isUp) => changes.push(isUp),
  });
  onTestFinished(async () => {
    channel.close();
    vi.useRealTimers();
    await relay.close();
    server.close();
  });
  const advanceUntil = (condition) =>
    vi.waitUntil(() => vi.advanceTimersByTime(5000) && condition(), { timeout: 60_000, interval: 5 });

  await channel.call("Config", {});
  relay.freeze();
  const answer = channel.call("Config", {});
  await advanceUntil(() => changes.length === 1);
  relay.mend();
  await advanceUntil(() => changes.length === 2);
  expect([changes, await answer]).toMatchObject([[false, true], { server_side_session_id: "s" }]);
});
