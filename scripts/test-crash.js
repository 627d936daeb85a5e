// Usage: npm run test:crash -- [--rounds 300] [--seed N]
import { parseArgs } from "node:util";
import { SparkSession } from "millrace";
import { difference, runRound, STEPS, seededRandom } from "./crash/rounds.js";

const options = { rounds: { type: "string", default: "20" }, seed: { type: "string", default: String(Date.now() % 1e9) } };
const { values } = parseArgs({ options });
const [rounds, seed] = [Number(values.rounds), Number(values.seed)];
if (!(rounds >= 1 && seed >= 0)) throw new Error("--rounds and --seed take whole numbers.");

const random = seededRandom(seed);
const spark = await SparkSession.builder().getOrCreate();
const unharmed = await runRound(spark, []);
const totals = { killed: 0, lost: 0, repeated: 0 };
console.log(`Seed ${seed}. An unharmed run writes ${unharmed.rows.length} rows.`);
for (let round = 0; round < rounds; round++) {
  const atStep = { step: STEPS[round % STEPS.length], count: 1 + Math.floor(random() * 8) };
  const atRandom = { afterMs: Math.round(random() * unharmed.elapsedMs * 0.6) };
  const kills = random() < 0.5 ? [atStep, atRandom] : [atRandom, atStep];
  const { rows, killed } = await runRound(spark, kills);
  const { lost, repeated } = difference(unharmed.rows, rows);
  if (lost + repeated > 0) console.log(`Round ${round + 1} lost ${lost} rows and repeated ${repeated}: ${JSON.stringify(kills)}`);
  else if ((round + 1) % 10 === 0) console.log(`${round + 1} rounds done`);
  for (const [name, count] of Object.entries({ killed, lost, repeated })) totals[name] += count;
}
await spark.stop();
console.log(`${rounds} rounds, ${totals.killed} kills: ${totals.lost} rows lost, ${totals.repeated} repeated.`);
process.exitCode = totals.lost + totals.repeated === 0 ? 0 : 1;
