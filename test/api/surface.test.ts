/** What is public is kept for ever. Add a line to the list for a new name; never take one out. */
import { readFileSync } from "node:fs";
import * as millrace from "millrace";
import * as functions from "millrace/functions";
import { expect, test } from "vitest";
import { exported, files, members, problems } from "./declarations.js";

const pinned = readFileSync(new URL("fixtures/surface.txt", import.meta.url), "utf8")
  .trim()
  .split(/\r?\n/);
const values: Record<string, object> = { millrace, "millrace/functions": functions };
const names = Object.entries(exported).flatMap(([entry, list]) =>
  list.map((name) => `${entry}: ${name in values[entry] ? "" : "type "}${name}`),
);
const present = [...names, ...members];

test("nothing public is removed", () => {
  expect(pinned.filter((line) => !present.includes(line))).toEqual([]);
});

test("nothing becomes public without a line in fixtures/surface.txt", () => {
  expect(present.filter((line) => !pinned.includes(line))).toEqual([]);
});

test("the declarations lead to no plan and to none of a session's machinery", () => {
  const machinery =
    /^(embedded|connect|sql)\/|^plan\/(plan|expression|types|datum)\.|\/(core|engine|caller|lanes|internals|graph)\./;
  expect(files.filter((file) => machinery.test(file))).toEqual([]);
});

test("the declarations load in the compiler that cells use", () => {
  expect(problems).toEqual([]);
});
