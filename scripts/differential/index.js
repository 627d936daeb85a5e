// `npm run differential -- --seed N --cases N [--only PATTERN] [--out FOLDER] [--recorder PROGRAM]`: compares generated
// queries with real Spark. Answers that the folder already holds are not asked for again.
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { SparkSession } from "millrace";
import { checkCase, readCases } from "../../test/support/answers.js";
import { cache, run, script } from "../project.js";
import { caseOf, generateCases } from "./cases.js";
import { isDocumented } from "./documented.js";
import { Random } from "./random.js";

const OPTIONS = {
  seed: { type: "string", default: "1" },
  cases: { type: "string", default: "200" },
  only: { type: "string", default: "" },
  out: { type: "string", default: path.join(cache, "differential") },
  recorder: { type: "string" },
};

function writeCases(file, cases) {
  fs.writeFileSync(file, cases.map(({ probes, ...stored }) => `${JSON.stringify(stored)}\n`).join(""));
}

/** The cases with Spark's answers, which are kept in `file`. */
function answered(cases, file, recorder) {
  const question = ({ sql, conf }) => JSON.stringify([sql, conf]);
  const known = new Map((fs.existsSync(file) ? readCases(file) : []).map((old) => [question(old), old.expect]));
  const asked = cases.map((one) => ({ ...one, expect: known.get(question(one)) }));
  writeCases(file, asked);
  if (asked.some(({ expect }) => !expect)) {
    if (recorder) run(recorder, [file]);
    else run(process.execPath, ["scripts/record-answers.js", file]);
  }
  return readCases(file).map(({ expect }, i) => ({ ...cases[i], expect }));
}

async function differing(spark, cases) {
  const found = [];
  for (const one of cases) await checkCase(spark, one).catch(({ message }) => found.push({ ...one, difference: message }));
  return found;
}

async function compare(spark, { seed, cases: count, only, out, recorder }) {
  if (!/^[1-9]\d*$/.test(count)) throw new Error(`--cases must be a whole number above 0, not "${count}".`);
  fs.mkdirSync(out, { recursive: true });
  const file = (name) => path.resolve(out, `${seed}-${name}.jsonl`);
  const cases = await generateCases(spark, new Random(seed), { seed, count: Number(count), only: new RegExp(only) });
  const suspects = await differing(spark, answered(cases, file("cases"), recorder));
  // A statement with several probes is asked again, a probe at a time, to find the one that differs.
  const singles = suspects.flatMap(({ id, probes = [], conf }) =>
    probes.length > 1 ? probes.map((probe, i) => ({ ...caseOf(`${probe.name}-of-${id}-${i}`, [probe], conf), of: id })) : [],
  );
  const narrowed = await differing(spark, answered(singles, file("narrowed"), recorder));
  const findings = [...suspects.filter(({ id }) => !narrowed.some(({ of }) => of === id)), ...narrowed];
  const [documented, fresh] = [findings.filter(isDocumented), findings.filter((one) => !isDocumented(one))];
  writeCases(file("documented"), documented);
  writeCases(file("differences"), fresh);
  console.log(`${documented.length} documented differences and refusals: ${file("documented")}`);
  console.log(`${fresh.length} other differences in ${cases.length} cases: ${file("differences")}`);
  if (fresh.length) process.exitCode = 1;
}

await script(async () => {
  const { values } = parseArgs({ options: OPTIONS });
  const spark = await SparkSession.builder().config("spark.sql.session.timeZone", "UTC").getOrCreate();
  await compare(spark, values).finally(() => spark.stop());
});
