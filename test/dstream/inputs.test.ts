import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import { gzipSync } from "node:zlib";
import { type DStream, Receiver, Seconds, StreamingContext } from "millrace";
import { describe, expect, onTestFinished, test } from "vitest";
import { Push, XPublisher } from "zeromq";
import { freePorts } from "../../scripts/services/ports.js";
import { advance, clock, collected, Inlet, newFolder, noticeOf, START_MS, said, spark, until } from "./support.js";

async function start<T>(input: (ssc: StreamingContext) => DStream<T>) {
  const ssc = new StreamingContext(spark, Seconds(1));
  const batches = collected(input(ssc));
  await ssc.start();
  /** Runs batches until they have held this many records, and gives them all. */
  async function records(count: number): Promise<T[]> {
    await until(async () => {
      await advance(ssc, 1000);
      return Object.values(batches).flat().length >= count;
    });
    return Object.values(batches).flat();
  }
  return { ssc, batches, records };
}

describe("queueStream", () => {
  test("takes what is pushed later, and the default when nothing waits", async () => {
    const queue = [[1]];
    const { ssc, batches } = await start((ssc) => ssc.queueStream(queue, false, ssc.sparkContext.parallelize([0])));
    await advance(ssc, 2000);
    queue.push([2], [3, 4]);
    await advance(ssc, 1000);
    expect(batches).toEqual({ 1: [1], 2: [0], 3: [2, 3, 4] });
  });
});

