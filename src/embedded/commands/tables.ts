/** Creates, fills and drops stored tables, and runs `df.write`. */
import type { SaveMode, WriteCommand } from "../../plan/backend.js";
import { SparkError, unsupported } from "../../plan/errors.js";
import type { Literal } from "../../plan/expression.js";
import type { Options } from "../../plan/plan.js";
import { STRING, type StructType, sqlString } from "../../plan/types.js";
import { analyze } from "../analyzer/index.js";
import { relationOf } from "../analyzer/tables.js";
import type { StoredTable } from "../catalog/warehouse.js";
import type { WriteRequest } from "../connectors/connector.js";
import { connectorFor } from "../connectors/registry.js";
import { columnOf, constant } from "../ir/build.js";
import type { Relation } from "../ir/relation.js";
import type { Typed } from "../ir/typed.js";
import { ONE_ROW, schemaOf } from "../ir/walk.js";
import { sameName } from "../settings.js";
import { storageFor } from "../storage/index.js";
import { suggest } from "../suggest.js";
import { cast, storeAssign } from "../types/cast.js";
import type { CommandContext, StatementOf } from "./context.js";
import { analyzeQuery, refuseStream } from "./views.js";

function checkArity(count: number, names: readonly string[], table: StoredTable): void {
  if (count === names.length) return;
  const subClass = count < names.length ? "NOT_ENOUGH_DATA_COLUMNS" : "TOO_MANY_DATA_COLUMNS";
  throw new SparkError(
    `INSERT_COLUMN_ARITY_MISMATCH.${subClass}`,
    `\`${table.name}\` needs the ${names.length} columns ${names.join(", ")}, but the data has ${count}.`,
  );
}

