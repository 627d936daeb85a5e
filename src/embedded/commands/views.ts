import { SparkError } from "../../plan/errors.js";
import type { Plan } from "../../plan/plan.js";
import { analyze } from "../analyzer/index.js";
import type { Place, View } from "../catalog/catalog.js";
import type { Relation } from "../ir/relation.js";
import { isStreaming } from "../ir/walk.js";
import type { CommandContext } from "./context.js";

/** A query inside a command. */
export async function analyzeQuery(plan: Plan, { catalog, workspace, parameters }: CommandContext): Promise<Relation> {
  return (await analyze({ kind: "view", name: "", plan, parameters }, catalog, workspace)).relation;
}

export function refuseStream(relation: Relation): Relation {
  if (!isStreaming(relation)) return relation;
  throw new SparkError(
    "_LEGACY_ERROR_TEMP_3102",
    'Queries with streaming sources must be executed with writeStream.start(). To look at a stream, write it to format("memory") and query that table, or pass it to display().',
  );
}

export async function createView(
  place: Place,
  view: View,
  ifExists: "fail" | "replace" | "skip",
  { catalog, workspace }: CommandContext,
): Promise<void> {
  const old = catalog.view(place);
  if (old && ifExists === "skip") return;
  if (old && ifExists === "fail") {
    throw new SparkError(
      "TEMP_TABLE_OR_VIEW_ALREADY_EXISTS",
      `The view \`${view.name}\` already exists. Replace it, drop it, or choose another name.`,
    );
  }
  const { relation, namesRead } = await analyze({ ...view, columns: undefined }, catalog, workspace);
  if (old && !view.boundViews && namesRead.includes(place.name.toLowerCase())) {
    throw new SparkError("RECURSIVE_VIEW", `The view \`${view.name}\` would refer to itself. Give the new view another name.`);
  }
  if (view.columns && view.columns.length !== relation.output.length) {
    const subClass = view.columns.length > relation.output.length ? "NOT_ENOUGH_DATA_COLUMNS" : "TOO_MANY_DATA_COLUMNS";
    throw new SparkError(
      `CREATE_VIEW_COLUMN_ARITY_MISMATCH.${subClass}`,
      `The view names ${view.columns.length} columns, but its query has ${relation.output.length}.`,
    );
  }
  catalog.setView(place, view);
}
