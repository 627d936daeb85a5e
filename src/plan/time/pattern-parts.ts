/** Splits a date pattern into its parts, and refuses those that Spark refuses. */
import { SparkError } from "../errors.js";

export interface Letters {
  readonly kind: "letters";
  readonly letter: string;
  readonly count: number;
}

export type Part =
  Letters | { readonly kind: "literal"; readonly text: string } | { readonly kind: "optional"; readonly parts: readonly Part[] };

export const MONTH_NAMES = "January February March April May June July August September October November December".split(" ");
export const DAY_NAMES = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");

/** How many times in a row each letter may be written. */
const MAX_COUNTS = new Map(
  Object.entries({ GMLEQqzO: 4, y: 6, D: 3, dhHkKmsV: 2, Fa: 1, S: 9, XxZ: 5 }).flatMap(([letters, count]) =>
    [...letters].map((letter) => [letter, count] as const),
  ),
);

const MAX_NESTING = 100;
/** Spark's error class depends on whether the formatter of Spark 2 took the pattern. */
const SPARK_2_PATTERN = /^(?:[GyMdkHmsSEDFwWahKzZYuXL]|[^A-Za-z']|'[^']*')*$/;

function errorClassOf(pattern: string, letter: string): string {
  if (SPARK_2_PATTERN.test(pattern) && !pattern.includes("XXXX")) {
    return "INCONSISTENT_BEHAVIOR_CROSS_VERSION.DATETIME_PATTERN_RECOGNITION";
  }
  if (/[YWwuec]/.test(letter)) return "INCONSISTENT_BEHAVIOR_CROSS_VERSION.DATETIME_WEEK_BASED_PATTERN";
  return `INVALID_DATETIME_PATTERN.${/[ABnNpEFqQ]/.test(letter) ? "ILLEGAL_CHARACTER" : "WITH_SUGGESTION"}`;
}

export function badPattern(pattern: string, reason: string, letter = ""): SparkError {
  return new SparkError(errorClassOf(pattern, letter), `The datetime pattern '${pattern}' is not valid: ${reason}.`);
}

function lettersOf(pattern: string, run: string): Letters {
  const [letter, count] = [run[0], run.length];
  const most = MAX_COUNTS.get(letter);
  if (/[YWwuec]/.test(letter))
    throw badPattern(
      pattern,
      `'${letter}' counts in weeks. Write 'y' for the year and 'E' for the weekday, or use extract`,
      letter,
    );
  if (most === undefined)
    throw badPattern(pattern, `'${letter}' is not a pattern letter. Put plain text in single quotes`, letter);
  if (count > most || run === "V" || run === "OO" || run === "OOO")
    throw badPattern(pattern, `'${run}' has the wrong number of letters. Try '${letter.repeat(most)}'`);
  return { kind: "letters", letter, count };
}

export function splitPattern(pattern: string): readonly Part[] {
  const open: Part[][] = [[]];
  for (const [token, letter, quoted] of pattern.matchAll(/([A-Za-z])\1*|'((?:[^']|'')*)'(?!')|./gsu)) {
    const parts = open[open.length - 1];
    if (letter) parts.push(lettersOf(pattern, token));
    else if (quoted !== undefined) parts.push({ kind: "literal", text: quoted.replaceAll("''", "'") || "'" });
    else if (token === "'") throw badPattern(pattern, "a quote is never closed");
    else if (/[#{}]/.test(token)) throw badPattern(pattern, `'${token}' is reserved. Put it in single quotes`);
    else if (token === "[") {
      if (open.length > MAX_NESTING) throw badPattern(pattern, `it nests more than ${MAX_NESTING} optional sections`);
      open.push([]);
      parts.push({ kind: "optional", parts: open[open.length - 1] });
    } else if (token !== "]") parts.push({ kind: "literal", text: token });
    else if (open.length > 1) open.pop();
    else throw badPattern(pattern, "']' has no '[' before it");
  }
  return open[0];
}

/** The parts as they are printed, which is with every optional section. */
export function flatParts(parts: readonly Part[]): Exclude<Part, { kind: "optional" }>[] {
  return parts.flatMap((part) => (part.kind === "optional" ? flatParts(part.parts) : [part]));
}

export function hasLetter(parts: readonly Part[], letters: string): boolean {
  return flatParts(parts).some((part) => part.kind === "letters" && letters.includes(part.letter));
}
