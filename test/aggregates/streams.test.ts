import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import fc from "fast-check";
import { SparkSession } from "millrace";
import { afterAll, expect, test } from "vitest";

const root = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-aggregates-"));
const spark = await SparkSession.builder().config("spark.sql.session.timeZone", "UTC").getOrCreate();

afterAll(async () => {
  await spark.stop();
  fs.rmSync(root, { recursive: true, force: true });
});

const SCHEMA = "id INT, k INT, x INT, y DOUBLE";
const AGGREGATES =
  `count(*); count(x, y); count_if(x > 0); sum(x); sum(y); try_sum(x); avg(x); avg(y); sum(x * 1.25); avg(x * 1.25);
  try_sum(cast(x * 1e35 as decimal(38, 0))); sum(make_ym_interval(0, x)); avg(make_dt_interval(x)); min(y); max(array(x, k));
  bool_or(x > 3); bit_xor(x); first(x); last(x); first(x, true); last(y, true); first(x) filter (where y > 0); max_by(x, id);
  min_by(y, id, 2); collect_list(x); collect_set(y); collect_union(array(x, k)); listagg(x, ',');
  listagg(x) within group (order by id desc); stddev(y); var_pop(1e6 + x); skewness(x); kurtosis(x); corr(x, y); covar_samp(x, y);
  regr_slope(y, x); regr_intercept(y, x); regr_avgx(y, x); median(x); percentile(y, array(0.1, 0.9), k + 1);
  percentile_disc(0.3) within group (order by x desc); percentile_approx(x, 0.5); mode(x, true); approx_count_distinct(id);
  bitmap_count(bitmap_construct_agg(id)); bitmap_count(bitmap_or_agg(binary(string(x)))); vector_avg(array(float(x), 1f))`.split(
    /;\s+/,
  );

const row = fc.record({
  k: fc.integer({ min: 0, max: 2 }),
  x: fc.option(fc.integer({ min: -9, max: 9 })),
  y: fc.option(fc.integer({ min: -20, max: 20 }).map((quarters) => quarters / 4)),
});

function summary(view: string): string {
  return `select k, ${AGGREGATES.map((call) => `${call} as \`${call}\``).join(", ")} from ${view} group by k`;
}

function roughly(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(roughly);
  if (value && typeof value === "object")
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, roughly(item)]));
  return typeof value === "number" ? expect.closeTo(value, 5) : value;
}

const samples = fc.sample(fc.array(fc.array(row, { minLength: 1, maxLength: 12 }), { minLength: 4, maxLength: 4 }), {
  seed: 4,
  numRuns: 2,
});

test.each(samples.map((batches, run) => ({ batches, run })))(
  "merged batches, with a restart, give what one batch gives (sample $run)",
  async ({ batches, run }) => {
    const input = path.join(root, `input-${run}`);
    fs.mkdirSync(input);
    await spark.readStream.schema(SCHEMA).json(input).createOrReplaceTempView("arriving");
    const start = () =>
      spark
        .sql(summary("arriving"))
        .writeStream.format("memory")
        .queryName("merged")
        .outputMode("complete")
        .option("checkpointLocation", path.join(root, `checkpoint-${run}`))
        .start();

    let query = await start();
    const lines: string[] = [];
    for (const [n, rows] of batches.entries()) {
      if (n === 2) {
        await query.stop();
        query = await start();
      }
      const added = rows.map((values, i) => JSON.stringify({ id: lines.length + i, ...values }));
      lines.push(...added);
      fs.writeFileSync(path.join(root, "next"), added.join("\n"));
      fs.renameSync(path.join(root, "next"), path.join(input, `${n}.json`));
      await query.processAllAvailable();
    }
    await query.stop();

    const whole = path.join(root, `whole-${run}.json`);
    fs.writeFileSync(whole, lines.join("\n"));
    await spark.read.schema(SCHEMA).json(whole).createOrReplaceTempView("whole");
    const expected = await spark.sql(`${summary("whole")} order by k`).collect();
    expect(await spark.sql("select * from merged order by k").collect()).toEqual(roughly(expected));
  },
);
