import { inspect } from "node:util";
import { SparkSession } from "millrace";
import { expect, onTestFinished, test } from "vitest";
import { lazySession } from "../../dist/src/hosting.js";

test("a builder shows the names of its settings, and not their values", () => {
  expect(inspect(SparkSession.builder().config("app.password", "hunter2"))).toBe("SparkSessionBuilder<app.password>");
});

test("a setting that is refused does not spoil a notebook's session", async () => {
  const spark = lazySession(() => ({}));
  onTestFinished(() => spark.stop());
  const slip = SparkSession.builder().config("spark.sql.session.timeZone", "Mars/Olympus").getOrCreate();
  await expect(slip).rejects.toThrow(/Mars/);
  expect(await spark.range(2).count()).toBe(2);
});
