import fs from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { addFile, failureOf, newFolder, numbersIn, run, spark, until } from "./support.js";

const NOW = { availableNow: true } as const;
const DAY = 86_400;

function threeFiles(): string {
  const folder = newFolder();
  addFile(`${folder}/c.json`, [1], 100);
  addFile(`${folder}/b.json`, [2], 200);
  addFile(`${folder}/a.json`, [3], 300);
  return folder;
}

describe("which files make a batch", () => {
  test.each([
    [{}, [[1, 2, 3]]],
    [{ maxFilesPerTrigger: 2 }, [[1, 2], [3]]],
    [{ maxFilesPerTrigger: 1, latestFirst: true }, [[3], [2], [1]]],
    [{ maxBytesPerTrigger: 16 }, [[1, 2], [3]]],
    [{ maxBytesPerTrigger: 1 }, [[1], [2], [3]]],
    [{ pathGlobFilter: "{a,c}.*" }, [[1, 3]]],
  ])("%j", async (options, expected) => {
    expect(await (await run(numbersIn(threeFiles(), options), undefined, NOW)).numbers()).toEqual(expected);
  });

  test("once ignores the limits", async () => {
    const { numbers } = await run(numbersIn(threeFiles(), { maxFilesPerTrigger: 1 }), undefined, { once: true });
    expect(await numbers()).toEqual([[1, 2, 3]]);
  });

  test("a glob takes files and folders that appear later", async () => {
    const folder = newFolder();
    const { numbers } = await run(numbersIn(`${folder}/{day*/in,extra}/*.json`));
    addFile(`${folder}/day1/in/a.json`, [1], 1);
    addFile(`${folder}/day1/in/a.txt`, [-1]);
    addFile(`${folder}/day1/out/a.json`, [-2]);
    addFile(`${folder}/extra/b.json`, [2], 2);
    expect((await numbers()).flat().sort()).toEqual([1, 2]);
  });

  test("subfolders are read only on request, and named otherwise", async () => {
    const folder = newFolder();
    addFile(`${folder}/a.json`, [1], 1);
    addFile(`${folder}/deep/er/b.json`, [2], 2);
    const flat = await run(numbersIn(folder));
    expect(await flat.numbers()).toEqual([[1]]);
    expect(await flat.notice("SKIPPED_FILES")).toMatch(/deep\/er\/b\.json.*recursiveFileLookup/);
    expect(await (await run(numbersIn(folder, { recursiveFileLookup: true }))).numbers()).toEqual([[1, 2]]);
  });

  test("fileNameOnly knows a file in another folder, also after a restart", async () => {
    const [folder, checkpoint] = [newFolder(), newFolder()];
    const frame = numbersIn(`${folder}/*`, { fileNameOnly: true });
    addFile(`${folder}/x/a.json`, [1]);
    await (await run(frame, checkpoint, NOW)).numbers();
    addFile(`${folder}/y/a.json`, [-1]);
    addFile(`${folder}/y/b.json`, [2]);
    expect(await (await run(frame, checkpoint, NOW)).numbers()).toEqual([[2]]);
  });

  test("a file far older than the newest is skipped and named", async () => {
    const folder = newFolder();
    addFile(`${folder}/old.json`, [1], DAY);
    addFile(`${folder}/new.json`, [2], 20 * DAY);
    const { numbers, notice } = await run(numbersIn(folder));
    await numbers();
    addFile(`${folder}/late.json`, [-1], 2 * DAY);
    addFile(`${folder}/recent.json`, [3], 19 * DAY);
    expect(await numbers()).toEqual([[1, 2], [3]]);
    expect(await notice("SKIPPED_FILES")).toMatch(/late\.json.*maxFileAge/);
  });

  test("a file waits until it has settled", async () => {
    const folder = newFolder();
    addFile(`${folder}/a.json`, [1]);
    const { numbers, notice } = await run(numbersIn(folder, { settleTime: "1h", maxFileAge: "99999d" }));
    expect(await notice("NO_FILES")).toContain("settle time of 1 file");
    addFile(`${folder}/b.json`, [2], 1);
    expect(await numbers()).toEqual([[2]]);
  });

  test("gzip is read", async () => {
    const folder = newFolder();
    fs.writeFileSync(`${folder}/a.txt.gz`, gzipSync("é\n"));
    expect(await (await run(spark.readStream.text(folder).toDF("n"))).numbers()).toEqual([["é"]]);
  });

  test("a large folder misses no file, whether they trickle or pour in", async () => {
    const folder = newFolder();
    const pour = (prefix: string): void => {
      for (let i = 0; i < 2500; i++) fs.writeFileSync(`${folder}/${prefix}${i}.old`, "");
    };
    pour("a");
    const { numbers } = await run(numbersIn(folder, { pathGlobFilter: "*.json" }));
    for (let n = 0; n < 10; n++) {
      if (n === 5) pour("b");
      addFile(`${folder}/${n}.json`, [n]);
      expect((await numbers()).at(-1)).toEqual([n]);
    }
  });
});

