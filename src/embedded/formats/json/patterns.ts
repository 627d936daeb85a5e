/** Regular expressions for whole JSON values of a type, each scalar in a spelling that the caller chooses. */
import { childTypes, type DataType, type StructField } from "../../../plan/types.js";
import { asBytes, escapePattern } from "../spellings.js";
import { JSON_NUMBER, JSON_STRING } from "./spellings.js";

export interface PatternStyle {
  /** V8 matches a line's bytes. RE2 matches a value's characters, and cannot look ahead. */
  readonly engine: "v8" | "re2";
  /** `field` is set for a struct's member. */
  scalar(type: DataType, field?: StructField): string;
  /** Allows no key that the type lacks. */
  readonly closed?: boolean;
}

/** How deep the values of keys that are not read may nest. DuckDB compiles an RE2 pattern anew for each statement. */
const SKIPPED_DEPTH = { v8: 6, re2: 3 };
/** Far quicker for RE2 to compile. The parser that comes after it refuses a bad escape. */
export const ROUGH_STRING = String.raw`"(?:[^"\\]|\\[!-~])*"`;

function space(style: PatternStyle): string {
  return style.engine === "v8" ? "[ \\t]*" : "[ \\t\\r\\n]*";
}

function spelt(name: string, style: PatternStyle): string {
  return escapePattern(style.engine === "v8" ? asBytes(name) : name);
}

/** Names `item` only once, or patterns would double with each level. RE2's form lets misplaced commas through. */
function sequence(open: string, item: string, close: string, style: PatternStyle): string {
  const gap = space(style);
  const separator = style.engine === "v8" ? `(?:,${gap}(?![ \\t\\]}])|(?=[\\]}]))` : `(?:,${gap})?`;
  return `${open}${gap}(?:${item}${gap}${separator})*${close}`;
}

/** Only finds where a value ends, and keeps out the words for NaN and infinity, of which DuckDB knows more than Spark. */
function roughlySkipped(depth: number): string {
  const inner = depth > 0 ? String.raw`|[\[{](?:${roughlySkipped(depth - 1)}|[\s,:])*[\]}]` : "";
  return String.raw`(?:${ROUGH_STRING}|[-+.\deE]+|true|false|null${inner})`;
}

/** Any value. It does not tell objects from arrays: a parser that reads the text afterwards fails on such a mix. */
function skipped(depth: number, style: PatternStyle): string {
  if (style.engine === "re2") return roughlySkipped(depth);
  const scalar = `${JSON_STRING}|${JSON_NUMBER}|true|false|null`;
  if (depth === 0) return `(?:${scalar})`;
  const item = `(?:${JSON_STRING}${space(style)}:${space(style)})?${skipped(depth - 1, style)}`;
  return `(?:${scalar}|${sequence("[\\[{]", item, "[\\]}]", style)})`;
}

/** The start of a key, up to the character at which it departs from all of `names`. */
function departure(names: readonly (readonly string[])[]): string {
  const firsts = [...new Set(names.flatMap((name) => name.slice(0, 1)))];
  const branches = firsts.map(
    (first) => escapePattern(first) + departure(names.filter((name) => name[0] === first).map((name) => name.slice(1))),
  );
  return `(?:${[`[^"\\\\${escapePattern(firsts.join(""))}]`, ...branches].join("|")})`;
}

function unknownKey(fields: readonly StructField[], style: PatternStyle): string {
  const names = fields.map((field) => field.name);
  if (style.engine === "v8") return String.raw`"${names.map((name) => `(?!${spelt(name, style)}")`).join("")}[^"\\\x00-\x1f]*"`;
  const letters = names.map((name) => [...name]);
  const prefixes = new Set(letters.flatMap((name) => name.map((_, length) => name.slice(0, length).join(""))));
  const shorter = [...prefixes].filter((prefix) => !names.includes(prefix)).map(escapePattern);
  return String.raw`"(?:${departure(letters)}[^"\\]*|${shorter.join("|")})"`;
}

/** A value that is not null, with keys in any order, some missing and some unknown. */
export function loosePattern(type: DataType, style: PatternStyle, field?: StructField): string {
  const colon = `${space(style)}:${space(style)}`;
  const nullable = (child: DataType, member?: StructField): string => `(?:${loosePattern(child, style, member)}|null)`;
  if (type.kind === "array") return sequence("\\[", nullable(type.element), "\\]", style);
  if (type.kind === "map") return sequence("\\{", JSON_STRING + colon + nullable(type.value), "\\}", style);
  if (type.kind !== "struct") return style.scalar(type, field);
  const members = type.fields.map((member) => `"${spelt(member.name, style)}"${colon}${nullable(member.type, member)}`);
  if (!style.closed) members.push(unknownKey(type.fields, style) + colon + skipped(SKIPPED_DEPTH[style.engine], style));
  return members.length ? sequence("\\{", `(?:${members.join("|")})`, "\\}", style) : "\\{\\}";
}

function tidyMember(member: StructField, style: PatternStyle): string {
  return `"${spelt(member.name, style)}": ?(?:${tidyPattern(member.type, style, member)}|null)`;
}

/** A value that is not null, as programs write it: every key, in the schema's order. Quicker to match, and always valid JSON. */
export function tidyPattern(type: DataType, style: PatternStyle, field?: StructField): string {
  const nullable = (child: DataType): string => `(?:${tidyPattern(child, style)}|null)`;
  if (type.kind === "array") return `\\[(?:${nullable(type.element)}(?:, ?${nullable(type.element)})*)?\\]`;
  // Its keys could repeat.
  if (type.kind === "map") return "\\{\\}";
  if (type.kind !== "struct") return style.scalar(type, field);
  return `\\{${type.fields.map((member) => tidyMember(member, style)).join(", ?")}\\}`;
}

/** Beyond this, compiling the pattern for each statement costs more than it saves. */
const LONGEST_EXTRAS = 4000;

/** `tidyPattern`, but a small schema may also leave out some of the object's scalar members. For RE2. */
export function orderedPattern(type: DataType, style: PatternStyle): string {
  if (type.kind !== "struct" || type.fields.length === 0) return tidyPattern(type, style);
  const extra = `${unknownKey(type.fields, style)}: ?${roughlySkipped(0)}`;
  if (extra.length * (type.fields.length + 1) > LONGEST_EXTRAS) return tidyPattern(type, style);
  const members = type.fields.map((member) => `${tidyMember(member, style)}(?:, ?${extra})*`);
  return `\\{(?:${extra}, ?)*${members.join(", ?")}\\}`;
}

function namesIn(type: DataType): string[] {
  return [...(type.kind === "struct" ? type.fields.map((field) => field.name) : []), ...childTypes(type).flatMap(namesIn)];
}

/** Found in text that may repeat a key, of which Spark takes the last and DuckDB does not, or may have a comma too many. */
export function suspectPattern(type: DataType, style: PatternStyle): string {
  const keys = [...new Set(namesIn(type))].map((name) => `"${spelt(name, style)}"${space(style)}:`);
  const anything = style.engine === "v8" ? "[^\\n]*" : "(?s:.*)";
  return [`,${space(style)}[\\]}]`, ...keys.map((key) => key + anything + key)].join("|");
}
