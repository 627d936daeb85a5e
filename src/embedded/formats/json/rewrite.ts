/** Parsed JSON back to text. */
import { javaDouble } from "../../../plan/text.js";
import type { JsonNode } from "./syntax.js";

/** Spark writes the hex digits of an escape in upper case. */
export function quoteJson(text: string): string {
  return JSON.stringify(text).replace(/\\(?:u(\w{4})|.)/g, (all, hex?: string) => (hex ? `\\u${hex.toUpperCase()}` : all));
}

export function numberOf({ kind, text }: JsonNode): number {
  // An integer has no negative zero.
  return kind === "integer" ? Number(text) + 0 : Number(text.replace("INF", "Infinity"));
}

export function compactJson(node: JsonNode): string {
  switch (node.kind) {
    case "object":
      return `{${node.items.map((item, i) => `${quoteJson(node.keys[i])}:${compactJson(item)}`).join(",")}}`;
    case "array":
      return `[${node.items.map(compactJson).join(",")}]`;
    case "string":
      return quoteJson(node.text);
    case "integer":
      return String(BigInt(node.text));
    case "float":
      return Number.isFinite(numberOf(node)) ? javaDouble(numberOf(node)) : `"${numberOf(node)}"`;
    default:
      return node.text;
  }
}

/** The layout of the option `pretty`. Scalars stay as `source` spells them. */
export function prettyJson(node: JsonNode, source: string, indent = ""): string {
  if (node.kind !== "object" && node.kind !== "array") return source.slice(node.start, node.end);
  if (node.items.length === 0) return node.kind === "array" ? "[ ]" : "{ }";
  if (node.kind === "array") return `[ ${node.items.map((item) => prettyJson(item, source, indent)).join(", ")} ]`;
  const inner = `${indent}  `;
  const members = node.items.map((item, i) => `${inner}${quoteJson(node.keys[i])} : ${prettyJson(item, source, inner)}`);
  return `{\n${members.join(",\n")}\n${indent}}`;
}
