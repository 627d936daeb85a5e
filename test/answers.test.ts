import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { SparkSession } from "millrace";
import { afterAll, describe, test } from "vitest";
import { checkCase, topics } from "./support/answers.js";

const warehouse = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-warehouse-"));
const spark = await SparkSession.builder()
  .config("spark.sql.session.timeZone", "UTC")
  .config("spark.sql.warehouse.dir", warehouse)
  .getOrCreate();

afterAll(async () => {
  await spark.stop();
  fs.rmSync(warehouse, { recursive: true, force: true });
});

for (const { topic, cases } of topics()) {
  describe(`Spark's answers: ${topic}`, () => {
    for (const recorded of cases) test(recorded.id, () => checkCase(spark, recorded));
  });
}
