import { SparkError, unsupported } from "../../plan/errors.js";
import { type Expression, type Literal, literalOf } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { NULL, STRING } from "../../plan/types.js";
import { relationOf } from "../analyzer/tables.js";
import type { StoredTable } from "../catalog/warehouse.js";
import type { WriteRequest } from "../connectors/connector.js";
import { columnOf, constant } from "../ir/build.js";
import type { Typed } from "../ir/typed.js";
import { ONE_ROW } from "../ir/walk.js";
import { sameName } from "../settings.js";
import { namesOf } from "../suggest.js";
import { cast } from "../types/cast.js";
import type { CommandContext, StatementOf } from "./context.js";
import { analyzeQuery, refuseStream } from "./query.js";
import { byName, checkArity, fitted, storedTable, writeTable } from "./table-rows.js";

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

/** No column has a default of its own, so `DEFAULT` in `VALUES` is null. */
function withDefaults(plan: Plan): Plan {
  if (plan.kind !== "values") return plan;
  const isDefault = (item: Expression): boolean => item.kind === "attribute" && item.parts.join().toLowerCase() === "default";
  return { ...plan, rows: plan.rows.map((row) => row.map((item) => (isDefault(item) ? literalOf(null, NULL) : item))) };
}

export async function insert(statement: StatementOf<"insert">, context: CommandContext): Promise<void> {
  const { settings } = context.workspace;
  const table = await storedTable(statement.name, context);
  const fixed = statement.partition.flatMap(({ column, value }) => (value?.kind === "literal" ? [{ column, value }] : []));
  const stray = statement.partition.find(({ column }) => !table.partitionBy.some((name) => sameName(name, column, settings)));
  if (stray) throw new SparkError("NON_PARTITION_COLUMN", `\`${stray.column}\` is not a partition column of \`${table.name}\`.`);
  const rows = refuseStream(await analyzeQuery(withDefaults(statement.plan), context));
  const fixedFor = (name: string): Literal | undefined => fixed.find(({ column }) => sameName(column, name, settings))?.value;
  const open = table.schema.fields.filter(({ name }) => !fixedFor(name)).map(({ name }) => name);
  const names = statement.columns === "byName" ? namesOf(rows.output) : (statement.columns ?? open);
  checkArity(rows.output.length, names, table);
  const constants = table.schema.fields.flatMap(({ name, type }) => {
    const literal = fixedFor(name);
    return literal ? [{ ...cast(constant(literal.value, literal.type), type, settings), name }] : [];
  });
  const given = rows.output.map((field, i) => ({ ...columnOf(field), name: names[i] }));
  const unknownColumn = statement.columns === "byName" ? "INCOMPATIBLE_DATA_FOR_TABLE.EXTRA_COLUMNS" : undefined;
  const values = byName([...given, ...constants], table, context, unknownColumn);
  const partition = statement.overwrite ? await partitionValues(constants, table, context) : undefined;
  const mode = statement.overwrite ? "overwrite" : "append";
  await writeTable(table, fitted(rows, values, table, context), mode, context, { partition });
}
