import { SparkSession } from "millrace";
import { describe, expect, onTestFinished, test } from "vitest";
import { openSession } from "../api/support.js";

const { spark } = await openSession();

const value = async (expression: string): Promise<unknown> => (await spark.sql(`select ${expression} as v`).collect())[0].v;
const reference = (name: string): string => `'\${${name}}'`;

async function withSetting(key: string, setting: string, work: () => Promise<unknown>): Promise<void> {
  await spark.conf.set(key, setting);
  await work().finally(() => spark.conf.unset(key));
}

test("SET and RESET change the next statement", async () => {
  await spark.sql("set spark.sql.ansi.enabled = false").collect();
  expect(await value("1 / 0")).toBe(null);
  await spark.sql("reset spark.sql.ansi.enabled").collect();
  await expect(value("1 / 0")).rejects.toMatchObject({ errorClass: "DIVIDE_BY_ZERO" });
});

test.each(["reset", "reset spark.sql.session.timeZone"])("%s restores what the builder set", async (statement) => {
  const own = await SparkSession.builder().config("spark.sql.session.timeZone", "Pacific/Chatham").create();
  onTestFinished(() => own.stop());
  await own.sql("set time zone 'Asia/Tokyo'").collect();
  await own.sql(statement).collect();
  expect(await own.conf.get("spark.sql.session.timeZone")).toBe("Pacific/Chatham");
});

test("with ANSI off, the size of null follows spark.sql.legacy.sizeOfNull", () =>
  withSetting("spark.sql.ansi.enabled", "false", async () => {
    const size = "size(cast(null as array<int>))";
    expect(await value(size)).toBe(-1);
    await withSetting("spark.sql.legacy.sizeOfNull", "FALSE", async () => expect(await value(size)).toBe(null));
  }));

test("names follow spark.sql.caseSensitive", () =>
  withSetting("spark.sql.caseSensitive", "true", async () => {
    expect(await spark.sql("select A from values (1, 2) t(a, A)").collect()).toEqual([{ A: 2 }]);
  }));

test.each([
  ["spark.sql.ansi.enabled", "maybe", "INVALID_CONF_VALUE.TYPE_MISMATCH"],
  ["spark.sql.session.timeZone", "Mars/Olympus", "INVALID_CONF_VALUE.TIME_ZONE"],
  ["spark.millrace.maxResultRows", "-1", "INVALID_CONF_VALUE.TYPE_MISMATCH"],
  ["spark.sql.pivotMaxValues", "many", "INVALID_CONF_VALUE.TYPE_MISMATCH"],
  ["spark.sql.cteRecursionLevelLimit", "1k", "INVALID_CONF_VALUE.TYPE_MISMATCH"],
  ["spark.sql.mapKeyDedupPolicy", "LAST_WINS", "INVALID_CONF_VALUE.TYPE_MISMATCH"],
  ["spark.driver.memory", "1g", "CANNOT_MODIFY_CONFIG"],
  ["spark.sql.legacy.timeParserPolicy", "LEGACY", "MILLRACE_UNSUPPORTED"],
  ["spark.sql.legacy.negativeIndexInArrayInsert", "true", "MILLRACE_UNSUPPORTED"],
  ["spark.sql.storeAssignmentPolicy", "LEGACY", "MILLRACE_UNSUPPORTED"],
])("%s = %s is refused and not stored", async (key, setting, errorClass) => {
  await expect(spark.conf.set(key, setting)).rejects.toMatchObject({ errorClass });
  expect(await spark.sql(`set ${key}`).collect()).not.toEqual([{ key, value: setting }]);
});

test.each([
  ["spark.sql.shuffle.partitions", "8"],
  ["spark.sql.legacy.timeParserPolicy", "EXCEPTION"],
  ["spark.sql.legacy.parquet.datetimeRebaseModeInWrite", "LEGACY"],
  ["spark.sql.legacy.createHiveTableByDefault", "true"],
  ["spark.sql.legacy.negativeIndexInArrayInsert", "false"],
])("%s = %s is accepted", (key, setting) =>
  withSetting(key, setting, async () => expect(await spark.conf.get(key)).toBe(setting)),
);

describe("references in SQL text", () => {
  test("a secret is shown neither by them nor by SET", () =>
    withSetting("app.password", "hunter2", async () => {
      const shown = [await value(reference("app.password")), await spark.sql("set").collect()];
      expect(JSON.stringify(shown)).not.toContain("hunter2");
    }));

  test("a setting that refers to itself is refused", () =>
    withSetting("app.loop", reference("app.loop"), () =>
      expect(value(reference("app.loop"))).rejects.toThrow(/refers to itself/),
    ));

  test("a parameter's value is left alone", async () => {
    const text = reference("spark.master");
    expect(await spark.sql("select :text as v", { text }).collect()).toEqual([{ v: text }]);
  });
});
