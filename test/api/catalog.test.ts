import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { SparkSession } from "millrace";
import { afterAll, expect, test } from "vitest";

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-catalog-"));
const spark = await SparkSession.builder().config("spark.sql.warehouse.dir", path.join(folder, "warehouse")).create();
const { catalog } = spark;
const plants = spark.sql("select 1 id, 'fern' kind");
afterAll(async () => {
  await spark.stop();
  fs.rmSync(folder, { recursive: true });
});

test("databases and tables are made, described and dropped", async () => {
  await catalog.createDatabase("garden");
  await catalog.createDatabase("garden", { ifNotExists: true });
  await plants.write.partitionBy("kind").saveAsTable("garden.plants");
  await spark.sql("create view garden.ferns as select id from garden.plants").collect();
  expect(await catalog.getDatabase("GARDEN")).toEqual({ name: "garden" });
  expect(await catalog.listTables("garden")).toMatchObject([
    { name: "ferns", namespace: ["garden"], tableType: "VIEW" },
    { name: "plants", namespace: ["garden"], tableType: "MANAGED" },
  ]);
  expect(await catalog.listColumns("plants", "garden")).toMatchObject([{ isPartition: false }, { isPartition: true }]);

  await catalog.truncateTable("garden.plants");
  expect(await spark.table("garden.plants").count()).toBe(0);
  await catalog.dropView("garden.ferns");
  await catalog.dropTable("garden.absent", true);
  await expect(catalog.dropDatabase("garden")).rejects.toMatchObject({ errorClass: "SCHEMA_NOT_EMPTY" });
  await catalog.dropDatabase("garden", { cascade: true });
  await expect(catalog.getDatabase("garden")).rejects.toMatchObject({ errorClass: "SCHEMA_NOT_FOUND" });
});

test("a path, a format and a mode may be given in order", async () => {
  const files = path.join(folder, "it's");
  await plants.write.json(files);
  await plants.write.json(files, "append");
  await catalog.refreshByPath(files);
  expect(await (await catalog.createTable("outside", files, "json", "id int")).collect()).toEqual([{ id: 1 }, { id: 1 }]);
  expect(await catalog.getTable("outside")).toMatchObject({ tableType: "EXTERNAL" });
  await catalog.dropTable("outside");
});

test("lists take patterns", async () => {
  expect(await catalog.listFunctions(null, "uppe*")).toEqual([{ name: "upper" }]);
  expect(await catalog.listCatalogs("spark*")).toEqual([{ name: "spark_catalog" }]);
});
