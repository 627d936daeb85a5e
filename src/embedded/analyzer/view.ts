/** A view is analyzed afresh wherever it is used, under the names and settings that it was made with. */
import { SparkError } from "../../plan/errors.js";
import { sameType, sqlString } from "../../plan/types.js";
import type { View, ViewQuery } from "../catalog/catalog.js";
import type { Settings } from "../settings.js";
import { cast } from "../types/cast.js";
import { canUpCast } from "../types/cast-rules.js";
import type { Context, Table } from "./context.js";
import { columnsNamed } from "./names.js";
import { type Output, passing, projected } from "./tables.js";

/** A SQL view keeps its columns and their types, whatever has become of the views and tables under it. */
function withOwnColumns(table: Table, viewName: string, { columns, isTemporary }: ViewQuery, settings: Settings): Table {
  const outputs = columns.map(({ name, source, type }, i): Output => {
    const repeats = columns.slice(0, i).filter((earlier) => earlier.source.toLowerCase() === source.toLowerCase()).length;
    const namesakes = columnsNamed(source, table, settings);
    const column = namesakes.length === 1 ? namesakes[0] : namesakes[repeats];
    if (!column) {
      throw new SparkError(
        "INCOMPATIBLE_VIEW_SCHEMA_CHANGE",
        `The query of the view \`${viewName}\` no longer has the column \`${source}\`. Create the view again.`,
      );
    }
    const { value } = column;
    if (sameType(value.type, type)) return column.name === name ? passing(column) : { name, value };
    if (!isTemporary || canUpCast(value.type, type)) return { name, value: cast(value, type, settings, "ansi") };
    throw new SparkError(
      "CANNOT_UP_CAST_DATATYPE",
      `\`${name}\` of the view \`${viewName}\` was ${sqlString(type)} and is now ${sqlString(value.type)}. Create the view again.`,
    );
  });
  return projected(table, outputs);
}

export async function expandView(view: View, context: Context): Promise<Table> {
  const { name, plan, namespace, settings, query } = view;
  if (context.expanding.includes(view))
    throw new SparkError("RECURSIVE_VIEW", `The view \`${name}\` refers to itself. Give the new view another name.`);
  const table = await context.analyze(plan, {
    ...context,
    settings,
    namespace: query ? { ...namespace, views: context.namespace.views, viewsAtCreation: namespace.views } : namespace,
    expanding: [...context.expanding, view],
    commonTables: new Map(),
    parameters: query?.parameters,
    inSql: query !== undefined,
    outer: undefined,
  });
  return query ? withOwnColumns(table, name, query, settings) : table;
}
