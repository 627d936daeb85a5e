/** A variant is kept as the JSON text that Spark prints for it: keys in order, and decimals without trailing zeros. */
import { SparkError } from "../../../../plan/errors.js";
import { decimalText } from "../../../../plan/text.js";
import { compactJson, quoteJson } from "../../../formats/json/rewrite.js";
import { type JsonNode, parseJson } from "../../../formats/json/syntax.js";
import { STRICT_JSON, scalarOf } from "../../../types/variant.js";

export type Member = readonly [key: string, text: string];

export function malformed(text: string, reason: string): SparkError {
  const message = `Cannot parse ${text.slice(0, 200)} as a variant: ${reason}. Use \`try_parse_json\` to get NULL instead.`;
  return new SparkError("MALFORMED_RECORD_IN_PARSING.WITHOUT_SUGGESTION", message);
}

export function parseVariant(text: string): JsonNode {
  const root = parseJson(text, STRICT_JSON);
  if (typeof root === "object") return root;
  throw malformed(text, root ?? "it is blank");
}

export function arrayText(items: readonly string[]): string {
  return `[${items.join(",")}]`;
}

export function objectText(members: readonly Member[]): string {
  const ordered = members.toSorted(([a], [b]) => Number(a > b) - Number(a < b));
  const repeated = ordered.find(([key], i) => key === ordered[i + 1]?.[0]);
  if (repeated) throw new SparkError("VARIANT_DUPLICATE_KEY", `A variant object cannot have the key ${repeated[0]} twice.`);
  return `{${ordered.map(([key, text]) => `${quoteJson(key)}:${text}`).join(",")}}`;
}

export function membersOf({ keys, items }: JsonNode, text: (item: JsonNode) => string = variantText): Member[] {
  return items.map((item, i) => [keys[i], text(item)]);
}

export function variantText(node: JsonNode): string {
  return textOf(node, false);
}

/** The variant for JSON as a user wrote it. */
export function variantOfJson(node: JsonNode): string {
  return textOf(node, true);
}

function textOf(node: JsonNode, asWritten: boolean): string {
  const inner = (item: JsonNode): string => textOf(item, asWritten);
  if (node.kind === "object") return objectText(membersOf(node, inner));
  if (node.kind === "array") return arrayText(node.items.map(inner));
  if (node.kind === "null") return "null";
  const [value, type] = scalarOf(node, asWritten);
  if (type.kind === "decimal") return decimalText(value as bigint, type.scale);
  return compactJson(type.kind === "double" ? { ...node, kind: "float" } : node);
}

export type VariantPath = readonly (string | number)[];

export function parseVariantPath(path: string): VariantPath | undefined {
  const steps: (string | number)[] = [];
  const rest = path.slice(1).replace(/\.([^.[]+)|\['([^']*)'\]|\["([^"]*)"\]|\[(\d+)\]/gy, (_, dotted, single, double, index) => {
    steps.push(dotted ?? single ?? double ?? Number(index));
    return "";
  });
  return path.startsWith("$") && rest === "" ? steps : undefined;
}

export function childOf(node: JsonNode | undefined, step: string | number): JsonNode | undefined {
  if (typeof step === "string") return node?.items[node.keys.indexOf(step)];
  return node?.kind === "array" ? node.items[step] : undefined;
}
