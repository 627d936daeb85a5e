/** Fits rows to a stored table's columns, and writes them. */
import type { SaveMode } from "../../plan/backend.js";
import { SparkError } from "../../plan/errors.js";
import { sqlString } from "../../plan/types.js";
import { relationOf } from "../analyzer/tables.js";
import type { StoredTable } from "../catalog/warehouse.js";
import type { WriteRequest } from "../connectors/connector.js";
import { connectorFor } from "../connectors/registry.js";
import { constant } from "../ir/build.js";
import type { Relation } from "../ir/relation.js";
import type { Typed } from "../ir/typed.js";
import { sameName } from "../settings.js";
import { namesOf, suggest } from "../suggest.js";
import { storeAssign } from "../types/cast.js";
import type { CommandContext } from "./context.js";

export function checkArity(count: number, names: readonly string[], table: StoredTable): void {
  if (count === names.length) return;
  const subClass = count < names.length ? "NOT_ENOUGH_DATA_COLUMNS" : "TOO_MANY_DATA_COLUMNS";
  throw new SparkError(
    `INSERT_COLUMN_ARITY_MISMATCH.${subClass}`,
    `\`${table.name}\` needs the ${names.length} columns ${names.join(", ")}, but the data has ${count}.`,
  );
}

/** Gives the table's columns the values with the same place in `values`, in the table's types. */
export function fitted(input: Relation, values: readonly Typed[], table: StoredTable, { workspace }: CommandContext): Relation {
  const { fields } = table.schema;
  checkArity(values.length, namesOf(fields), table);
  const outputs = fields.map(({ name, type }, i) => {
    const value = storeAssign(values[i], type, workspace.settings);
    if (value) return { name, value };
    throw new SparkError(
      "INCOMPATIBLE_DATA_FOR_TABLE.CANNOT_SAFELY_CAST",
      `The column \`${name}\` of \`${table.name}\` is ${sqlString(type)} and cannot take ${sqlString(values[i].type)}. Cast the value.`,
    );
  });
  return relationOf(input, outputs);
}

/** The values in the order of the table's columns, with null for a column that has none. */
export function byName(
  values: readonly Typed[],
  table: StoredTable,
  { workspace: { settings } }: CommandContext,
  errorClass = "UNRESOLVED_COLUMN.WITH_SUGGESTION",
): Typed[] {
  const { fields } = table.schema;
  const unknown = values.find((value) => !fields.some(({ name }) => sameName(name, value.name, settings)));
  if (unknown) {
    const hint = suggest(unknown.name, namesOf(fields));
    throw new SparkError(errorClass, `\`${table.name}\` has no column \`${unknown.name}\`.${hint}`);
  }
  return fields.map(({ name, type }) => {
    const [value = constant(null, type), repeat] = values.filter((candidate) => sameName(name, candidate.name, settings));
    if (repeat) throw new SparkError("COLUMN_ALREADY_EXISTS", `The column \`${name}\` is given twice.`);
    return value;
  });
}

export async function writeTable(
  table: StoredTable,
  relation: Relation,
  mode: SaveMode,
  { catalog, workspace }: CommandContext,
  extra: Partial<Pick<WriteRequest, "options" | "partition">> = {},
): Promise<void> {
  const { format, location, partitionBy, options } = table;
  await (await connectorFor(format, "write")).write(
    {
      format,
      path: location,
      relation,
      mode,
      partitionBy,
      options: { ...options, ...extra.options },
      partition: extra.partition,
      onChange: (folder) => catalog.cache.refreshPath(folder),
    },
    workspace,
  );
}

export async function storedTable(name: readonly string[], { catalog }: CommandContext): Promise<StoredTable> {
  const found = await catalog.find(name);
  if (!found) throw catalog.notFound(name);
  if (found.entry.kind === "table") return found.entry;
  throw new SparkError("EXPECT_TABLE_NOT_VIEW.NO_ALTERNATIVE", `\`${name.join(".")}\` is a view, and this needs a table.`);
}
