import { SparkError } from "../../plan/errors.js";
import type { Plan } from "../../plan/plan.js";
import { analyze } from "../analyzer/index.js";
import type { Relation } from "../ir/relation.js";
import { isStreaming } from "../ir/walk.js";
import type { CommandContext } from "./context.js";

/** A query inside a command. */
export async function analyzeQuery(plan: Plan, { catalog, workspace, parameters }: CommandContext): Promise<Relation> {
  return (await analyze(plan, catalog, workspace, { parameters })).relation;
}

export function refuseStream(relation: Relation): Relation {
  if (!isStreaming(relation)) return relation;
  throw new SparkError(
    "_LEGACY_ERROR_TEMP_3102",
    'Queries with streaming sources must be executed with writeStream.start(). To look at a stream, write it to format("memory") and query that table, or pass it to display().',
  );
}
