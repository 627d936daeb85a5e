import { SparkSession } from "millrace";
import { afterAll, beforeAll, describe, test } from "vitest";
import { checkCase, topics } from "../support/answers.js";
import { sharedSpark } from "../support/services.js";

// SQL text reaches Spark untouched, so the cases worth a JVM's time are those whose plans we encode.
const isEncoded = ({ chain }) => chain !== undefined;
// Over Connect, Spark's withColumn drops the watermark from its column, so Spark itself answers these otherwise.
const losesWatermark = ({ chain }) => /withWatermark.*withColumn\('\w+', F\.window\(/.test(chain);
const isOurs = (recorded) => isEncoded(recorded) && !losesWatermark(recorded);
let spark;

beforeAll(async () => {
  const settings = {
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.shuffle.partitions": "1",
    "spark.sql.leafNodeDefaultParallelism": "1",
  };
  spark = await SparkSession.builder()
    .remote((await sharedSpark()).url)
    .config(settings)
    .create();
});

afterAll(() => spark?.stop());

for (const { topic, cases } of topics().filter(({ cases }) => cases.some(isOurs))) {
  describe(`Spark's answers over Spark Connect: ${topic}`, () => {
    for (const recorded of cases.filter(isOurs)) test(recorded.id, () => checkCase(spark, recorded));
  });
}
