import type { WriteCommand } from "../../plan/backend.js";
import { analyze } from "../analyzer/index.js";
import { connectorFor } from "../connectors/registry.js";
import { columnOf } from "../ir/build.js";
import type { CommandContext } from "./context.js";
import { refuseStream } from "./query.js";
import { byName, fitted, storedTable, writeTable } from "./table-rows.js";
import { createStoredTable } from "./tables.js";

/** `df.write`. */
export async function write(
  { plan, target, mode, partitionBy, options, format }: WriteCommand,
  context: CommandContext,
): Promise<void> {
  const { catalog, workspace } = context;
  const relation = refuseStream((await analyze(plan, catalog, workspace)).relation);
  const values = relation.output.map(columnOf);
  if (target.kind === "path") {
    const chosen = format ?? (workspace.settings.get("spark.sql.sources.default") as string);
    return (await connectorFor(chosen, "write")).write(
      {
        format: chosen,
        path: target.path ?? options.path,
        relation,
        mode,
        partitionBy,
        options,
        onChange: (folder) => catalog.cache.refreshPath(folder),
      },
      workspace,
    );
  }
  if (target.kind === "insertInto") {
    const table = await storedTable(target.name, context);
    return writeTable(table, fitted(relation, values, table, context), mode === "overwrite" ? mode : "append", context, {
      options,
    });
  }
  const place = catalog.placeOf(target.name);
  const old = (await catalog.find([place.database, place.name]))?.entry;
  if (mode === "append" && old?.kind === "table") {
    const ordered = values.length === old.schema.fields.length ? byName(values, old, context) : values;
    return writeTable(old, fitted(relation, ordered, old, context), mode, context);
  }
  const ifExists = ({ append: "fail", errorifexists: "fail", overwrite: "replace", ignore: "skip" } as const)[mode];
  await createStoredTable({ name: target.name, format, options, partitionBy, ifExists }, relation, context);
}
