import fs from "node:fs";
import { functions as F } from "millrace";
import { expect, test } from "vitest";
import { PLAN_FUNCTIONS } from "../../dist/src/embedded/analyzer/plan-functions.js";
import { FAMILIES, FUNCTIONS, SYNTAX_ONLY } from "../../dist/src/embedded/functions/registry.js";
import { ONLY_ON_SPARK } from "../../dist/src/embedded/functions/unsupported.js";
import { probeOf } from "../../scripts/differential/expressions.js";
import { SUBJECTS } from "../../scripts/differential/forms.js";
import { Random } from "../../scripts/differential/random.js";
import { PAGE, withCurrentLists } from "../../scripts/list-functions.js";

const registered = [...FUNCTIONS.keys(), ...PLAN_FUNCTIONS.keys()];

test("no name is defined twice", () => {
  const names = Object.values(FAMILIES)
    .flat()
    .flatMap(({ name, aliases = [] }) => [name, ...aliases]);
  expect(names.filter((name, i) => names.indexOf(name) !== i)).toEqual([]);
});

test("no function is both registered and listed as missing", () => {
  expect(registered.filter((name) => ONLY_ON_SPARK.has(name))).toEqual([]);
});

test("every function is on F, but for syntax and those that need SQL", () => {
  const operators = "div in between and or if";
  const casts = "boolean tinyint smallint int bigint float double decimal date timestamp binary string";
  const others = "timestampadd timestampdiff percentile_cont percentile_disc variant_explode variant_explode_outer";
  const missing = registered.filter((name) => /^\w/.test(name) && !SYNTAX_ONLY.has(name) && !(name in F));
  expect(missing.sort()).toEqual(`${operators} ${casts} ${others}`.split(" ").sort());
});

test("docs/functions.md is current: npm run list-functions rewrites it", () => {
  const page = fs.readFileSync(PAGE, "utf8");
  expect(page).toContain("`regexp_extract`");
  expect(page).toBe(withCurrentLists(page));
});

test("the differential generator can call every function, and a seed fixes its choices", () => {
  const probes = (seed: number): unknown[] => {
    const random = new Random(seed);
    return SUBJECTS.map((name: string) => probeOf(name, "c", random));
  };
  const first = probes(1);
  expect(first).toEqual(probes(1));
  expect(first).not.toEqual(probes(2));
});
