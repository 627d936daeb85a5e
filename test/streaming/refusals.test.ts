import fs from "node:fs";
import { functions as F, Window } from "millrace";
import { expect, test } from "vitest";
import { StreamTest, streamingSession } from "../support/stream-test.js";

const session = await streamingSession();
const fixed = () => session.spark.sql("SELECT current_timestamp() AS t, 'x' AS k, 1 AS v");
const marked = (df) => df.withWatermark("t", "1 second");
const windows = (df) => df.groupBy(F.window("t", "1 minute"), "k").count();

test.each([
  ["append", (a) => windows(a), /Call withWatermark before groupBy/],
  ["append", (a) => marked(a).groupBy("k").count(), /No grouping key is the watermarked column `t`/],
  ["append", (a) => marked(a.groupBy("t").count()), /withWatermark comes after groupBy/],
  ["complete", (a) => a, /no streaming aggregation.*Use append mode/],
  ["complete", (a) => a.agg(F.countDistinct("k")), /Distinct aggregations.*approx_count_distinct/],
  ["update", (a) => windows(a).groupBy("k").count(), /follows an aggregation in update mode/],
  ["append", (a) => a.orderBy("v"), /Sorting is not supported/],
  ["update", (a) => a.limit(1), /Limits are not supported/],
  ["append", (a) => a.offset(1), /offset\(\).*foreachBatch/],
  ["append", (a) => a.sample(0.5), /Sampling.*rand\(\)/],
  ["append", (a) => a.select(F.lag("v").over(Window.orderBy("t"))), /OVER.*flatMapGroupsWithState/],
  ["append", (a) => a.select(F.monotonically_increasing_id()), /monotonically_increasing_id.*uuid/],
  ["append", (a) => a.union(fixed()), /union of a stream and a static/],
  ["append", (a, b) => a.intersect(b), /Intersect.*left_semi/],
  ["append", (a) => fixed().exceptAll(a), /Except with a stream on the right/],
  ["append", (a) => fixed().join(a, "k", "left"), /left outer join with a static DataFrame on the left/],
  ["append", (a) => a.join(fixed(), "k", "right"), /right outer join with a static DataFrame on the right/],
  ["append", (a) => fixed().join(a, "k", "left_semi"), /left semi join with a static DataFrame on the left/],
  ["append", (a, b) => a.join(b, "k", "left_anti"), /anti join.*left outer join/],
  ["append", (a, b) => marked(a).join(marked(b), "k", "left"), /without a watermark in the join keys.*BETWEEN/],
  ["update", (a, b) => marked(a).join(marked(b), "t", "left"), /outer join between two streams.*Use append/],
])("in %s mode, %s is refused at start", async (mode, build, advice) => {
  const stream = new StreamTest(session, { build, mode });
  await expect(stream.start()).rejects.toThrow(advice);
  expect(fs.existsSync(stream.checkpoint)).toBe(false);
});
