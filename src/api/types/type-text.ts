/** The forms in which Spark writes a type down. */
import { type DataType, quoteIfNeeded, quoteString, type StructField, simpleString, sqlString } from "../../plan/types.js";

const NAMED_BY_KIND = new Set(["byte", "short", "integer", "long", "array", "map", "struct"]);

export function typeName(type: DataType): string {
  return NAMED_BY_KIND.has(type.kind) ? type.kind : simpleString(type);
}

export function jsonValue(type: DataType): unknown {
  if (type.kind === "array") return { type: "array", elementType: jsonValue(type.element), containsNull: type.containsNull };
  if (type.kind === "map") {
    return {
      type: "map",
      keyType: jsonValue(type.key),
      valueType: jsonValue(type.value),
      valueContainsNull: type.valueContainsNull,
    };
  }
  if (type.kind !== "struct") return typeName(type);
  const fields = type.fields.map(({ name, type, nullable, comment }) => ({
    name,
    type: jsonValue(type),
    nullable,
    metadata: comment === undefined ? {} : { comment },
  }));
  return { type: "struct", fields };
}

export function fieldDdl({ name, type, nullable, comment }: StructField): string {
  const remark = comment === undefined ? "" : ` COMMENT ${quoteString(comment)}`;
  return `${quoteIfNeeded(name)} ${sqlString(type)}${nullable ? "" : " NOT NULL"}${remark}`;
}

const ESCAPES: Record<string, string> = { "\n": "n", "\r": "r", "\t": "t", "\f": "f", "\b": "b", "\v": "v", "\x07": "a" };

/** Spells out the control characters that would break a printed table or tree. */
export function escapeControls(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => (character in ESCAPES ? `\\${ESCAPES[character]}` : character));
}

function branchesOf(type: DataType): [name: string, type: DataType, note: string][] {
  if (type.kind === "array") return [["element", type.element, ` (containsNull = ${type.containsNull})`]];
  if (type.kind === "struct") return type.fields.map((field) => [field.name, field.type, ` (nullable = ${field.nullable})`]);
  if (type.kind !== "map") return [];
  return [
    ["key", type.key, ""],
    ["value", type.value, ` (valueContainsNull = ${type.valueContainsNull})`],
  ];
}

export function treeString(fields: readonly StructField[], maxDepth: number): string {
  const lines = (parent: DataType, depth: number): string[] =>
    (depth < maxDepth ? branchesOf(parent) : []).flatMap(([name, type, note]) => [
      ` |${"    |".repeat(depth)}-- ${escapeControls(name)}: ${typeName(type)}${note}\n`,
      ...lines(type, depth + 1),
    ]);
  return `root\n${lines({ kind: "struct", fields }, 0).join("")}`;
}
