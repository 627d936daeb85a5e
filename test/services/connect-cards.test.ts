import { beforeAll, expect, test, vi } from "vitest";
import { deliver, frame } from "../display/support.js";
import { useKernel } from "../kernel/client.js";
import { sharedSpark } from "../support/services.js";

vi.setConfig({ testTimeout: 240_000 });
const kernel = useKernel();

beforeAll(async () => {
  kernel.write("events/.keep", "");
  await kernel.run(
    `%%configure\n${JSON.stringify({ remote: (await sharedSpark()).url, conf: { "spark.sql.shuffle.partitions": 1 } })}`,
  );
  await kernel.run(`const events = spark.readStream.schema("time timestamp, n int").json("events");
    events.withWatermark("time", "1 second").createOrReplaceTempView("events")`);
});

test("on Spark a card explains its query, and live SQL follows its table", async () => {
  const card = await kernel.run(
    "%%sql --name sums --mode append\nselect window(time, '10 seconds') w, sum(n) total from events group by 1",
  );
  const live = await kernel.run("%%sql --live --chart number\nselect sum(total) as closed from sums");
  await frame(kernel, card, /No data has arrived yet/);
  deliver(kernel, "events", { time: 105, n: 7 }, { time: 125, n: 1 });
  await frame(kernel, card, /State rows 1.*\| +7 \|.*Append mode holds 1 window.*00:02:04/s);
  await frame(kernel, live, /closed: 7/);
  deliver(kernel, "events", { time: 3, n: 1000 });
  await frame(kernel, card, /Late rows 1.*1 row came too late/s);
  await kernel.run("%streams stop all");
});

test("display keeps a stream's newest rows without a table on the driver", async () => {
  deliver(kernel, "nine", ...Array.from({ length: 9 }, (_, n) => ({ n })));
  const card = await kernel.run('display(spark.readStream.schema("n int").json("nine"), { maxRows: 2 })');
  const { text } = await frame(kernel, card, /Batch 0.*newest 2/s);
  expect(text).toMatch(/→ display, append mode.*\| +7 \|\n\| +8 \|.*read 9 rows/s);
  await kernel.run("%streams stop all");
});
