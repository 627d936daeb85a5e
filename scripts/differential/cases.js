// Makes cases. Spark is slow to ask, so probes that we can answer share a statement, and only some that we refuse are kept.
import { withSettings } from "../../test/support/answers.js";
import { probeOf, statementOf } from "./expressions.js";
import { SUBJECTS } from "./forms.js";
import { queryOf } from "./queries.js";

const PROBES_IN_A_CASE = 6;
const QUERY_PERCENT = 5;
const REFUSED_PERCENT = 25;
const ANSI_OFF = { "spark.sql.ansi.enabled": "false" };
const SETTINGS = [
  undefined,
  undefined,
  ANSI_OFF,
  { "spark.sql.session.timeZone": "America/New_York" },
  { ...ANSI_OFF, "spark.sql.session.timeZone": "Australia/Lord_Howe" },
];

/** A recording holds only milliseconds of the years 1 to 9999, and only keys that Python can hash, and with ANSI off 0 as 0E-18. */
const BETTER_AS_TEXT = /timestamp(?!_ntz)|map<(array|struct|binary|double|float)|decimal\(\d+,(\d\d|[7-9])\)/;

export function caseOf(id, probes, conf) {
  return { id, sql: statementOf(probes), conf, probes };
}

/** The probe as Spark should be asked it, and the class of our error if we give one. */
async function tried(spark, probe) {
  const df = spark.sql(statementOf([probe]));
  let asked = probe;
  try {
    if (BETTER_AS_TEXT.test((await df.schema()).simpleString())) {
      if (probe.shape === "generator") return {};
      asked = { ...probe, text: `string(${probe.text}), typeof(${probe.text})` };
    }
    await df.collect();
    return { asked };
  } catch (error) {
    return { asked, errorClass: error.errorClass ?? "INTERNAL_ERROR" };
  }
}

/** `only` is a pattern for the names of the functions to try; whole queries go by the name `query`. */
export async function generateCases(spark, random, { seed, count, only }) {
  const subjects = SUBJECTS.filter((name) => only.test(name));
  if (subjects.length === 0 && !only.test("query")) throw new Error(`No function's name matches ${only}.`);
  const cases = [];
  const waiting = new Map();
  const nextId = (name) => `${name}-${seed}-${cases.length}`;
  for (let n = 0; cases.length < count; n++) {
    if (only.test("query") && (subjects.length === 0 || random.chance(QUERY_PERCENT))) {
      cases.push({ id: nextId("query"), sql: queryOf(random) });
      continue;
    }
    const conf = random.pick(SETTINGS);
    const probe = probeOf(random.pick(subjects), `c${n}`, random);
    const isKeptIfRefused = random.chance(REFUSED_PERCENT);
    const { asked, errorClass } = await withSettings(spark, conf, () => tried(spark, probe));
    if (!asked || (errorClass && errorClass !== "INTERNAL_ERROR" && !isKeptIfRefused)) continue;
    // A window beside them would change which row gets which random number.
    if (errorClass || probe.shape === "generator" || /^(rand|uniform)/.test(probe.name)) {
      cases.push(caseOf(nextId(probe.name), [asked], conf));
      continue;
    }
    const key = JSON.stringify([probe.shape, conf]);
    const probes = [...(waiting.get(key) ?? []), asked];
    waiting.set(key, probes.length < PROBES_IN_A_CASE ? probes : []);
    if (probes.length === PROBES_IN_A_CASE) cases.push(caseOf(nextId("several"), probes, conf));
  }
  return cases;
}
