import { SparkError } from "../../plan/errors.js";
import type { Expression } from "../../plan/expression.js";
import type { Unpivot } from "../../plan/plan.js";
import { arrayOf, BOOLEAN, STRING, sqlString } from "../../plan/types.js";
import { constant, list, makeStruct, sql, structField } from "../ir/build.js";
import { filter } from "../ir/walk.js";
import { cast } from "../types/cast.js";
import { commonType } from "../types/coercion.js";
import { type Context, inTurn, scopeOver, type Table } from "./context.js";
import { generate, generation, resolveSelectList } from "./select-list.js";
import { columnFor, type Output, passing, projected, unusedBy } from "./tables.js";

export async function analyzeUnpivot(plan: Unpivot, input: Table, context: Context): Promise<Table> {
  const { settings } = context;
  const scope = scopeOver(input, context);
  const outputsOf = async (items: readonly Expression[]): Promise<readonly Output[]> =>
    (await resolveSelectList(items, scope, false)).outputs;
  const statedIds = plan.ids && (await outputsOf(plan.ids));
  const stated =
    plan.values && (await inTurn(plan.values, async ({ columns, label }) => ({ label, columns: await outputsOf(columns) })));
  const groups = stated ?? unusedBy(input, statedIds ?? []).map((column) => ({ label: undefined, columns: [column] }));
  const valueColumns = groups.flatMap(({ columns }) => columns);
  const ids = statedIds ?? unusedBy(input, valueColumns);
  if (groups.length === 0) throw new SparkError("UNPIVOT_REQUIRES_VALUE_COLUMNS", "UNPIVOT needs at least one value column.");
  if (groups.some(({ columns }) => columns.length !== plan.valueNames.length)) {
    throw new SparkError(
      "UNPIVOT_VALUE_SIZE_MISMATCH",
      `Each UNPIVOT entry needs ${plan.valueNames.length} columns, one for each value name.`,
    );
  }
  const types = plan.valueNames.map((_, i) => {
    const own = groups.map(({ columns }) => columns[i].value.type);
    const type = commonType(own, settings, { promoteStrings: false });
    if (type) return type;
    throw new SparkError(
      "UNPIVOT_VALUE_DATA_TYPE_MISMATCH",
      `The value columns have no common type: ${own.map(sqlString).join(", ")}. Cast them.`,
    );
  });
  const entries = groups.map(({ label, columns }) =>
    makeStruct([
      { name: plan.variableName, value: constant(label ?? columns.map(({ name }) => name).join("_"), STRING) },
      ...columns.map(({ value }, i) => ({
        name: plan.valueNames[i],
        value: { ...cast(value, types[i], settings), nullable: true },
      })),
    ]),
  );
  const array = sql(arrayOf(entries[0].type, false))`[${list(entries)}]`;
  const names = [plan.variableName, ...plan.valueNames];
  const step = generation(
    { array, columns: (entry) => names.map((name, i) => ({ name, value: structField(entry, i) })) },
    undefined,
  );
  const added = step.columns.map(({ field }) => columnFor(field));
  const rows = generate(scope.stage.relation, step);
  const hasValue = added.slice(1).map(({ value }) => sql(BOOLEAN)`${value} IS NOT NULL`);
  const kept = plan.dropNulls ? filter(rows, sql(BOOLEAN)`${list(hasValue, " OR ")}`) : rows;
  return { ...projected(input, [...ids, ...added.map(passing)], kept), hidden: undefined, dropped: undefined };
}
