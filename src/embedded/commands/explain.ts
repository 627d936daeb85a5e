import type { ExplainMode } from "../../plan/backend.js";
import { prune } from "../compiler/prune.js";
import type { Workspace } from "../engine/workspace.js";
import type { Field, Relation } from "../ir/relation.js";
import { inputsOf, isStreaming } from "../ir/walk.js";

function names(fields: readonly Pick<Field, "name">[]): string {
  return `[${fields.map(({ name }) => name).join(", ")}]`;
}

function describe(relation: Relation): string {
  switch (relation.kind) {
    case "scan":
      return `Scan ${relation.scan.description} ${names(relation.output)}`;
    case "stream":
      return `StreamingSource ${relation.definition.kind} ${names(relation.output)}`;
    case "filter":
      return `Filter ${relation.condition.name}`;
    case "aggregate":
      return `Aggregate keys=${names(relation.keys)}`;
    case "join":
      return `Join ${relation.type} ${names(relation.conditions.map(({ value }) => value))}`;
    case "setOperation":
      return `${relation.operator.toUpperCase()}${relation.all ? " ALL" : ""}`;
    case "sort":
      return `Sort ${names(relation.orders.map(({ value }) => value))}`;
    case "limit":
    case "offset":
    case "tail":
      return `${relation.kind.toUpperCase()} ${relation.count}`;
    case "deduplicate":
      return `Deduplicate ${names(relation.keys)}`;
    case "watermark":
      return `EventTimeWatermark ${relation.column.name}, ${relation.delayMs} ms`;
    default:
      return `${relation.kind[0].toUpperCase()}${relation.kind.slice(1)} ${names(relation.output)}`;
  }
}

/** A plan's operators as the lines of a tree. */
export function planLines(relation: Relation): string[] {
  const inputs = inputsOf(relation);
  const branches = inputs.flatMap((input, i) => {
    const [head, rest] = i === inputs.length - 1 ? ["+- ", "   "] : [":- ", ":  "];
    return planLines(input).map((line, n) => (n === 0 ? head : rest) + line);
  });
  return [describe(relation), ...branches];
}

/** The operators and, beyond the simple mode, the SQL that DuckDB gets. */
export async function explain(relation: Relation, mode: ExplainMode, workspace: Workspace): Promise<string> {
  const plan = `== Physical Plan ==\n${planLines(prune(relation)).join("\n")}\n`;
  return mode === "simple" || isStreaming(relation) ? plan : `${plan}\n== DuckDB SQL ==\n${await workspace.compile(relation)}\n`;
}