describe("partition folders", () => {
  test("give columns with inferred types", async () => {
    const folder = newFolder();
    addFile(`${folder}/day=2024-01-31/shop=7/a.json`, [1]);
    const { numbers, batches } = await run(numbersIn(folder));
    await numbers();
    addFile(`${folder}/day=2024-02-01/shop=8/a.json`, [2]);
    await numbers();
    expect(batches.flat()).toEqual([
      { n: 1, day: "2024-01-31", shop: 7 },
      { n: 2, day: "2024-02-01", shop: 8 },
    ]);
  });

  test("fill the schema's columns when they first appear after the start", async () => {
    const folder = newFolder();
    const { numbers, batches } = await run(numbersIn(folder, {}, "shop STRING, n INT"));
    addFile(`${folder}/shop=a%2Fb/a.json`, [1], 1);
    addFile(`${folder}/loose.json`, [2], 2);
    await numbers();
    expect(batches.flat().sort((a, b) => Number(a.n) - Number(b.n))).toEqual([
      { shop: "a/b", n: 1 },
      { shop: null, n: 2 },
    ]);
  });
});

describe("what the user is told", () => {
  test("no files yet, with those that were skipped", async () => {
    const folder = newFolder();
    addFile(`${folder}/_a.json`, [-1]);
    addFile(`${folder}/b.txt`, [-2]);
    const { query, numbers, notice } = await run(numbersIn(folder, { pathGlobFilter: "*.json" }));
    const message = await notice("NO_FILES");
    expect(message).toMatch(/_a\.json \(names that start/);
    expect(message).toMatch(/b\.txt \(.*pathGlobFilter/);
    addFile(`${folder}/c.json`, [1]);
    expect(await numbers()).toEqual([[1]]);
    expect(query.notices).toEqual([]);
  });

  test("a file that grows after it was read", async () => {
    const folder = threeFiles();
    const { numbers, notice } = await run(numbersIn(folder));
    await numbers();
    fs.appendFileSync(`${folder}/b.json`, '{"n":9}\n');
    expect(await notice("FILE_CHANGED")).toContain("b.json (grew from 8 to 16 bytes)");
    expect(await numbers()).toEqual([[1, 2, 3]]);
  });

  test("a file that was taken while still empty is read once it has content", async () => {
    const folder = newFolder();
    addFile(`${folder}/a.json`, []);
    const { numbers } = await run(numbersIn(folder));
    await numbers();
    fs.appendFileSync(`${folder}/a.json`, '{"n":1}\n');
    expect(await numbers()).toEqual([[], [1]]);
  });

  test("a temporary name", async () => {
    const folder = newFolder();
    addFile(`${folder}/a.json.tmp`, [1]);
    expect(await (await run(numbersIn(folder))).notice("TEMPORARY_FILE")).toContain("a.json.tmp");
  });

  test("a missing schema, with one to paste", async () => {
    const folder = newFolder();
    fs.writeFileSync(`${folder}/a.csv`, "id,unit price\n1,2.5\n");
    const frame = spark.readStream.option("header", true).csv(folder);
    expect(await failureOf(frame)).toContain('.schema("id INT, `unit price` DOUBLE")');
    expect(await failureOf(spark.readStream.json(newFolder()))).toMatch(/Schema must be specified.*no data/);
  });

  test.each([
    [{ maxFilesPerTrigger: 0 }, /"maxFilesPerTrigger" must be a whole number of 1 or more/],
    [{ maxFilesPerTrigger: 1, maxBytesPerTrigger: 1 }, /cannot both be set/],
    [{ latestFirst: "yes" }, /true or false/],
    [{ maxFileAge: "soon" }, /a duration/],
    [{ modifiedAfter: "2024-01-01T00:00:00" }, /not allowed in a streaming query/],
    [{ cleanSource: "archive" }, /"sourceArchiveDir" is missing/],
  ])("the bad options %j", async (options, message) => {
    expect(await failureOf(numbersIn(newFolder(), options))).toMatch(message);
  });

  test("a path that is missing, or is a file", async () => {
    expect(await failureOf(numbersIn(`${newFolder()}/absent`))).toContain("PATH_NOT_FOUND");
    expect(await failureOf(numbersIn(`${threeFiles()}/a.json`))).toContain("is a file");
  });
});

describe("cleanSource", () => {
  test("delete removes what was read, but no file that has changed since", async () => {
    const folder = threeFiles();
    const frame = numbersIn(folder, { cleanSource: "delete", maxFilesPerTrigger: 1 });
    const writer = frame.writeStream.foreachBatch(async (batch, id) => {
      await batch.collect();
      if (id === 1) fs.appendFileSync(`${folder}/b.json`, '{"n":9}\n');
    });
    const query = await writer.start();
    await query.processAllAvailable();
    await until(() => query.notices.some(({ code }) => code === "CLEAN_SOURCE_FAILED"));
    expect(fs.existsSync(`${folder}/c.json`)).toBe(false);
    expect(fs.existsSync(`${folder}/b.json`)).toBe(true);
  });

  test("archive keeps the whole path, and must lie outside the source", async () => {
    const [folder, archive] = [threeFiles(), newFolder()];
    await (await run(numbersIn(folder, { cleanSource: "archive", sourceArchiveDir: archive, maxFilesPerTrigger: 2 }))).numbers();
    expect(fs.readFileSync(`${archive}${folder.replace(/^\w:/, "")}/c.json`, "utf8")).toBe('{"n":1}\n');
    expect(fs.existsSync(`${folder}/c.json`)).toBe(false);
    expect(await failureOf(numbersIn(folder, { cleanSource: "archive", sourceArchiveDir: `${folder}/done` }))).toContain(
      "outside",
    );
  });
});

describe("the source's log", () => {
  test("is compacted, and a restart still takes each file once", async () => {
    const [folder, checkpoint] = [newFolder(), newFolder()];
    for (let n = 0; n < 60; n++) addFile(`${folder}/${n}.json`, [n], n + 1);
    const frame = numbersIn(folder, { maxFilesPerTrigger: 1 });
    expect(await (await run(frame, checkpoint, NOW)).numbers()).toHaveLength(60);
    expect(fs.readdirSync(`${checkpoint}/sources/0`).length).toBeLessThan(15);
    addFile(`${folder}/new.json`, [60], 61);
    expect(await (await run(frame, checkpoint, NOW)).numbers()).toEqual([[60]]);
  });

  test("gives a failed batch the same files again", async () => {
    const [folder, checkpoint] = [threeFiles(), newFolder()];
    const failing = numbersIn(folder).writeStream.option("checkpointLocation", checkpoint);
    const query = await failing.foreachBatch(() => Promise.reject(new Error("down"))).start();
    await expect(query.processAllAvailable()).rejects.toThrow("down");
    addFile(`${folder}/d.json`, [4], 400);
    expect(await (await run(numbersIn(folder), checkpoint)).numbers()).toEqual([[1, 2, 3], [4]]);
  });

  test.each([
    ["{", /damaged.*is not JSON/],
    ['{"version":1,"files":[3]}', /damaged/],
    ['{"version":2}', /version 2.*Upgrade/],
    [undefined, /damaged.*does not match/],
  ])("is refused when an entry holds %s", async (content, message) => {
    const [folder, checkpoint] = [threeFiles(), newFolder()];
    await (await run(numbersIn(folder), checkpoint, NOW)).numbers();
    if (content) fs.writeFileSync(`${checkpoint}/sources/0/0`, content);
    else fs.rmSync(`${checkpoint}/sources/0/0`);
    expect(await failureOf(numbersIn(folder), checkpoint)).toMatch(message);
  });

  test("of format 1 is still read", async () => {
    const { SourceLog } = await import("../../dist/src/embedded/connectors/files/stream/source-log.js");
    const { localStorage } = await import("../../dist/src/embedded/storage/local.js");
    const log = await SourceLog.open(`${import.meta.dirname}/fixtures/source-log-v1`, localStorage);
    expect([...log.taken.keys()]).toEqual(["/data/a.json", "/data/b c.json", "/data/d.json"]);
    expect(log.between(49, 50)).toEqual([{ path: "/data/d.json", size: 24, modifiedMs: 1700000002000, isFolder: false }]);
  });
});
