// Part of kafka.test.ts, whose broker it uses.
import { type KafkaMessage, Milliseconds, StreamingContext } from "millrace";
import { afterEach, describe, expect, test } from "vitest";
import { newFolder, spark, until } from "../../connectors/support.js";

type Options = Record<string, string | number | boolean>;

export function describeKafkaStream(server: () => Options, newTopic: (partitions: number) => Promise<string>): void {
  const send = (topic: string, from: number, to: number, columns = ["string(id) AS key", "string(id) AS value"]): Promise<void> =>
    spark
      .range(from, to)
      .selectExpr(...columns)
      .write.format("kafka")
      .options({ ...server(), topic })
      .save();

  describe("kafkaStream", () => {
    afterEach(() => StreamingContext.getActive()?.stop());

    test("starts at the latest offsets, and gives text or bytes", async () => {
      const subscribe = await newTopic(1);
      await send(subscribe, 0, 2);
      const ssc = new StreamingContext(spark, Milliseconds(100));
      const [texts, bytes]: KafkaMessage<unknown>[][] = [[], []];
      ssc.kafkaStream({ ...server(), subscribe }).foreachRDD((rdd) => texts.push(...rdd));
      ssc.kafkaStream({ ...server(), subscribe, binary: true }).foreachRDD((rdd) => bytes.push(...rdd));
      await ssc.start();
      await send(subscribe, 0, 1, ["'é' AS value"]);
      await until(() => texts.length > 0 && bytes.length > 0);
      expect(texts).toEqual([
        { topic: subscribe, partition: 0, offset: 2, timestamp: expect.any(Date), key: null, value: "é", headers: [] },
      ]);
      expect([...(bytes[0].value as Uint8Array)]).toEqual([0xc3, 0xa9]);
    });

    test("goes on from its checkpoint's offsets, and repeats an unfinished batch exactly", async () => {
      const [subscribe, folder] = [await newTopic(3), newFolder()];
      const batches: string[][] = [];
      let counts: [string, number][] = [];
      const start = async (): Promise<StreamingContext> => {
        const ssc = StreamingContext.getOrCreate(folder, () => {
          const created = new StreamingContext(spark, Milliseconds(200));
          const options = { ...server(), subscribe, startingOffsets: "earliest", maxOffsetsPerTrigger: 30 };
          const values = created.kafkaStream(options).map(({ value }) => value as string);
          values.foreachRDD((rdd) => {
            if (batches.push(rdd.collect().sort()) === 2) throw new Error("a crash");
          });
          values
            .map((value) => [value, 1])
            .updateStateByKey((ones, count = 0) => count + ones.length)
            .foreachRDD((rdd) => {
              counts = rdd.collect();
            });
          return created;
        });
        await ssc.start();
        return ssc;
      };
      await send(subscribe, 0, 100);
      await expect((await start()).awaitTermination()).rejects.toThrow("a crash");
      await send(subscribe, 100, 120);
      await start();
      await until(() => counts.length === 120);
      expect(batches[2]).toEqual(batches[1]);
      expect(Math.max(...batches.map((batch) => batch.length))).toBeLessThanOrEqual(33);
      expect(counts.sort()).toEqual(Array.from({ length: 120 }, (_, n) => [String(n), 1]).sort());
    });

    test("bad options fail the start", async () => {
      const start = (options: Options): Promise<void> => {
        const ssc = new StreamingContext(spark, 1);
        ssc.kafkaStream({ ...server(), ...options }).print();
        return ssc.start();
      };
      await expect(start({})).rejects.toThrow("exactly one of the options subscribe");
      await expect(start({ subscribe: "any", endingOffsets: "latest" })).rejects.toThrow("endingOffsets in kafkaStream");
    });
  });
}
