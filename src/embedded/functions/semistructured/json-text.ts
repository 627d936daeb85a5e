import { compactJson } from "../../formats/json/rewrite.js";
import { type JsonNode, type JsonSyntax, parseJson } from "../../formats/json/syntax.js";
import { STRICT_JSON } from "../../types/variant.js";

const AS_IN_HIVE: JsonSyntax = { ...STRICT_JSON, allowSingleQuotes: true, allowUnquotedControlChars: true };

/** The document as `get_json_object` and its kin read it, or undefined if it is malformed. */
export function readDocument(text: string): JsonNode | undefined {
  const root = parseJson(text, AS_IN_HIVE);
  return typeof root === "object" ? root : undefined;
}

/** A value as those functions write it, with characters beyond U+FFFF escaped. */
export function writeDocument(node: JsonNode): string {
  return compactJson(node).replace(/[\ud800-\udfff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).toUpperCase()}`);
}
