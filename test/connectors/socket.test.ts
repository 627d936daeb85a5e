import { once } from "node:events";
import net from "node:net";
import fc from "fast-check";
import type { DataFrame } from "millrace";
import { expect, onTestFinished, test } from "vitest";
import { LineSplitter } from "../../dist/src/clients/line-splitter.js";
import { failureOf, newFolder, run, spark, until } from "./support.js";

interface Server {
  readonly port: number;
  readonly server: net.Server;
  nextClient(): Promise<net.Socket>;
}

async function serve(): Promise<Server> {
  const clients: net.Socket[] = [];
  const server = net.createServer((client) => clients.push(client.on("error", () => client.destroy())));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const client of clients) client.destroy();
    server.close();
  });
  let handedOut = 0;
  const nextClient = async (): Promise<net.Socket> => {
    await until(() => clients.length > handedOut);
    return clients[handedOut++];
  };
  return { port: (server.address() as net.AddressInfo).port, server, nextClient };
}

function linesFrom(port: number, options: Record<string, string | number | boolean> = {}): DataFrame {
  return spark.readStream
    .format("socket")
    .options({ host: "127.0.0.1", port, ...options })
    .load();
}

test("lines do not depend on where packets end", () => {
  const text = fc.string({ unit: fc.constantFrom("a", "é", "😀", "\r", "\n") });
  fc.assert(
    fc.property(text, fc.array(fc.nat(3)), (whole, sizes) => {
      const splitter = new LineSplitter();
      let rest = Buffer.from(whole);
      const lines = [...sizes, Infinity].flatMap((size) => {
        const chunk = rest.subarray(0, size);
        rest = rest.subarray(size);
        return splitter.push(chunk);
      });
      const expected = whole.split(/\r\n|\r|\n/);
      expect([...lines, ...splitter.end()]).toEqual(expected.at(-1) === "" ? expected.slice(0, -1) : expected);
    }),
    { seed: 4, numRuns: 1000 },
  );
});

test("a split character, CRLF and a last line without an end all arrive, and the close is reported", async () => {
  const { port, nextClient } = await serve();
  const { batches, notice, query } = await run(linesFrom(port));
  const client = await nextClient();
  const bytes = Buffer.from("one\r\n\ncafé\r\nlast");
  client.write(bytes.subarray(0, 10));
  await until(() => batches.flat().length === 2);
  client.end(bytes.subarray(10));
  expect(await notice("SOCKET_CLOSED")).toContain(`127.0.0.1:${port} was closed`);
  await query.processAllAvailable();
  expect(batches.flat().map((row) => row.value)).toEqual(["one", "", "café", "last"]);
});

test("includeTimestamp adds the time of arrival, and stopping closes the connection", async () => {
  const { port, nextClient } = await serve();
  const before = Date.now();
  const { batches, query } = await run(linesFrom(port, { includeTimestamp: true }));
  const client = await nextClient();
  client.resume().write("a\n");
  await until(() => batches.flat().length === 1);
  expect((batches.flat()[0].timestamp as Date).getTime()).toBeGreaterThanOrEqual(before);
  await query.stop();
  await until(() => client.destroyed);
});

test("a flood is cut into bounded batches, and nothing is lost", async () => {
  const { port, nextClient } = await serve();
  const counts: number[] = [];
  await linesFrom(port)
    .writeStream.trigger({ processingTime: "200 milliseconds" })
    .foreachBatch(async (batch) => void counts.push(Number(await batch.count())))
    .start();
  (await nextClient()).write("line\n".repeat(600_000));
  await until(() => counts.reduce((sum, count) => sum + count, 0) === 600_000);
  expect(Math.max(...counts)).toBeLessThan(250_000);
});

test("an overlong line fails the query after the lines before it", async () => {
  const { port, nextClient } = await serve();
  const { batches, query } = await run(linesFrom(port, { maxLineLength: 10 }));
  (await nextClient()).write(`short\n${"x".repeat(11)}`);
  await expect(query.awaitTermination()).rejects.toThrow(/longer than 10 characters.*maxLineLength/);
  expect(batches.flat()).toEqual([{ value: "short" }]);
});

test("a restart reports the lines of an unfinished batch as lost, and goes on", async () => {
  const { port, nextClient } = await serve();
  const checkpoint = newFolder();
  const writer = linesFrom(port).writeStream.option("checkpointLocation", checkpoint);
  const failing = await writer.foreachBatch(() => Promise.reject(new Error("down"))).start();
  (await nextClient()).write("a\nb\n");
  await expect(failing.awaitTermination()).rejects.toThrow("down");
  const { batches, notice } = await run(linesFrom(port), checkpoint);
  (await nextClient()).write("c\n");
  expect(await notice("SOCKET_LINES_LOST")).toMatch(/^2 lines/);
  await until(() => batches.flat().length > 0);
  expect(batches.flat()).toEqual([{ value: "c" }]);
});

test("a refused connection says to start the server", async () => {
  const { port, server } = await serve();
  await once(server.close(), "close");
  expect(await failureOf(linesFrom(port))).toContain(`nc -lk ${port}`);
});

test("a schema and bad options are refused", async () => {
  const reader = (): ReturnType<typeof spark.readStream.format> => spark.readStream.format("socket");
  expect(await failureOf(reader().schema("a INT").load())).toContain("from_json");
  expect(await failureOf(reader().load())).toContain('"host" is missing');
  expect(await failureOf(linesFrom(70_000))).toContain("at most 65535");
});
