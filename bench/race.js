/** Millrace against PySpark and bare DuckDB. */
import { runBare, startMillrace, startPySpark } from "./engines/process.js";
import {
  checkEqual,
  duration,
  geometricMean,
  median,
  megabytes,
  quantile,
  repeat,
  row,
  table,
  times,
  verdict,
} from "./figures.js";
import { firstResult, latency, scaled } from "./workloads/classic.js";

/** Each engine first runs the workload on this share of the rows, so that the JVM has compiled it. */
const WARM_UP_SHARE = 0.1;
/** A longer run is measured once. */
const LONGEST_REPEATED_SECONDS = 20;
const TITLES = ["Millrace", "PySpark", "Bare DuckDB", "PySpark ÷ Millrace", "Target"];

const medianOf = (runs, figure) => (runs.length ? median(runs.map(figure)) : undefined);

/** Prints one row, and returns the ratio to PySpark. */
function compare(title, { Millrace, PySpark = [], DuckDB = [] }, figure, target, show = duration) {
  const [ours, theirs, bare] = [Millrace, PySpark, DuckDB].map((runs) => medianOf(runs, figure));
  const against = theirs ? [times(theirs / ours), verdict(theirs / ours >= target, times(target))] : ["", ""];
  row(title, ...[ours, theirs, bare].map((value) => (value === undefined ? "" : show(value))), ...against);
  return theirs / ours;
}

function gaps({ batchStarts }) {
  // The first ten batches fill the keys.
  const starts = batchStarts.slice(10).map((start) => Date.parse(start) / 1000);
  return starts.slice(1).map((start, i) => start - starts[i]);
}

async function inFreshProcess(start, job) {
  const engine = start();
  try {
    const result = await engine.run(job);
    return { ...result, sinceLaunch: (result.finishedAt - engine.launchedAt) / 1000 };
  } finally {
    await engine.stop();
  }
}

export async function benchLaunch(jobs, { runs, withSpark }) {
  const { job } = await jobs.prepare(firstResult);
  const results = { Millrace: await repeat(runs, () => inFreshProcess(startMillrace, job)) };
  if (withSpark) results.PySpark = await repeat(runs, () => inFreshProcess(() => startPySpark({ tuned: false }), job));
  checkEqual("Launch", results);
  table("Launch", ...TITLES);
  compare("Process launch to first streaming result", results, (run) => run.sinceLaunch, 12);
  compare("Peak memory by then", results, (run) => run.peakBytes, 3, megabytes);
}

async function race(workload, engines, jobs, runs) {
  const isLatency = workload === latency;
  const warmUp = await jobs.prepare(workload, WARM_UP_SHARE);
  const { job, folders } = await jobs.prepare(workload);
  const results = {};
  for (const [name, engine] of Object.entries(engines)) {
    await engine.run(warmUp.job);
    const first = await engine.run(job);
    // One run of the latency workload is already two hundred measurements.
    const isEnough = isLatency || first.seconds > LONGEST_REPEATED_SECONDS;
    results[name] = [first, ...(await repeat(isEnough ? 0 : runs - 1, () => engine.run(job)))];
  }
  if (workload.bare) results.DuckDB = await repeat(runs, () => runBare(workload.bare(folders)));
  checkEqual(workload.title, results);
  if (!isLatency) return compare(workload.title, results, (run) => run.seconds, workload.target);
  compare(`${workload.title}: median`, results, (run) => median(gaps(run)), workload.target);
  return compare(`${workload.title}: 99th percentile`, results, (run) => quantile(gaps(run), 0.99), 10);
}

export async function benchWorkloads(workloads, jobs, { runs, withSpark }) {
  const engines = { Millrace: startMillrace(), ...(withSpark && { PySpark: startPySpark({ tuned: true }) }) };
  try {
    // An engine that is still starting would take the cores from the one that is being measured.
    const { job } = await jobs.prepare(firstResult);
    await Promise.all(Object.values(engines).map((engine) => engine.run(job)));
    table("Work", ...TITLES);
    const nexmarkRatios = [];
    for (const workload of workloads) {
      const ratio = await race(workload, engines, jobs, runs);
      if (workload.name.startsWith("nexmark")) nexmarkRatios.push(ratio);
    }
    const mean = geometricMean(nexmarkRatios);
    if (mean) row(`Nexmark: geometric mean of ${nexmarkRatios.length}`, "", "", "", times(mean), verdict(mean >= 5, times(5)));
  } finally {
    await Promise.all(Object.values(engines).map((engine) => engine.stop()));
  }
}

export async function benchScaling(jobs, { runs }) {
  const measured = [];
  for (const workload of [scaled(1), scaled(10)]) {
    const { job, folders } = await jobs.prepare(workload);
    const results = await repeat(runs, () => inFreshProcess(startMillrace, job));
    // Append mode has not yet emitted the windows that end after the last reading less the watermark's delay.
    const closed = `SELECT * FROM (${workload.bare(folders)}) t(start) QUALIFY start + 7200 <= max(start) OVER ()`;
    checkEqual("Scaling", { Millrace: results, DuckDB: [await runBare(closed)] });
    measured.push([medianOf(results, (run) => run.seconds), medianOf(results, (run) => run.peakBytes)]);
  }
  const [[time, memory], [longTime, longMemory]] = measured;
  table("Hourly windows with a watermark", "2 M lines", "20 M lines", "Ratio", "Target");
  row("Time", duration(time), duration(longTime), times(longTime / time), verdict(longTime / time <= 11, "at most 11×"));
  row(
    "Peak memory",
    megabytes(memory),
    megabytes(longMemory),
    times(longMemory / memory),
    verdict(longMemory / memory <= 1.25, "flat, within a quarter"),
  );
}
