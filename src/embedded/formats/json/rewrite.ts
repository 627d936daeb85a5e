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

export interface JsonLayout {
  readonly pretty: boolean;
  readonly sortKeys: boolean;
  readonly escapesNonAscii: boolean;
}

function arranged(node: JsonNode, source: string, layout: JsonLayout, indent: string): string {
  if (node.kind !== "object" && node.kind !== "array") return source.slice(node.start, node.end);
  const space = layout.pretty ? " " : "";
  if (node.items.length === 0) return node.kind === "array" ? `[${space}]` : `{${space}}`;
  if (node.kind === "array")
    return `[${space}${node.items.map((item) => arranged(item, source, layout, indent)).join(`,${space}`)}${space}]`;
  const inner = indent + space + space;
  const order = [...node.keys.keys()];
  if (layout.sortKeys) order.sort((a, b) => Number(node.keys[a] > node.keys[b]) - Number(node.keys[a] < node.keys[b]));
  const members = order.map(
    (i) => `${inner}${quoteJson(node.keys[i])}${space}:${space}${arranged(node.items[i], source, layout, inner)}`,
  );
  return `{${members.join(",")}${indent}}`;
}

/** Scalars stay as `source` spells them. */
export function layOutJson(root: JsonNode, source: string, layout: JsonLayout): string {
  const text = arranged(root, source, layout, layout.pretty ? "\n" : "");
  const escaped = (char: string): string => `\\u${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
  return layout.escapesNonAscii ? text.replace(/[\u0080-\uffff]/g, escaped) : text;
}
