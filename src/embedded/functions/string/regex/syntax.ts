import type { CharSet } from "./char-set.js";

export type Anchor = "start" | "end" | "previousMatch" | "lineStart" | "lineEnd" | "lastLineEnd" | "boundary" | "notBoundary";

export interface Repeat {
  readonly kind: "repeat";
  readonly body: RegexNode;
  readonly min: number;
  readonly max: number;
  readonly lazy: boolean;
}

export type RegexNode =
  | { readonly kind: "set"; readonly set: CharSet }
  | { readonly kind: "sequence" | "choice"; readonly items: readonly RegexNode[] }
  | { readonly kind: "group"; readonly index: number; readonly body: RegexNode }
  | { readonly kind: "atomic"; readonly body: RegexNode }
  | { readonly kind: "look"; readonly behind: boolean; readonly negated: boolean; readonly body: RegexNode }
  | { readonly kind: "reference"; readonly index: number; readonly flags: string }
  | { readonly kind: "anchor"; readonly anchor: Anchor; readonly flags: string }
  | Repeat;

/** A pattern of `java.util.regex`. Flags have been applied to its sets. */
export interface Regex {
  readonly root: RegexNode;
  readonly groupCount: number;
  readonly groupNames: ReadonlyMap<string, number>;
}

export function someNode(node: RegexNode, test: (node: RegexNode) => boolean): boolean {
  const children = "items" in node ? node.items : "body" in node ? [node.body] : [];
  return test(node) || children.some((child) => someNode(child, test));
}

/** The fewest and the most characters that a node can match. */
export function widthOf(node: RegexNode): readonly [min: number, max: number] {
  switch (node.kind) {
    case "set":
      return [1, 1];
    case "sequence":
      return node.items.map(widthOf).reduce((a, b) => [a[0] + b[0], a[1] + b[1]], [0, 0]);
    case "choice":
      return node.items.map(widthOf).reduce((a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])]);
    case "group":
    case "atomic":
      return widthOf(node.body);
    case "repeat": {
      const [min, max] = widthOf(node.body);
      return [min * node.min, max && node.max && max * node.max];
    }
    default:
      return [0, node.kind === "reference" ? Number.POSITIVE_INFINITY : 0];
  }
}

export function canBeEmpty(node: RegexNode): boolean {
  return widthOf(node)[0] === 0;
}
