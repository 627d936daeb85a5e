import { functions as F } from "millrace";

/** A query with each kind of state. Its source gives the same rows anywhere: six a batch, ten seconds apart. */
export function everyOperator(spark) {
  const source = spark.readStream
    .format("rate-micro-batch")
    .options({ rowsPerBatch: 6, startTimestamp: 100_000, advanceMillisPerBatch: 10_000 });
  const rows = source.load().selectExpr("timestamp AS t", "value AS v");
  const marked = rows.withWatermark("t", "1 second");
  const keyed = marked.selectExpr("t", "v", "v % 8 AS k");
  const later = rows.selectExpr("t AS t2", "v AS v2").withWatermark("t2", "1 second");
  const runningCount = ({ k }, group, state) => {
    state.update({ count: (state.getOption()?.count ?? 0) + group.length });
    return [{ k, ...state.get() }];
  };
  const parts = {
    windows: marked
      .groupBy(F.window("t", "10 seconds"))
      .agg(F.count("*"), F.sum("v"), F.avg("v"), F.min("v"), F.max("v"), F.stddev("v"), F.collect_set("v")),
    sessions: keyed.groupBy("k", F.session_window("t", "10 seconds")).count(),
    distinct: keyed.select("k").distinct(),
    recent: keyed.dropDuplicatesWithinWatermark(["k"]),
    outer: marked.join(later, F.expr("v2 = v + 3 AND v % 2 = 0 AND t2 BETWEEN t AND t + INTERVAL 10 SECONDS"), "left"),
    semi: marked.join(later, F.expr("v2 = v + 6 AND t2 BETWEEN t AND t + INTERVAL 10 SECONDS"), "left_semi"),
    limit: rows.limit(8),
    custom: keyed
      .groupByKey("k")
      .flatMapGroupsWithState(runningCount, { outputSchema: "k BIGINT, count INT", stateSchema: "count INT" }),
  };
  return Object.entries(parts)
    .map(([name, df]) => df.select(F.lit(name), F.struct("*").cast("string")))
    .reduce((all, df) => all.union(df));
}

export async function runNextBatch(df, checkpoint) {
  const rows = [];
  const writer = df.writeStream.foreachBatch(async (batch) => void rows.push(...(await batch.collect())));
  await (await writer.option("checkpointLocation", checkpoint).trigger({ once: true }).start()).awaitTermination();
  return rows;
}
