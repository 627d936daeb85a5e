/** The work on one piece of a file that another thread can do. It loads little, so that the thread starts quickly. */
import type { ScannedField } from "../../../formats/scanner/scanner.js";
import { countLines, transcode } from "../quick/scan-span.js";
import { type Span, separatedBy, walkRecords } from "./walk.js";

export type PieceJob =
  /** Gives a bound on the length of the lines, if all match. */
  | { readonly kind: "match"; readonly span: Span; readonly lineEnd: string; readonly patterns: readonly RegExp[] }
  | { readonly kind: "count"; readonly span: Span }
  | { readonly kind: "transcode"; readonly span: Span; readonly fields: readonly ScannedField[]; readonly target: string };

/** Undefined if the piece has an odd line or the job fails. The careful way comes next, and can say what is wrong. */
export async function runPieceJob(job: PieceJob): Promise<number | undefined> {
  try {
    if (job.kind === "count") return countLines(job.span);
    if (job.kind === "transcode") return transcode(job.span, job.fields, job.target);
    const framing = { ...separatedBy("\n"), lineEnd: job.lineEnd };
    return await walkRecords(job.span, framing, { patterns: () => job.patterns, record: () => false });
  } catch {
    return undefined;
  }
}
