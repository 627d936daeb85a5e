/** Checks large files for odd records on all cores. */
import type { PlainFile } from "./decode.js";
import type { LinePlan } from "./line-plan.js";
import type { PieceJob } from "./piece-jobs.js";
import { cutAtLines, isWorthThreads, runJobs } from "./pieces.js";
import type { Span } from "./walk.js";

export interface Piece extends Span {
  /** Set if every record in it is known to be clean. */
  readonly longestLine?: number;
}

const PIECE_BYTES = 1 << 21;

/** The pieces of each file. */
export async function vet(files: readonly PlainFile[], plan: LinePlan, signal?: AbortSignal): Promise<Piece[][]> {
  if (!isWorthThreads(files) || !plan.isSplittable || plan.native.patterns("\n").length === 0) return files.map((file) => [file]);
  // The first line is a piece of its own, since a header is never clean.
  const spans = files.map((file) => cutAtLines(file, 0, PIECE_BYTES));
  const jobs = files.flatMap(({ lineEnd }, i) =>
    spans[i].map((span): PieceJob => ({ kind: "match", span, lineEnd, patterns: plan.native.patterns(lineEnd) })),
  );
  const results = (await runJobs(jobs, { needsAll: false, signal })).values();
  return spans.map((pieces) => pieces.map((span) => ({ ...span, longestLine: results.next().value })));
}
