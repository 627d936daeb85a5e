// `npm run list-functions`: rewrites the lists in docs/functions.md from the built package. Text outside them is kept.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { PLAN_FUNCTIONS } from "../dist/src/embedded/analyzer/plan-functions.js";
import { FAMILIES, SYNTAX_ONLY } from "../dist/src/embedded/functions/registry.js";
import { ONLY_ON_SPARK } from "../dist/src/embedded/functions/unsupported.js";
import { root } from "./project.js";

export const PAGE = path.join(root, "docs", "functions.md");
const LISTS = /(<!-- Made by `npm run list-functions`. -->\n).*(<!-- End of the lists. -->)/s;

function section(title, names) {
  const text = [...new Set(names)]
    .sort()
    .map((name) => `\`${name}\``)
    .join(" ");
  return `\n${title}\n\n${text.replace(/(.{1,130})( |$)/g, "$1\n")}`;
}

export function withCurrentLists(page) {
  const families = Object.entries(FAMILIES).map(([family, definitions]) => {
    const names = definitions.flatMap(({ name, aliases = [] }) => [name, ...aliases]);
    return section(
      `### ${family}`,
      names.filter((name) => !SYNTAX_ONLY.has(name)),
    );
  });
  const lists = [
    "\n## Supported\n",
    ...families,
    section("### Time windows, grouping and files", PLAN_FUNCTIONS.keys()),
    section("## Not supported", ONLY_ON_SPARK),
  ];
  return page.replace(LISTS, (_, start, end) => `${start}${lists.join("")}\n${end}`);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) fs.writeFileSync(PAGE, withCurrentLists(fs.readFileSync(PAGE, "utf8")));
