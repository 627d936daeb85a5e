// The answers are real Spark's, from scripts/record_dstreams.py.
import { readFileSync } from "node:fs";
import type { DStream } from "millrace";
import { expect, test } from "vitest";
import { recordText } from "../../dist/src/dstream/values.js";
import { add, subtract, through, unordered } from "./support.js";

const { batches, answers } = JSON.parse(readFileSync(new URL("fixtures/spark-answers.json", import.meta.url), "utf8"));

const max = (a: string, b: string): string => (a > b ? a : b);
const pairs = (words: DStream<string>) => words.map((word) => [word, 1]);
const expiring = (values: number[], state = 0): number | null => values.reduce(add, state) - (values.length ? 0 : 1) || null;

const STREAMS: Record<string, (words: DStream<string>) => DStream<unknown>> = {
  count: (words) => words.count(),
  reduce: (words) => words.reduce(max),
  "window 3": (words) => words.window(3),
  "window 3 by 2": (words) => words.window(3, 2),
  "window 1 by 3": (words) => words.window(1, 3),
  "window of a window": (words) => words.window(2, 2).window(4),
  reduceByWindow: (words) => words.reduceByWindow(max, null, 2, 2),
  reduceByKeyAndWindow: (words) => pairs(words).reduceByKeyAndWindow(add, null, 4, 2),
  inverse: (words) => pairs(words).reduceByKeyAndWindow(add, subtract, 5),
  "inverse with a filter": (words) => pairs(words).reduceByKeyAndWindow(add, subtract, 5, 1, 1, ([, n]) => n > 0),
  state: (words) => pairs(words).updateStateByKey(expiring, 1, [["z", 3]]),
  "state of a window": (words) => pairs(words).window(2, 2).updateStateByKey(expiring),
  fullOuterJoin(words) {
    const others = pairs(words).filter(([word]) => word !== "a");
    return pairs(words).reduceByKey(add).fullOuterJoin(others.window(2));
  },
  "scala countByWindow": (words) => words.countByWindow(2, 1).map(recordText),
  "scala countByWindow 2 by 2": (words) => words.countByWindow(2, 2).map(recordText),
  "scala countByValueAndWindow": (words) => words.countByValueAndWindow(3, 2).map(recordText),
};

test.each(Object.keys(STREAMS))("%s", async (name) => {
  expect(unordered(await through(batches, STREAMS[name]))).toEqual(unordered(answers[name]));
});
