import fc from "fast-check";
import { type DStream, Seconds, StreamingContext } from "millrace";
import { expect, test } from "vitest";
import {
  add,
  advance,
  clock,
  collected,
  Inlet,
  LOG_SETTING,
  newFolder,
  resetClock,
  spark,
  subtract,
  unordered,
} from "./support.js";

type Restart = "no" | "at once" | "a batch later";

function tally(words: string[]): unknown[] {
  return [...new Set(words)].map((word) => [word, words.filter((other) => other === word).length]);
}

/** Runs words through each stateful operation, and compares every batch with one computed from scratch. */
function matchesDefinitions(restarts: readonly Restart[]) {
  const second = fc.record({
    words: fc.array(fc.constantFrom("a", "b", "c"), { maxLength: 3 }),
    restart: fc.constantFrom(...restarts),
  });
  const size = fc.integer({ min: 1, max: 4 });
  return fc.asyncProperty(fc.array(second, { minLength: 4, maxLength: 9 }), size, size, async (seconds, length, slide) => {
    resetClock();
    const folder = restarts.length > 1 ? newFolder() : undefined;
    await spark.conf.set(LOG_SETTING, folder !== undefined);
    const [windows, sums, counts, totals] = [{}, {}, {}, {}];
    const inlet = new Inlet<string>();
    const create = (): StreamingContext => {
      const created = new StreamingContext(spark, Seconds(1));
      const words: DStream<string> = created.receiverStream(inlet);
      const pairs = words.map((word) => [word, 1]);
      collected(words.window(length, slide), windows);
      collected(pairs.reduceByKeyAndWindow(add, length, slide), sums);
      collected(
        pairs.reduceByKeyAndWindow(add, subtract, length, slide).filter(([, n]) => n !== 0),
        counts,
      );
      collected(
        pairs.updateStateByKey((ones, count = 0) => count + ones.length),
        totals,
      );
      return created;
    };
    let ssc = StreamingContext.getActiveOrCreate(folder ?? null, create);
    await ssc.start();
    for (const { words, restart } of seconds) {
      await inlet.storeAll(words);
      if (restart !== "no") {
        await ssc.stop();
        if (restart === "a batch later") clock.advance(1000);
        ssc = StreamingContext.getActiveOrCreate(folder ?? null, create);
        await ssc.start();
      }
      await advance(ssc, restart === "a batch later" ? 0 : 1000);
    }
    await ssc.stop();
    const expected = (every: number, back: number, summary: (words: string[]) => unknown[]) => {
      const ends = seconds.map((_, i) => i + 1).filter((end) => end % every === 0);
      const wordsUpTo = (end: number): string[] => seconds.slice(Math.max(0, end - back), end).flatMap(({ words }) => words);
      return unordered(Object.fromEntries(ends.map((end) => [end, summary(wordsUpTo(end))])));
    };
    expect(unordered(windows)).toEqual(expected(slide, length, (words) => words));
    expect(unordered(sums)).toEqual(expected(slide, length, tally));
    expect(unordered(counts)).toEqual(expected(slide, length, tally));
    expect(unordered(totals)).toEqual(expected(1, seconds.length, tally));
  });
}

test("windows and state equal their definitions", () => fc.assert(matchesDefinitions(["no"]), { seed: 6, numRuns: 100 }));

test("they do so wherever the context restarts", () =>
  fc.assert(matchesDefinitions(["no", "at once", "a batch later"]), { seed: 6, numRuns: 5 }));
