import type { DataType } from "../../../plan/types.js";
import type { Hint } from "../hints.js";
import type { JsonOptions } from "./options.js";
import type { JsonNode, parseJson } from "./syntax.js";

/** A key that differs from a field of `type` only in letter case, so that the field stays null. */
export function letterCaseHint(node: JsonNode, type: DataType): Hint | undefined {
  if (node.kind === "array") return node.items[0] && letterCaseHint(node.items[0], type.kind === "array" ? type.element : type);
  if (node.kind !== "object" || type.kind !== "struct") return undefined;
  const items = new Map(node.keys.map((key, i) => [key, node.items[i]]));
  const spellings = new Map(node.keys.map((key) => [key.toLowerCase(), key]));
  for (const field of type.fields) {
    const item = items.get(field.name);
    const key = spellings.get(field.name.toLowerCase());
    const inner = item && letterCaseHint(item, field.type);
    if (inner) return inner;
    if (item || key === undefined) continue;
    const message = `has the key "${key}" where the schema has "${field.name}", so that field is null. Spell it as the data does.`;
    return { code: "LETTER_CASE", message };
  }
  return undefined;
}

export function lineHint(source: string, root: ReturnType<typeof parseJson>, options: JsonOptions): Hint | undefined {
  if (typeof root === "string" && !options.multiLine && /^\s*(\[\s*\{|[[{])\s*$|^\s*\[\s*\{.*\},\s*$/.test(source))
    return { code: "MULTI_LINE", message: 'seems to spread its JSON over several lines. Set the option "multiLine" to true.' };
  if (typeof root !== "object" || !/^\s*,?\s*[[{]/.test(source.slice(root.end))) return undefined;
  const advice = options.multiLine ? 'If each has its own line, leave the option "multiLine" out.' : "Put each on its own line.";
  return { code: "UNREAD_JSON", message: `has several JSON values in a row, of which only the first is read. ${advice}` };
}