/** Gives the table's columns the values with the same place in `values`, in the table's types. */
function fitted(input: Relation, values: readonly Typed[], table: StoredTable, { workspace }: CommandContext): Relation {
  const { fields } = table.schema;
  checkArity(
    values.length,
    fields.map(({ name }) => name),
    table,
  );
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
function byName(values: readonly Typed[], table: StoredTable, { workspace: { settings } }: CommandContext): Typed[] {
  const { fields } = table.schema;
  const unknown = values.find((value) => !fields.some(({ name }) => sameName(name, value.name, settings)));
  if (unknown) {
    const hint = suggest(
      unknown.name,
      fields.map(({ name }) => name),
    );
    throw new SparkError("UNRESOLVED_COLUMN.WITH_SUGGESTION", `\`${table.name}\` has no column \`${unknown.name}\`.${hint}`);
  }
  return fields.map(({ name, type }) => {
    const [value = constant(null, type), repeat] = values.filter((candidate) => sameName(name, candidate.name, settings));
    if (repeat) throw new SparkError("COLUMN_ALREADY_EXISTS", `The column \`${name}\` is given twice.`);
    return value;
  });
}

async function writeTable(
  table: StoredTable,
  relation: Relation,
  mode: SaveMode,
  { workspace }: CommandContext,
  extra: Options = {},
  partition?: WriteRequest["partition"],
): Promise<void> {
  const { format, location, partitionBy, options } = table;
  await (await connectorFor(format, "write")).write(
    { format, path: location, relation, mode, partitionBy, options: { ...options, ...extra }, partition },
    workspace,
  );
}

async function storedTable(name: readonly string[], { catalog }: CommandContext): Promise<StoredTable> {
  const found = await catalog.find(name);
  if (!found) throw catalog.notFound(name);
  if (found.entry.kind === "table") return found.entry;
  throw new SparkError("EXPECT_TABLE_NOT_VIEW.NO_ALTERNATIVE", `\`${name.join(".")}\` is a view, and this needs a table.`);
}

export function alreadyExists(name: string): SparkError {
  return new SparkError(
    "TABLE_OR_VIEW_ALREADY_EXISTS",
    `\`${name}\` already exists. Replace it, drop it, or choose another name.`,
  );
}

type NewTable = Omit<StatementOf<"createTable">, "kind" | "plan">;

async function inferredSchema(
  { format = "parquet", options }: NewTable,
  location: string | undefined,
  { workspace }: CommandContext,
): Promise<StructType> {
  if (location === undefined) throw new SparkError("UNABLE_TO_INFER_SCHEMA", "A table needs columns, a query or a LOCATION.");
  return (await (await connectorFor(format, "read")).read({ format, paths: [location], options }, workspace)).schema;
}

async function create(request: NewTable, rows: Relation | undefined, context: CommandContext): Promise<void> {
  const { catalog, workspace } = context;
  const place = catalog.placeOf(request.name);
  const old = (await catalog.find([place.database, place.name]))?.entry;
  if (old && request.ifExists === "skip") return;
  if (old && (request.ifExists === "fail" || old.kind !== "table")) throw alreadyExists(place.name);
  const { path, ...options } = request.options;
  const written = request.location ?? path;
  const location = written === undefined ? undefined : (await storageFor(written, workspace.settings)).resolve(written);
  const schema = rows
    ? schemaOf(rows.output)
    : (request.schema ?? (await inferredSchema({ ...request, options }, location, context)));
  const table = await catalog.defineTable(place, { ...request, schema, options, location });
  await connectorFor(table.format, "read");
  if (old?.kind !== "table" || old.location !== table.location) await catalog.checkLocationIsFree(table);
  const storage = await storageFor(table.location, workspace.settings);
  if (rows) {
    const mode =
      request.ifExists === "replace" || (await storage.list(table.location)).length === 0 ? "overwrite" : "errorifexists";
    await writeTable(table, fitted(rows, byName(rows.output.map(columnOf), table, context), table, context), mode, context);
  } else if (!table.isExternal || !(await storage.stat(table.location))) await empty(table, context);
  await (await catalog.warehouse()).putTable(place.database, table);
}

async function empty({ location }: StoredTable, { workspace }: CommandContext): Promise<void> {
  const storage = await storageFor(location, workspace.settings);
  await storage.remove(location);
  await storage.write(`${location}/_SUCCESS`, "");
}

export async function createTable(statement: StatementOf<"createTable">, context: CommandContext): Promise<void> {
  await create(statement, statement.plan && refuseStream(await analyzeQuery(statement.plan, context)), context);
}

export async function truncateTable(name: readonly string[], context: CommandContext): Promise<void> {
  const table = await storedTable(name, context);
  if (table.isExternal)
    throw new SparkError("_LEGACY_ERROR_TEMP_1266", `\`${table.name}\` has a LOCATION of its own, so TRUNCATE leaves it alone.`);
  await empty(table, context);
}

/** The values that `PARTITION (…)` fixes, as the table's folders spell them. */
async function partitionValues(
  fixed: readonly Typed[],
  { partitionBy }: StoredTable,
  { workspace }: CommandContext,
): Promise<WriteRequest["partition"]> {
  if (fixed.length === 0) return undefined;
  if (fixed.some(({ name }, i) => name !== partitionBy[i]))
    throw unsupported(
      "INSERT OVERWRITE with a value for a partition column but none for one before it",
      "Give values for the first partition columns, for all, or for none.",
    );
  const texts = fixed.map((value) => ({ name: value.name, value: cast(value, STRING, workspace.settings) }));
  return (await workspace.collect(relationOf(ONE_ROW, texts)))[0] as (string | null)[];
}

export async function insert(statement: StatementOf<"insert">, context: CommandContext): Promise<void> {
  const { settings } = context.workspace;
  const table = await storedTable(statement.name, context);
  const fixed = statement.partition.flatMap(({ column, value }) => (value?.kind === "literal" ? [{ column, value }] : []));
  const stray = statement.partition.find(({ column }) => !table.partitionBy.some((name) => sameName(name, column, settings)));
  if (stray) throw new SparkError("NON_PARTITION_COLUMN", `\`${stray.column}\` is not a partition column of \`${table.name}\`.`);
  const rows = refuseStream(await analyzeQuery(statement.plan, context));
  const fixedFor = (name: string): Literal | undefined => fixed.find(({ column }) => sameName(column, name, settings))?.value;
  const open = table.schema.fields.filter(({ name }) => !fixedFor(name)).map(({ name }) => name);
  const names = statement.columns === "byName" ? rows.output.map(({ name }) => name) : (statement.columns ?? open);
  checkArity(rows.output.length, names, table);
  const constants = table.schema.fields.flatMap(({ name, type }) => {
    const literal = fixedFor(name);
    return literal ? [{ ...cast(constant(literal.value, literal.type), type, settings), name }] : [];
  });
  const values = byName(
    [...rows.output.map((field, i) => ({ ...columnOf(field), name: names[i] })), ...constants],
    table,
    context,
  );
  const partition = statement.overwrite ? await partitionValues(constants, table, context) : undefined;
  await writeTable(
    table,
    fitted(rows, values, table, context),
    statement.overwrite ? "overwrite" : "append",
    context,
    {},
    partition,
  );
}

export async function drop({ what, name, ifExists }: StatementOf<"drop">, { catalog }: CommandContext): Promise<void> {
  const found = await catalog.find(name);
  if (!found && ifExists) return;
  if (!found) throw catalog.notFound(name);
  if (found.entry.kind !== "table") return catalog.setView(found.place, undefined);
  if (what === "view")
    throw new SparkError("WRONG_COMMAND_FOR_OBJECT_TYPE", `\`${found.entry.name}\` is a table. Use DROP TABLE.`);
  await (await catalog.warehouse()).dropTable(found.place.database, found.entry);
}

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
      { format: chosen, path: target.path ?? options.path, relation, mode, partitionBy, options },
      workspace,
    );
  }
  if (target.kind === "insertInto") {
    const table = await storedTable(target.name, context);
    return writeTable(table, fitted(relation, values, table, context), mode === "overwrite" ? mode : "append", context, options);
  }
  const place = catalog.placeOf(target.name);
  const old = (await catalog.find([place.database, place.name]))?.entry;
  if (mode === "append" && old?.kind === "table") {
    const ordered = values.length === old.schema.fields.length ? byName(values, old, context) : values;
    return writeTable(old, fitted(relation, ordered, old, context), mode, context);
  }
  const ifExists = ({ append: "fail", errorifexists: "fail", overwrite: "replace", ignore: "skip" } as const)[mode];
  await create({ name: target.name, format, options, partitionBy, ifExists }, relation, context);
}
