/** Checks large files for odd records on all cores. */
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { cancelled } from "../../../../plan/errors.js";
import type { PlainFile } from "./decode.js";
import type { LinePlan } from "./line-plan.js";
import { type Pattern, readBytes, type Span } from "./walk.js";

export interface Piece extends Span {
  /** Set if every record in it is known to be clean. */
  readonly longestLine?: number;
}

export interface VetJob {
  readonly span: Span;
  readonly lineEnd: string;
  readonly patterns: readonly Pattern[];
}

/** Below these, starting threads, or asking those that have started, takes longer than the work. */
const PARALLEL_FROM_BYTES = { cold: 1 << 25, warm: 1 << 22 };
const PIECE_BYTES = 1 << 21;
/** The first piece holds any header, so it is never clean, and is kept small. */
const SEARCH_BYTES = 1 << 14;
const MOST_WORKERS = 8;
const IDLE_MS = 5000;

const idle = new Map<Worker, NodeJS.Timeout>();

function hire(): Worker {
  const [worker = new Worker(new URL("./vet-worker.js", import.meta.url), { execArgv: [] })] = idle.keys();
  clearTimeout(idle.get(worker));
  idle.delete(worker);
  worker.ref();
  return worker;
}

function dismiss(worker: Worker): void {
  worker.unref();
  idle.set(worker, setTimeout(() => idle.delete(worker) && worker.terminate(), IDLE_MS).unref());
}

function ask(worker: Worker, job: VetJob): Promise<number | undefined> {
  return new Promise((resolve, reject) => {
    worker.once("error", reject).once("message", (longestLine) => {
      worker.off("error", reject);
      resolve(longestLine);
    });
    worker.postMessage(job);
  });
}

function split({ path, start, end }: Span): Span[] {
  const cuts = [start];
  for (let at = start; at + SEARCH_BYTES < end; at += PIECE_BYTES) {
    const lineFeed = readBytes(path, at, SEARCH_BYTES).indexOf("\n");
    if (lineFeed >= 0) cuts.push(at + lineFeed + 1);
  }
  return cuts.map((cut, i) => ({ path, start: cut, end: cuts[i + 1] ?? end }));
}

/** The pieces of each file. */
export async function vet(files: readonly PlainFile[], plan: LinePlan, signal?: AbortSignal): Promise<Piece[][]> {
  const bytes = files.reduce((sum, file) => sum + file.end, 0);
  const cores = Math.min(availableParallelism(), MOST_WORKERS);
  const isSmall = bytes < PARALLEL_FROM_BYTES[idle.size > 0 ? "warm" : "cold"];
  if (isSmall || cores < 2 || !plan.isSplittable || plan.native.patterns("\n").length === 0) return files.map((file) => [file]);
  const pieces: Piece[][] = files.map(split);
  const queue = pieces.flatMap((spans, file) => spans.map((_, piece) => [file, piece])).values();
  const work = async (): Promise<void> => {
    const worker = hire();
    for (const [file, piece] of queue) {
      if (signal?.aborted) break;
      const { lineEnd } = files[file];
      const span = pieces[file][piece];
      pieces[file][piece] = {
        ...span,
        longestLine: await ask(worker, { span, lineEnd, patterns: plan.native.patterns(lineEnd) }),
      };
    }
    dismiss(worker);
  };
  // What a failed worker left unchecked is checked on this thread, which can say what is wrong.
  await Promise.allSettled(Array.from({ length: cores }, work));
  if (signal?.aborted) throw cancelled();
  return pieces;
}
