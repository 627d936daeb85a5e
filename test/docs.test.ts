import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { root } from "../scripts/project.js";

const pages = ["README.md", ...fs.readdirSync(path.join(root, "docs")).map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith(".md"))
  .map((page) => ({ page, text: fs.readFileSync(path.join(root, page), "utf8") }));

/** What every cell has. */
const CELL_GLOBALS = `
import type { CellGlobals } from "../dist/kernel/cells/globals.js";
declare global {
  const spark: CellGlobals["spark"];
  const F: CellGlobals["F"];
  const display: CellGlobals["display"];
}`;

test("the TypeScript examples compile against the built package", () => {
  // Inside the project, so that "millrace" resolves to it.
  const folder = fs.mkdtempSync(path.join(root, ".docs-"));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  const examples = pages.flatMap(({ page, text }) =>
    Array.from(text.matchAll(/^```ts\n(.*?)^```/gms), ([, code], n) => [
      `${path.basename(page, ".md")}-${n + 1}.ts`,
      `${code}\nexport {};`,
    ]),
  );
  const files = ["cell.ts", ...examples.map(([name]) => name)];
  const settings = {
    extends: "../tsconfig.json",
    compilerOptions: { noEmit: true, rootDir: "..", outDir: "out" },
    include: [],
    files,
  };
  for (const [name, text] of [...examples, ["cell.ts", CELL_GLOBALS], ["tsconfig.json", JSON.stringify(settings)]]) {
    fs.writeFileSync(path.join(folder, name), text);
  }
  const { stdout, status } = spawnSync(process.execPath, [path.join(root, "node_modules/typescript/bin/tsc"), "-p", folder], {
    encoding: "utf8",
  });
  expect(examples.length).toBeGreaterThan(5);
  expect([stdout, status]).toEqual(["", 0]);
});

test.each(pages)("the links of $page lead somewhere", ({ page, text }) => {
  const slug = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-");
  const prose = text.replace(/^```.*?^```/gms, "").replace(/`[^`\n]*`/g, "");
  const isBroken = ([, file, anchor]) => {
    const target = path.join(root, file ? path.join(path.dirname(page), file) : page);
    if (!fs.existsSync(target)) return true;
    return (
      anchor &&
      !Array.from(fs.readFileSync(target, "utf8").matchAll(/^#+ (.*)/gm), ([, heading]) => slug(heading)).includes(anchor)
    );
  };
  const links = [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)];
  expect(links.filter(isBroken).map(([link]) => link)).toEqual([]);
});

test("the README lists every page", () => {
  expect(
    pages
      .slice(1)
      .filter(({ page }) => !pages[0].text.includes(`(${page})`))
      .map(({ page }) => page),
  ).toEqual([]);
});
