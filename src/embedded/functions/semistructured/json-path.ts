/** The paths of `get_json_object`, with Hive's rules for when wildcards wrap their matches in an array. */

import type { JsonNode } from "../../formats/json/syntax.js";
import { writeDocument } from "./json-text.js";

export const EVERY = Symbol("[*]");

/** A key, an index, or every element. */
export type PathStep = string | number | typeof EVERY;

/** A `raw` string has no quotes, and a `flatten`ed array gives its elements. */
type Style = "raw" | "quoted" | "flatten";

/** The JSON values written. Brackets may be written though nothing was `found`. */
interface Output {
  readonly values: readonly string[];
  readonly found: boolean;
}

const NOTHING: Output = { values: [], found: false };

/** Undefined for a path that can match nothing, which includes any with a wildcard for a key. */
export function parsePath(path: string): PathStep[] | undefined {
  const steps: PathStep[] = [];
  const rest = path
    .slice(1)
    .replace(/\.\s*(?!\*)([^.[\s][^.[]*)|\['\s*(?!\*')([^'?]+)'\]|\[\s*(\d+)\]|\[\*\]/gy, (_, dotted, quoted, index) => {
      steps.push(dotted ?? quoted ?? (index ? Number(index) : EVERY));
      return "";
    });
  return path.startsWith("$") && rest === "" ? steps : undefined;
}

function joined(outputs: readonly Output[]): Output {
  return { values: outputs.flatMap((output) => output.values), found: outputs.some((output) => output.found) };
}

function bracketed({ values, found }: Output): Output {
  return { values: [`[${values.join(",")}]`], found };
}

function everyElement({ items }: JsonNode, rest: readonly PathStep[], style: Style): Output {
  if (rest[0] === EVERY) return bracketed(joined(items.map((item) => walk(item, rest.slice(1), "flatten"))));
  const outputs = items.map((item) => walk(item, rest, style === "raw" ? "quoted" : style));
  const count = outputs.filter((output) => output.found).length;
  if (style === "quoted" || count > 1) return bracketed(joined(outputs));
  return count ? { values: [joined(outputs).values.join(",")], found: true } : NOTHING;
}

function walk(node: JsonNode, path: readonly PathStep[], style: Style): Output {
  if (path.length === 0) {
    if (node.kind === "array" && style === "flatten") return joined(node.items.map((item) => walk(item, path, style)));
    return { values: [node.kind === "string" && style === "raw" ? node.text : writeDocument(node)], found: true };
  }
  const [step, ...rest] = path;
  if (typeof step === "string") {
    const members = node.items.filter((item, i) => node.keys[i] === step && item.kind !== "null");
    const outputs = members.map((member) => walk(member, rest, style));
    return outputs.find((output) => output.found) ?? joined(outputs);
  }
  if (node.kind !== "array") return NOTHING;
  if (step === EVERY) return everyElement(node, rest, style);
  return step < node.items.length ? walk(node.items[step], rest, rest[0] === EVERY ? "quoted" : style) : NOTHING;
}

export function textAt(root: JsonNode, path: readonly PathStep[]): string | null {
  const { values, found } = walk(root, path, "raw");
  return found ? values.join(" ") : null;
}
