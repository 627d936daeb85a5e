import type { DataFrame } from "millrace";
import { expect, onTestFinished, test } from "vitest";
import { Push, XPublisher } from "zeromq";
import { freePorts } from "../../scripts/services/ports.js";
import { failureOf, run, spark, until } from "./support.js";

function messages(options: Record<string, string | boolean>): DataFrame {
  return spark.readStream.format("zeromq").options(options).load();
}

async function freeEndpoint(): Promise<string> {
  return `tcp://127.0.0.1:${(await freePorts(1))[0]}`;
}

test("a subscriber waits for its publisher, and takes the topics that it asked for", async () => {
  const endpoint = await freeEndpoint();
  const { query, batches, notice } = await run(messages({ endpoint, topics: "temp" }));
  expect(await notice("ZEROMQ_NO_PEER")).toContain(endpoint);
  const publisher = new XPublisher({ linger: 0 });
  onTestFinished(() => publisher.close());
  await publisher.bind(endpoint);
  await publisher.receive();
  for (const message of [["temp.1", "21°"], ["wind", "9"], ["temp 22"], ["temp.2", "a", "b"]]) await publisher.send(message);
  await until(() => batches.flat().length === 4 && query.notices.length === 0);
  expect(batches.flat().map(({ topic, value }) => [topic, value])).toEqual([
    ["temp.1", "21°"],
    [null, "temp 22"],
    ["temp.2", "a"],
    ["temp.2", "b"],
  ]);
  expect(batches.flat()[0].timestamp).toBeInstanceOf(Date);
});

test("a bound pull socket takes every message, as bytes if asked", async () => {
  const endpoint = await freeEndpoint();
  const { batches } = await run(messages({ endpoint, socketType: "pull", bind: true, binary: true }));
  const pusher = new Push({ linger: 0 });
  onTestFinished(() => pusher.close());
  pusher.connect(endpoint);
  for (let n = 0; n < 3000; n++) await pusher.send(Uint8Array.of(255, n >> 8, n));
  await until(() => batches.flat().length === 3000);
  expect([...(batches.flat()[2999].value as Uint8Array)]).toEqual([255, 11, 183]);
});

test("bad options are refused", async () => {
  const endpoint = await freeEndpoint();
  expect(await failureOf(messages({}))).toContain('"endpoint" is missing');
  expect(await failureOf(messages({ endpoint: "nowhere" }))).toContain("An endpoint looks like");
  expect(await failureOf(messages({ endpoint, socketType: "req" }))).toContain("sub or pull");
  expect(await failureOf(messages({ endpoint, socketType: "pull", topics: "a" }))).toContain("Remove the topics");
});
