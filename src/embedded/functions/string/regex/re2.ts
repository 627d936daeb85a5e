/** Writes a Java pattern for DuckDB's engine, RE2, when both find the same matches. */
import { type CharSet, complement, has, intersection } from "./char-set.js";
import { type Anchor, canBeEmpty, type RegexNode, someNode } from "./syntax.js";

const MAX_REPEAT = 1000;
/** RE2 unrolls counts, and refuses a program that grows too large. */
const MAX_RANGES = 10_000;

/** `lastLineEnd` is exact only in text that does not end with a line break, and the boundaries only in ASCII. */
const ANCHORS: Partial<Record<Anchor, string>> = {
  start: "\\A",
  end: "\\z",
  lastLineEnd: "\\z",
  boundary: "\\b",
  notBoundary: "\\B",
};

export function setSource(set: CharSet): string {
  const point = (value: number): string => `\\x{${value.toString(16)}}`;
  if (set.length === 0) return `[^${point(0)}-${point(0x10ffff)}]`;
  return `[${set.map(([first, last]) => (first === last ? point(first) : `${point(first)}-${point(last)}`)).join("")}]`;
}

/** The pattern in RE2's syntax, or undefined if it needs backtracking. */
export function re2Source(root: RegexNode): string | undefined {
  let ranges = 0;
  let exact = true;
  const write = (node: RegexNode, copies: number): string => {
    switch (node.kind) {
      case "set":
        ranges += node.set.length * copies;
        return setSource(node.set);
      case "sequence":
      case "choice":
        return `(?:${node.items.map((item) => write(item, copies)).join(node.kind === "choice" ? "|" : "")})`;
      case "group":
        return `(${write(node.body, copies)})`;
      case "repeat": {
        const bounded = Number.isFinite(node.max);
        const unrolled = copies * Math.max(bounded ? node.max : node.min, 1);
        // The engines leave a loop differently after a round that matched nothing.
        exact &&= unrolled <= MAX_REPEAT && !(node.max > 1 && canBeEmpty(node.body));
        return `(?:${write(node.body, unrolled)}){${node.min},${bounded ? node.max : ""}}${node.lazy ? "?" : ""}`;
      }
      default: {
        const source = node.kind === "anchor" ? ANCHORS[node.anchor] : undefined;
        exact &&= source !== undefined;
        return source ?? "";
      }
    }
  };
  const source = write(root, 1);
  return exact && ranges <= MAX_RANGES ? source : undefined;
}

export function hasAnchor(root: RegexNode, ...anchors: Anchor[]): boolean {
  return someNode(root, (node) => node.kind === "anchor" && (anchors.length === 0 || anchors.includes(node.anchor)));
}

/** The one text that a pattern matches, if it is that simple. */
export function literalText(node: RegexNode): string | undefined {
  if (node.kind === "sequence") {
    const parts = node.items.map(literalText);
    return parts.includes(undefined) ? undefined : parts.join("");
  }
  const isSingle = node.kind === "set" && node.set.length === 1 && node.set[0][0] === node.set[0][1];
  return isSingle ? String.fromCodePoint(node.set[0][0]) : undefined;
}

/** For a separator such as `\s+` or `[ ,]`, which a single space matches: a pattern for its other matches. */
export function separatorsBesideSpace(node: RegexNode): string | undefined {
  const isRun = node.kind === "repeat" && node.min === 1 && !Number.isFinite(node.max) && !node.lazy;
  const single = isRun ? node.body : node;
  if (single.kind !== "set" || !has(single.set, 32)) return undefined;
  const others = setSource(intersection(single.set, complement([[32, 32]])));
  return isRun ? `${setSource(single.set)}{2,}|${others}` : others;
}
