/** Cuts files at line feeds, and works on the pieces on all cores. */
import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { cancelled } from "../../../../plan/errors.js";
import { type PieceJob, runPieceJob } from "./piece-jobs.js";
import { readBytes, type Span } from "./walk.js";

/** Below these, starting threads, or asking those that have started, takes longer than the work. */
const PARALLEL_FROM_BYTES = { cold: 1 << 25, warm: 1 << 21 };
const SEARCH_BYTES = 1 << 14;
const MOST_WORKERS = 8;
const IDLE_MS = 5000;

export const CORES = Math.min(availableParallelism(), MOST_WORKERS);

const idle = new Map<Worker, NodeJS.Timeout>();

function hire(): Worker {
  const [worker = new Worker(new URL("./piece-worker.js", import.meta.url), { execArgv: [] })] = idle.keys();
  clearTimeout(idle.get(worker));
  idle.delete(worker);
  worker.ref();
  return worker;
}

function dismiss(worker: Worker): void {
  worker.unref();
  idle.set(worker, setTimeout(() => idle.delete(worker) && worker.terminate(), IDLE_MS).unref());
}

function ask(worker: Worker, job: PieceJob): Promise<number | undefined> {
  return new Promise((resolve, reject) => {
    worker.once("error", reject).once("message", (result) => {
      worker.off("error", reject);
      resolve(result);
    });
    worker.postMessage(job);
  });
}

export function bytesIn(spans: readonly Span[]): number {
  return spans.reduce((sum, { start, end }) => sum + end - start, 0);
}

export function isWorthThreads(spans: readonly Span[]): boolean {
  return CORES > 1 && bytesIn(spans) >= PARALLEL_FROM_BYTES[idle.size > 0 ? "warm" : "cold"];
}

/** Cuts at the first line feed after `first` bytes, and then about every `step` bytes. */
export function cutAtLines({ path, start, end }: Span, first: number, step: number): Span[] {
  const cuts = [start];
  for (let at = start + first; at + SEARCH_BYTES < end; at += step) {
    const lineFeed = readBytes(path, at, SEARCH_BYTES).indexOf("\n");
    if (lineFeed >= 0) cuts.push(at + lineFeed + 1);
  }
  return cuts.map((cut, i) => ({ path, start: cut, end: cuts[i + 1] ?? end }));
}

/** Each job's result. With `needsAll`, the jobs after one that has none are not run. */
export async function runJobs(
  jobs: readonly PieceJob[],
  { needsAll, signal }: { readonly needsAll: boolean; readonly signal: AbortSignal | undefined },
): Promise<(number | undefined)[]> {
  const results = jobs.map((): number | undefined => undefined);
  const queue = jobs.entries();
  let hasFailed = false;
  const work = async (run: (job: PieceJob) => Promise<number | undefined>): Promise<void> => {
    for (const [i, job] of queue) {
      if (signal?.aborted || (needsAll && hasFailed)) break;
      results[i] = await run(job);
      hasFailed ||= results[i] === undefined;
    }
  };
  const inWorker = async (): Promise<void> => {
    const worker = hire();
    await work((job) => ask(worker, job));
    dismiss(worker);
  };
  // A worker that fails leaves its job without a result.
  if (isWorthThreads(jobs.map(({ span }) => span))) await Promise.allSettled(Array.from({ length: CORES }, inWorker));
  else await work((job) => setImmediate().then(() => runPieceJob(job)));
  if (signal?.aborted) throw cancelled();
  return results;
}
