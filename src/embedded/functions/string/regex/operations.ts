/** What Spark's functions do with a pattern's matches, for the rows that DuckDB cannot take. */
import { SparkError } from "../../../../plan/errors.js";
import { type Match, Matcher } from "./matcher.js";
import { parseRegex } from "./parser.js";
import type { Regex } from "./syntax.js";

const CACHED_PATTERNS = 256;
const matchers = new Map<string, Matcher>();

export function matcherFor(pattern: string): Matcher {
  const matcher = matchers.get(pattern) ?? new Matcher(parseRegex(pattern));
  if (matchers.size > CACHED_PATTERNS) matchers.clear();
  matchers.set(pattern, matcher);
  return matcher;
}

/** An empty match can fall inside a surrogate pair, whose halves Java then encodes as question marks. */
function encodable(text: string): string {
  return text.replace(/\p{Surrogate}/gu, "?");
}

function groupOf({ groups }: Match, index: number): string {
  if (index >= 0 && index < groups.length) return groups[index];
  const message = `The group index must be between 0 and ${groups.length - 1}, but is ${index}.`;
  throw new SparkError("INVALID_PARAMETER_VALUE.REGEX_GROUP_INDEX", message);
}

export function extractAll(text: string, pattern: string, index: number, limit?: number): string[] {
  return matcherFor(pattern)
    .matches(text, limit)
    .map((match) => encodable(groupOf(match, index)));
}

/** Where the first match begins, in code points from 1; 0 if there is none. */
export function firstPosition(text: string, pattern: string): number {
  const [match] = matcherFor(pattern).matches(text, 1);
  return match ? [...text.slice(0, match.start)].length + 1 : 0;
}

/** A replacement as texts and group numbers, or undefined if Java would refuse it. */
export function parseReplacement(replacement: string, { groupCount, groupNames }: Regex): (string | number)[] | undefined {
  const pieces: (string | number)[] = [];
  for (const [token, escaped, name, digits] of replacement.matchAll(/\\(.)|\$\{(\w+)\}|\$(\d+)|[^\\$]+|./gsu)) {
    if (digits) {
      // The number takes as many digits as still name a group.
      let length = 1;
      while (length < digits.length && Number(digits.slice(0, length + 1)) <= groupCount) length++;
      pieces.push(Number(digits.slice(0, length)), digits.slice(length));
    } else if (name) pieces.push(groupNames.get(name) ?? groupCount + 1);
    else if (token === "\\" || token === "$") return undefined;
    else pieces.push(escaped ?? token);
  }
  return pieces.some((piece) => typeof piece === "number" && piece > groupCount) ? undefined : pieces;
}

export function replaceAll(whole: string, pattern: string, replacement: string, position: number): string {
  const skipped = position > 1 ? [...whole].slice(0, position - 1).join("") : "";
  if (position > 1 && skipped === whole) return whole;
  const matcher = matcherFor(pattern);
  const text = whole.slice(skipped.length);
  const matches = matcher.matches(text);
  const pieces = matches.length ? parseReplacement(replacement, matcher.regex) : [];
  if (!pieces) {
    const message = `The replacement '${replacement}' does not suit the pattern '${pattern}'. Escape a literal $ or \\ with \\.`;
    throw new SparkError("INVALID_REGEXP_REPLACE", message);
  }
  let result = skipped;
  let copied = 0;
  for (const { start, end, groups } of matches) {
    result += text.slice(copied, start) + pieces.map((piece) => (typeof piece === "number" ? groups[piece] : piece)).join("");
    copied = end;
  }
  return encodable(result + text.slice(copied));
}

/** At most `limit` parts, if it is positive. */
export function split(text: string, pattern: string, limit: number): string[] {
  const most = limit > 0 ? limit - 1 : Number.POSITIVE_INFINITY;
  if (pattern === "" && text !== "") {
    const characters = [...text];
    return most < characters.length ? [...characters.slice(0, most), characters.slice(most).join("")] : characters;
  }
  const separators = matcherFor(pattern)
    .matches(text, most + 1)
    .filter(({ end }) => end > 0)
    .slice(0, most);
  const starts = [0, ...separators.map(({ end }) => end)];
  return starts.map((start, i) => encodable(text.slice(start, separators[i]?.start)));
}
