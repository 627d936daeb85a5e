import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, expect, test } from "vitest";
import { storageFor } from "../../dist/src/embedded/storage/index.js";
import { diskError } from "../../dist/src/embedded/storage/local-errors.js";

const settings = { ansi: true, caseSensitive: false, timeZone: "UTC", get: () => undefined };
const storage = await storageFor(".", settings);
const root = storage.resolve(mkdtempSync(path.join(tmpdir(), "millrace-storage-")));
const textAt = async (file: string): Promise<string> => new TextDecoder().decode(await storage.read(file));

afterAll(() => rmSync(root, { recursive: true, force: true }));

test("a write makes its folders, replaces the file and leaves nothing else", async () => {
  await storage.write(`${root}/a/b/file`, "old");
  await storage.write(`${root}/a/b/file`, "new");
  expect(await textAt(`${root}/a/b/file`)).toBe("new");
  expect(readdirSync(`${root}/a/b`)).toEqual(["file"]);
});

test("of several that create one file, one wins", async () => {
  const won = await Promise.all(["0", "1", "2"].map((text) => storage.create(`${root}/once/file`, text)));
  expect(won.filter(Boolean)).toHaveLength(1);
  expect(await textAt(`${root}/once/file`)).toBe(String(won.indexOf(true)));
  expect(readdirSync(`${root}/once`)).toEqual(["file"]);
});

test("what is missing is no error", async () => {
  expect(await storage.stat(`${root}/none`)).toBeUndefined();
  expect(await storage.read(`${root}/none`)).toBeUndefined();
  expect(await storage.list(`${root}/none`)).toEqual([]);
  await storage.remove(`${root}/none`);
});

test("a URI leads back to its path", () => {
  const file = `${root}/50% of #1 [é]?.json`;
  expect(storage.toUri(file)).toMatch(/^file:\/\/\/.*\/50%25%20of%20%231%20%5Bé%5D%3F\.json$/);
  expect(storage.resolve(storage.toUri(file))).toBe(file);
});

test("failures name their cause", async () => {
  await storage.write(`${root}/plain`, "");
  await expect(storage.write(`${root}/plain/below`, "")).rejects.toThrow(/a file stands where a folder is needed/);
  expect(diskError("write", "/data/x", { code: "ENOSPC" }).errorClass).toBe("MILLRACE_DISK_FULL");
  await expect(storageFor("s3a://bucket/key", settings)).rejects.toThrow(/MILLRACE_UNSUPPORTED.*"s3a:".*Spark/);
});

test("a lock excludes other processes until its holder is killed", async () => {
  const file = `${root}/locked/lock`;
  const module = new URL("../../dist/src/embedded/storage/local.js", import.meta.url);
  const script = `const { localStorage } = await import(${JSON.stringify(module)});
    console.log(Boolean(await localStorage.tryLock(process.argv[1]))); process.stdin.resume();`;
  const holder = spawn(process.execPath, ["--input-type=module", "-e", script, file]);
  try {
    expect(String(await once(holder.stdout, "data"))).toContain("true");
    expect(await storage.tryLock(file)).toBeUndefined();
  } finally {
    holder.kill("SIGKILL");
  }
  await once(holder, "exit");
  const lock = await storage.tryLock(file);
  expect(lock).toBeDefined();
  expect(await storage.tryLock(file)).toBeUndefined();
  await lock?.release();
  const again = await storage.tryLock(file);
  expect(again).toBeDefined();
  await again?.release();
});
