import { beforeAll, expect, test } from "vitest";
import { difference, runRound, STEPS } from "../../scripts/crash/rounds.js";
import { streamingSession } from "../support/stream-test.js";

const { spark } = await streamingSession();
let unharmed = { rows: [], elapsedMs: 0 };

beforeAll(async () => {
  unharmed = await runRound(spark, []);
  expect(new Set(unharmed.rows.map((row) => row.split(" ")[0]))).toEqual(new Set(["events", "windows", "sessions", "pairs"]));
});

test("no row is lost or repeated when the process is killed at each step of a commit", async () => {
  const { rows, killed } = await runRound(
    spark,
    STEPS.map((step, i) => ({ step, count: 1 + (i % 2) })),
  );
  expect(killed).toBe(STEPS.length);
  expect(difference(unharmed.rows, rows)).toEqual({ lost: 0, repeated: 0 });
});

test("nor when it is killed at arbitrary moments", async () => {
  const { rows } = await runRound(
    spark,
    [0.11, 0.23, 0.31].map((share) => ({ afterMs: share * unharmed.elapsedMs })),
  );
  expect(difference(unharmed.rows, rows)).toEqual({ lost: 0, repeated: 0 });
});
