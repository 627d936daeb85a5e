import { Seconds, StreamingContext } from "millrace";
import { expect, test } from "vitest";
import { advance, clock, collected, Inlet, said, spark, until } from "./support.js";

function printing(session = spark): StreamingContext {
  const ssc = new StreamingContext(session, Seconds(1));
  ssc.queueStream([[1]]).print();
  return ssc;
}

test("a context goes from initialized to stopped, and keeps the session", async () => {
  const ssc = printing();
  expect(ssc.getState()).toBe("INITIALIZED");
  await expect(ssc.awaitTermination()).rejects.toThrow("Call start() first");
  void ssc.start();
  expect(await ssc.awaitTermination(1)).toBe(false);
  expect(StreamingContext.getActiveOrCreate(null, printing)).toBe(ssc);
  const ended = ssc.awaitTermination();
  await ssc.stop();
  expect([await ended, ssc.getState(), StreamingContext.getActive()]).toEqual([true, "STOPPED", null]);
  expect(await spark.range(3).count()).toBe(3);
});

test("a started or stopped context refuses changes, and the active one is named", async () => {
  const [first, second] = [printing(), printing()];
  const stream = first.queueStream([]);
  await first.start();
  expect(() => stream.map(String)).toThrow(/already been started, so you cannot add map.*new StreamingContext/);
  expect(() => first.start()).toThrow("already been started");
  await expect(second.start()).rejects.toThrow(`${first} is. Stop it with StreamingContext.getActive().stop()`);
  await first.stop();
  await second.start();
  expect(() => first.start()).toThrow(/has been stopped.*session is kept/);
  expect(() => first.textFileStream("x")).toThrow(`The active one is ${second}`);
  expect(() => new StreamingContext(spark, 1).start()).toThrow("No output operations registered");
});

test("stopping the session stops the context, and stop(true) the session", async () => {
  const [a, b] = [spark.newSession(), spark.newSession()];
  const first = printing(a);
  await first.start();
  await a.stop();
  expect(first.getState()).toBe("STOPPED");
  const second = printing(b);
  await second.start();
  await second.stop(true);
  await expect(b.range(1).count()).rejects.toThrow("session was stopped");
});

test.each([
  [true, { 1: [1, 2] }],
  [false, {}],
])("stopGracefully %s", async (stopGracefully, expected) => {
  const ssc = new StreamingContext(spark, Seconds(1));
  const inlet = new Inlet<number>();
  inlet.onStop = () => void inlet.store(2);
  const batches = collected(ssc.receiverStream(inlet));
  await ssc.start();
  await inlet.store(1);
  await ssc.stop({ stopGracefully });
  expect(batches).toEqual(expected);
});

test("a batch can stop its own context", async () => {
  const ssc = new StreamingContext(spark, Seconds(1));
  ssc.queueStream([]).foreachRDD(() => ssc.stop());
  await ssc.start();
  clock.advance(5000);
  expect(await ssc.awaitTermination()).toBe(true);
  expect(ssc.recentBatches).toHaveLength(1);
});

test("stop gives up on a function that never returns", async () => {
  const ssc = new StreamingContext(spark, Seconds(1));
  let isRunning = false;
  ssc.queueStream([]).foreachRDD(() => new Promise(() => (isRunning = true)));
  await ssc.start();
  clock.advance(1000);
  await until(() => isRunning);
  await ssc.stop();
  expect([ssc.getState(), ssc.exception(), ssc.recentBatches]).toEqual(["STOPPED", null, []]);
});

test("late batches keep their own records, and the delay is reported", async () => {
  const ssc = new StreamingContext(spark, Seconds(1));
  const inlet = new Inlet<number>();
  const stream = ssc.receiverStream(inlet);
  const batches = collected(stream);
  let release = (): void => {};
  const held = new Promise<void>((resolve) => (release = resolve));
  stream.foreachRDD(() => held);
  await ssc.start();
  for (let n = 1; n <= 3; n++) {
    void inlet.store(n);
    clock.advance(4000);
  }
  await until(() => batches[1]);
  release();
  await advance(ssc, 0);
  expect([batches[1], batches[2], batches[5], batches[9]]).toEqual([[1], [], [2], [3]]);
  expect([said.warnings, ssc.notices]).toEqual([[expect.stringContaining("11 s late")], []]);
});

test("a rate limit that has no effect is reported", async () => {
  const session = spark.newSession();
  await session.conf.set("spark.streaming.receiver.maxRate", 10);
  await printing(session).start();
  await session.stop();
  expect(said.warnings).toEqual([expect.stringContaining("No effect: spark.streaming.receiver.maxRate")]);
});