describe("textFileStream", () => {
  function write(path: string, content: string | Buffer, secondsAfterStart: number): void {
    fs.writeFileSync(path, content);
    const modified = new Date(START_MS + secondsAfterStart * 1000);
    fs.utimesSync(path, modified, modified);
  }

  test("takes each new file once, in the batch of its modification time", async () => {
    const folder = newFolder();
    const { ssc, batches } = await start((ssc) => ssc.textFileStream(folder));
    write(`${folder}/b`, "\ufeffone\r\n\ntwo", 0.25);
    write(`${folder}/a.gz`, gzipSync("three\n"), 1);
    write(`${folder}/_later`, "four", 1.5);
    write(`${folder}/.hidden`, "no", 0.5);
    write(`${folder}/slow`, "", 0.5);
    await advance(ssc, 2000);
    write(`${folder}/slow`, "five", 2.5);
    await advance(ssc, 100_000);
    expect([batches[1], batches[2], batches[3]]).toEqual([["one", "", "two", "three"], ["four"], ["five"]]);
    expect([Object.values(batches).flat().length, ssc.notices]).toEqual([6, []]);
  });

  test("lists the files that it skips, and reads one that is touched", async () => {
    const folder = newFolder();
    write(`${folder}/before.txt`, "before", 0);
    const { ssc, records } = await start((ssc) => ssc.textFileStream(folder));
    expect(said.warnings).toEqual([expect.stringMatching(/Skipped 1 old file.*before.txt/)]);
    await advance(ssc, 90_000);
    write(`${folder}/moved.txt`, "moved", 10);
    await advance(ssc, 2000);
    expect(noticeOf(ssc, "SKIPPED_FILES")).toMatch(
      /Skipped 2 old files.*moved.txt \(modified 2023-11-14T22:14:10.*moving a file keeps its time/,
    );
    write(`${folder}/moved.txt`, "moved", 92.5);
    expect(await records(1)).toEqual(["moved"]);
  });

  test("names a file that cannot be unzipped", async () => {
    const folder = newFolder();
    const { ssc } = await start((ssc) => ssc.textFileStream(folder));
    write(`${folder}/half.gz`, gzipSync("three").subarray(0, 12), 0.5);
    await advance(ssc, 1000);
    await expect(ssc.awaitTermination()).rejects.toThrow(`${folder}/half.gz is not a whole gzip file`);
  });

  test("waits for a missing folder, and refuses a file or a glob", async () => {
    const folder = `${newFolder()}/later`;
    const { ssc, records } = await start((ssc) => ssc.textFileStream(folder));
    expect(noticeOf(ssc, "NO_FOLDER")).toContain(folder);
    fs.mkdirSync(folder);
    write(`${folder}/a`, "a", 1);
    expect([await records(1), ssc.notices]).toEqual([["a"], []]);
    await ssc.stop();
    await expect(start((ssc) => ssc.textFileStream(`${folder}/a`))).rejects.toThrow("is a file");
    await expect(start((ssc) => ssc.textFileStream(`${folder}/*`))).rejects.toThrow("A glob");
  });
});

describe("receivers", () => {
  test("a restart stops the receiver, waits, and starts it again", async () => {
    const inlet = new Inlet<number>();
    const { ssc, records } = await start((ssc) => ssc.receiverStream(inlet));
    inlet.restart("The feed dropped", new Error("ECONNRESET"));
    await advance(ssc, 1000);
    expect([inlet.isStopped(), inlet.calls]).toEqual([true, ["start", "stop"]]);
    expect(said.warnings).toEqual(["Inlet is restarting in 2000 ms (restart 1): The feed dropped. ECONNRESET."]);
    await advance(ssc, 1000);
    await inlet.storeAll([1, 2]);
    expect(await records(2)).toEqual([1, 2]);
    expect(ssc.notices).toEqual([
      expect.objectContaining({ level: "info", message: expect.stringContaining("receiving again") }),
    ]);
    await ssc.stop();
    expect(inlet.calls).toEqual(["start", "stop", "start", "stop"]);
  });

  test("a failing onStart is restarted, and errors and stops are shown", async () => {
    class Flaky extends Receiver<number> {
      runs = 0;
      async onStart(): Promise<void> {
        await this.store(++this.runs);
        if (this.runs < 3) throw new Error("no signal");
        this.reportError("Odd reading");
        this.stop("All read");
      }
    }
    const { ssc, records } = await start((ssc) => ssc.receiverStream(new Flaky()));
    expect(await records(3)).toEqual([1, 2, 3]);
    expect(said.warnings[0]).toContain("onStart() failed. no signal");
    expect(noticeOf(ssc, "RECEIVER_ERROR")).toBe("Flaky reported an error: Odd reading.");
    expect([noticeOf(ssc, "RECEIVER_STOPPED"), ssc.getState()]).toEqual(["Flaky has stopped: All read.", "ACTIVE"]);
  });

  test("a loop that awaits only store lets batches run", async () => {
    const inlet = new Inlet<number>();
    inlet.onStart = async () => {
      for (let n = 0; !inlet.isStopped(); n++) await inlet.store(n);
    };
    const { records } = await start((ssc) => ssc.receiverStream(inlet));
    expect((await records(5000)).every((n, i) => n === i)).toBe(true);
  });

  test("a loop that awaits nothing is stopped", async () => {
    const inlet = new Inlet<number>();
    inlet.onStart = () => {
      while (!inlet.isStopped()) void inlet.storeAll([]);
    };
    await start((ssc) => ssc.receiverStream(inlet));
    expect(said.warnings).toEqual([expect.stringContaining("Write await this.store")]);
  });

  test("slips are named", async () => {
    const inlet = new Inlet();
    expect(() => inlet.store(1)).toThrow("has not been started");
    await expect(start((ssc) => ssc.receiverStream(Inlet as never))).rejects.toThrow("an instance of a class");
    await expect(start((ssc) => ssc.receiverStream(inlet).union(ssc.receiverStream(inlet)))).rejects.toThrow("twice");
  });
});

test("socketTextStream waits for its server, and connects again when it closes", async () => {
  const [port] = await freePorts(1);
  const { ssc, records } = await start((ssc) => ssc.socketTextStream("127.0.0.1", port));
  await until(() => noticeOf(ssc, "RECEIVER_RESTARTED")?.includes("connection refused"));
  let connections = 0;
  const server = net.createServer((socket) => socket.on("error", () => {}).end(`é ${++connections}\r\nlast`));
  onTestFinished(() => void server.close());
  await once(server.listen(port, "127.0.0.1"), "listening");
  expect((await records(4)).slice(0, 4)).toEqual(["é 1", "last", "é 2", "last"]);
});

describe("zeromqStream", () => {
  test("subscribes to topics", async () => {
    const publisher = new XPublisher({ linger: 0 });
    onTestFinished(() => publisher.close());
    await publisher.bind("tcp://127.0.0.1:*");
    const { records } = await start((ssc) => ssc.zeromqStream(publisher.lastEndpoint as string, { topics: "temp" }));
    await publisher.receive();
    for (const message of [["temp", "21°"], ["wind", "9"], ["temp 22"]]) await publisher.send(message);
    expect(await records(2)).toEqual(["21°", "temp 22"]);
  });

  test("a message that decode rejects is reported, and the others arrive", async () => {
    const pusher = new Push({ linger: 0 });
    onTestFinished(() => pusher.close());
    await pusher.bind("tcp://127.0.0.1:*");
    const decode = ([frame]: Uint8Array[]): number[] => JSON.parse(String(frame));
    const { ssc, records } = await start((ssc) =>
      ssc.zeromqStream(pusher.lastEndpoint as string, { socketType: "pull", decode }),
    );
    for (const message of ["[1,2]", "{", "[3]"]) await pusher.send(message);
    expect(await records(3)).toEqual([1, 2, 3]);
    expect(noticeOf(ssc, "RECEIVER_ERROR")).toContain("decode failed");
  });
});

test("the tutorial's receiver, at one record in 5 s, gives six rows in 30 s and twelve in a minute", async () => {
  const ssc = new StreamingContext(spark, Seconds(30));
  const inlet = new Inlet<[number, number]>();
  const stream = ssc.receiverStream(inlet);
  stream.foreachRDD((rdd) => rdd.toDF("value", "time").registerTempTable("demo_numbers"));
  stream.window(Seconds(60)).foreachRDD((rdd) => rdd.toDF("value", "time").registerTempTable("demo_window"));
  const values = async (view: string): Promise<unknown[]> =>
    (await spark.sql(`select value from ${view}`).collect()).map(({ value }) => value);
  const range = (from: number, count: number): number[] => Array.from({ length: count }, (_, i) => from + i);
  await ssc.start();
  for (let counter = 0; counter < 18; counter++) {
    await inlet.store([counter, clock.now()]);
    await advance(ssc, 5000, 30_000);
    if (counter === 0) await expect(values("demo_numbers")).rejects.toThrow("TABLE_OR_VIEW_NOT_FOUND");
    if (counter === 5) expect([await values("demo_numbers"), await values("demo_window")]).toEqual([range(0, 6), range(0, 6)]);
    if (counter === 11) expect([await values("demo_numbers"), await values("demo_window")]).toEqual([range(6, 6), range(0, 12)]);
  }
  expect(await values("demo_window")).toEqual(range(6, 12));
  expect(await spark.sql("select max(time) - min(time) span from demo_window").collect()).toEqual([{ span: 55_000 }]);
});
