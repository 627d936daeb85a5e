import { SparkError } from "../../plan/errors.js";
import { aliasOf, attributeOf, callOf, type Expression } from "../../plan/expression.js";
import type { Aggregate, Grouping, Plan } from "../../plan/plan.js";
import { isNumeric } from "../../plan/types.js";
import { entries, isKeywords, keyword, type Many, text, texts, wrongArgument } from "../arguments.js";
import type { Column } from "../column.js";
import {
  type ColumnOrLiteral,
  type ColumnOrName,
  columnExpression,
  named,
  strictExpression,
  valueExpression,
} from "../expressions.js";
import type { SessionCore } from "../session/core.js";
import { deferredPlan } from "../session/engine.js";
import type { DataFrame } from "./dataframe.js";
import { COUNT_ROWS, project } from "./plans.js";

/** Aggregate columns, or an object from column names to function names such as `{ temp: "max" }`. */
export type Aggregates = Many<Column> | [Readonly<Record<string, string>> | ReadonlyMap<string, string>];

const FUNCTION_NAMES = new Map(Object.entries({ average: "avg", mean: "avg", std: "stddev", size: "count" }));

function aggregatesOf(args: Aggregates): Expression[] {
  const isByName = args.length === 1 && (isKeywords(args[0]) || args[0] instanceof Map);
  if (!isByName) return args.flat().map((arg) => strictExpression(arg, "An argument of agg"));
  return entries(args[0] as Record<string, string>, "agg").map(([column, fn]) => {
    const given = text(fn, `The function for ${column}`).toLowerCase();
    const name = FUNCTION_NAMES.get(given) ?? given;
    return name === "count" && column === "*" ? COUNT_ROWS : callOf(name, named(column));
  });
}

/** Rows in groups, from `groupBy`, `rollup`, `cube` or `groupingSets`, waiting for their aggregates. */
export class RelationalGroupedDataset {
  readonly #core: SessionCore;
  readonly #input: Plan;
  readonly #groupBy: readonly Grouping[];
  readonly #pivot: Aggregate["pivot"];

  /** @internal */
  constructor(core: SessionCore, input: Plan, groupBy: readonly Grouping[], pivot?: Aggregate["pivot"]) {
    this.#core = core;
    this.#input = input;
    this.#groupBy = groupBy;
    this.#pivot = pivot;
  }

  /** One row for each group: its keys, then these aggregates. */
  agg(...exprs: Aggregates): DataFrame {
    const items = aggregatesOf(exprs);
    if (items.length === 0) throw wrongArgument("The arguments of agg", 'at least one aggregate, such as F.sum("a")', exprs);
    return this.#core.frame(this.#plan(items));
  }

  /** The number of rows in each group, as the column `count`. */
  count(): DataFrame {
    return this.#core.frame(this.#plan([aliasOf(COUNT_ROWS, "count")]));
  }

  /** The sum of these numeric columns, or of all of them. */
  sum(...cols: Many<string>): DataFrame {
    return this.#numeric("sum", cols);
  }

  /** The mean of these numeric columns, or of all of them. */
  avg(...cols: Many<string>): DataFrame {
    return this.#numeric("avg", cols);
  }

  /** The same as `avg`. */
  mean(...cols: Many<string>): DataFrame {
    return this.avg(...cols);
  }

  /** The least value of these numeric columns, or of all of them. */
  min(...cols: Many<string>): DataFrame {
    return this.#numeric("min", cols);
  }

  /** The greatest value of these numeric columns, or of all of them. */
  max(...cols: Many<string>): DataFrame {
    return this.#numeric("max", cols);
  }

  /** Makes a column of aggregates for each value of `pivotCol`. Listing the values saves a pass over the data. */
  pivot(
    pivotCol: ColumnOrName,
    values?: readonly ColumnOrLiteral[] | { readonly values?: readonly ColumnOrLiteral[] },
  ): RelationalGroupedDataset {
    const listed = keyword<readonly ColumnOrLiteral[]>("pivot", "values", values);
    if (this.#pivot) throw new SparkError("REPEATED_CLAUSE", "pivot() can be used only once after groupBy().");
    if (this.#groupBy.some((grouping) => grouping.kind !== "key")) {
      throw new SparkError("UNSUPPORTED_FEATURE.PIVOT_AFTER_GROUP_BY", "pivot() must follow groupBy(), not rollup() or cube().");
    }
    if (listed && !Array.isArray(listed)) throw wrongArgument("The values of pivot", "an array", listed);
    const pivot = { column: columnExpression(pivotCol), values: listed?.map((value) => valueExpression(value)) };
    return new RelationalGroupedDataset(this.#core, this.#input, this.#groupBy, pivot);
  }

  #plan(items: readonly Expression[]): Plan {
    return { kind: "aggregate", input: this.#input, groupBy: this.#groupBy, items, keysFirst: true, pivot: this.#pivot };
  }

  #numeric(fn: string, cols: Many<string>): DataFrame {
    const asked = texts(cols, `A column of ${fn}`).map((name) => named(name));
    const plan = deferredPlan(this.#input, async (engine) => {
      const fields = await engine.fields(asked.length > 0 ? project(this.#input, asked) : this.#input);
      const other = fields.find((field) => !isNumeric(field.type));
      if (asked.length > 0 && other) {
        throw new SparkError(
          "MILLRACE_INVALID_ARGUMENT",
          `"${other.name}" is not a numeric column. Use agg(F.${fn}("${other.name}")).`,
        );
      }
      const numeric = fields.filter((field) => isNumeric(field.type)).map((field) => attributeOf(field.name));
      return this.#plan((asked.length > 0 ? asked : numeric).map((column) => callOf(fn, column)));
    });
    return this.#core.frame(plan);
  }
}
