import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { runNotebook } from "../support/notebooks.js";
import { TUTORIAL_CHECKS } from "./checks.js";

const FOLDER = new URL("../../notebooks/", import.meta.url);

test.each(Object.keys(TUTORIAL_CHECKS))("%s gives the results that it states", async (name) => {
  TUTORIAL_CHECKS[name](await runNotebook(name));
});

test.each(readdirSync(FOLDER).filter((file) => file.endsWith(".ipynb")))("%s is saved without outputs", (file) => {
  const { cells, metadata } = JSON.parse(readFileSync(new URL(file, FOLDER), "utf8"));
  expect(metadata.kernelspec.name).toBe("millrace");
  expect(cells.flatMap((cell) => cell.outputs ?? [])).toEqual([]);
});
