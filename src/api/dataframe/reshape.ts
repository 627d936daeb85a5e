/** Plans that turn columns into rows. */
import type { DatumRow } from "../../plan/datum.js";
import { SparkError, unsupported } from "../../plan/errors.js";
import { attributeOf, callOf } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import {
  childTypes,
  type DataType,
  fieldOf,
  isIntegral,
  STRING,
  type StructField,
  sameType,
  structOf,
} from "../../plan/types.js";
import { keywords, text } from "../arguments.js";
import { type ColumnOrName, columnExpression, columnExpressions, sortOrder } from "../expressions.js";
import { deferredPlan } from "../session/engine.js";
import { castTo, limit, project } from "./plans.js";

type Columns = ColumnOrName | readonly ColumnOrName[];

/** The arguments of `unpivot`, by name. */
export interface UnpivotOptions {
  /** The columns that stay as they are. */
  readonly ids?: Columns;
  /** The columns that become rows; all others by default. */
  readonly values?: Columns | null;
  /** The name of the column that takes their names. */
  readonly variableColumnName: string;
  /** The name of the column that takes their values. */
  readonly valueColumnName: string;
}

/** PySpark's four arguments, Scala's three, or from any of them on an object. */
export type UnpivotArguments =
  | readonly [ids: Columns, values: Columns | null, variableColumnName: string, valueColumnName: string]
  | readonly [ids: Columns, variableColumnName: string, valueColumnName: string]
  | readonly [...(Columns | null)[], UnpivotOptions];

export function unpivotPlan(input: Plan, args: readonly unknown[]): Plan {
  const lacksValues = args.length === 3 && typeof args[2] === "string";
  const names = ["ids", "values", "variableColumnName", "valueColumnName"] as const;
  const given = keywords<UnpivotOptions>("unpivot", names, lacksValues ? args.toSpliced(1, 0, null) : args);
  return {
    kind: "unpivot",
    input,
    ids: columnExpressions(given.ids ?? []),
    values: given.values ? columnExpressions(given.values).map((column) => ({ columns: [column] })) : undefined,
    variableName: text(given.variableColumnName, "variableColumnName"),
    valueNames: [text(given.valueColumnName, "valueColumnName")],
    dropNulls: false,
  };
}

const MAX_VALUES = "spark.sql.transposeMaxValues";
const DEFAULT_MAX_VALUES = 500;

/** Spark has a rule of its own for other mixes of types. */
function checkTransposable(index: DataType, values: readonly StructField[]): void {
  if (childTypes(index).length > 0) {
    throw new SparkError(
      "TRANSPOSE_INVALID_INDEX_COLUMN",
      "The index column of transpose cannot be an array, a map or a struct.",
    );
  }
  if (values.length === 0) throw unsupported("transpose of a single column", "Use groupBy().pivot(column).");
  const isPlainNumber = ({ type }: StructField): boolean => isIntegral(type) || type.kind === "double";
  if (values.every(isPlainNumber) || values.every(({ type }) => sameType(type, values[0].type))) return;
  throw unsupported("transpose of columns of different types", "Cast them to one type first.");
}

/** As in Spark, the rows are read once and held in memory. */
export function transposePlan(input: Plan, indexColumn: ColumnOrName | undefined): Plan {
  const asked = indexColumn === undefined ? undefined : columnExpression(indexColumn, "The index column");
  return deferredPlan(input, async (engine) => {
    const fields = await engine.fields(input);
    const index = asked ?? attributeOf(fields[0]?.name ?? "");
    const [indexField] = await engine.fields(project(input, [index]));
    const isSameName = await engine.nameMatcher();
    const values = fields.filter(({ name }) => !isSameName(name, indexField.name));
    checkTransposable(indexField.type, values);

    const most = Number((await engine.backend.getConf(MAX_VALUES)) ?? DEFAULT_MAX_VALUES);
    const kept: Plan = { kind: "filter", input, condition: callOf("isnotnull", index) };
    const sorted: Plan = { kind: "sort", input: kept, orders: [sortOrder(index, true)], global: true };
    const cells = callOf("array", ...values.map(({ name }) => attributeOf(name)));
    const result = await engine.run(limit(project(sorted, [castTo(index, STRING), cells]), most + 1));
    const rows = (await result.rows()) as readonly (readonly [heading: string, cells: DatumRow])[];
    if (rows.length > most) {
      throw new SparkError(
        "TRANSPOSE_EXCEED_ROW_LIMIT",
        `transpose takes at most ${most} rows. Filter them, or raise ${MAX_VALUES}.`,
      );
    }

    const [cellType] = childTypes(result.schema.fields[1].type);
    return {
      kind: "local",
      schema: structOf([fieldOf("key", STRING, false), ...rows.map(([heading]) => fieldOf(heading, cellType))]),
      rows: values.map(({ name }, i) => [name, ...rows.map((row) => row[1][i])]),
    };
  });
}
