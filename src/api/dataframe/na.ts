import { callOf, type Expression, literalOf } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { type DataType, INT, isFloating, isNumeric, NULL, type StructField } from "../../plan/types.js";
import { pairsOf } from "../../plan/values.js";
import { choice, entries, integer, isKeywords, keyword, keywords, texts, wrongArgument } from "../arguments.js";
import { named, valueExpression } from "../expressions.js";
import type { SessionCore } from "../session/core.js";
import { deferredPlan, type Engine } from "../session/engine.js";
import type { DataFrame } from "./dataframe.js";
import { addressable, castTo, mapColumns, pickFields, project } from "./plans.js";

/** A value that can fill a gap or be replaced. */
export type Scalar = string | number | bigint | boolean;
/** The columns to work on: names, or `{ subset: names }`. */
export type Subset = string | readonly string[] | { readonly subset?: string | readonly string[] };

/** Which rows `na.drop` drops. */
export interface DropOptions {
  /** Whether `any` missing value drops a row, the default, or only `all`. */
  readonly how?: "any" | "all";
  /** Keeps the rows with at least this many values, whatever `how` says. */
  readonly thresh?: number;
  /** The columns to look at; all by default. */
  readonly subset?: string | readonly string[];
}

/** PySpark's `(how, thresh, subset)`, Scala's `(how | minNonNulls, cols)` or `(cols)`, or one object. */
export type DropArguments = readonly ("any" | "all" | number | readonly string[] | DropOptions | null | undefined)[];
/** One value for every column of its kind, or values by column name. */
export type FillValue = Scalar | Readonly<Record<string, Scalar>>;
/** PySpark's `(to_replace, value, subset)` and `(mapping, subset)`, or Scala's `(cols, mapping)`. */
export type ReplaceArguments =
  | readonly [toReplace: Scalar | readonly Scalar[], value: Scalar | null | readonly (Scalar | null)[], subset?: Subset]
  | readonly [mapping: Replacements, subset?: Subset]
  | readonly [cols: string | readonly string[], mapping: Replacements];
/** New values by old value. Numbers and booleans need a `Map`, because an object's keys are text. */
export type Replacements = ReadonlyMap<Scalar, Scalar | null> | Readonly<Record<string, string | null>>;

type Family = "number" | "string" | "boolean";

function familyOf(value: unknown): Family {
  const family = typeof value === "bigint" ? "number" : typeof value;
  if (family === "number" || family === "string" || family === "boolean") return family;
  throw wrongArgument("The value", "a string, a number or a boolean", value);
}

function isOf(family: Family, type: DataType): boolean {
  return family === "number" ? isNumeric(type) : type.kind === family;
}

function isMapping(value: unknown): value is Replacements {
  return value instanceof Map || isKeywords(value);
}

function subsetOf(subset: unknown): string[] {
  return texts(keyword("na", "subset", subset) ?? "*", "A column of the subset");
}

function filled(column: Expression, type: DataType, value: Scalar): Expression {
  const present = isFloating(type) ? callOf("nanvl", column, castTo(literalOf(null, NULL), type)) : column;
  return callOf("coalesce", present, castTo(valueExpression(value), type));
}

function replacementsOf(args: readonly unknown[]): { pairs: (readonly [unknown, unknown])[]; subset: unknown } {
  const [first, second, third] = args;
  if (isMapping(first)) return { pairs: pairsOf(first) ?? [], subset: third ?? second };
  if (isMapping(second)) return { pairs: pairsOf(second) ?? [], subset: first };
  const olds = [first].flat();
  if (Array.isArray(second) && second.length !== olds.length)
    throw wrongArgument("The new values", `${olds.length} in number, as the old ones are`, second);
  return { pairs: olds.map((old, i) => [old, Array.isArray(second) ? second[i] : second]), subset: third };
}

/** Handles missing values: null, and in floating-point columns NaN. */
export class DataFrameNaFunctions {
  readonly #core: SessionCore;
  readonly #input: Plan;

  /** @internal */
  constructor(core: SessionCore, input: Plan) {
    this.#core = core;
    this.#input = input;
  }

  /** Drops rows with missing values: `drop()`, `drop("all")`, `drop(["a"])`, `drop({ thresh: 2 })`. */
  drop(...args: DropArguments): DataFrame {
    const loose = args.filter((arg) => arg !== undefined && arg !== null && !isKeywords(arg));
    const inOrder = [
      loose.find((arg) => typeof arg === "string"),
      loose.find((arg) => typeof arg === "number"),
      loose.find((arg) => typeof arg === "object"),
    ];
    const stray = loose.find((arg) => !inOrder.includes(arg));
    if (stray !== undefined) throw wrongArgument("An argument of na.drop", '"any", "all", a number or an array of names', stray);
    const given = keywords<DropOptions>("na.drop", ["how", "thresh", "subset"], [...inOrder, ...args.filter(isKeywords)]);
    const how = choice(given.how ?? "any", "how", ["any", "all"]);
    const thresh = given.thresh === undefined ? undefined : integer(given.thresh, "thresh");
    const subset =
      given.subset === undefined ? undefined : texts(given.subset, "A column of the subset").map((name) => named(name));
    return this.#deferred(async (fields, engine) => {
      const { plan, columns } = subset ? { plan: this.#input, columns: subset } : addressable(this.#input, fields);
      const checked = subset?.length ? await engine.fields(project(plan, subset)) : fields;
      const counts = columns.map((column, i) => {
        const present = callOf("isnotnull", column);
        return castTo(
          isFloating(checked[i].type) ? callOf("and", present, callOf("not", callOf("isnan", column))) : present,
          INT,
        );
      });
      const condition = callOf(">=", sumOf(counts), valueExpression(thresh ?? (how === "any" ? columns.length : 1)));
      const kept: Plan = { kind: "filter", input: plan, condition };
      return plan === this.#input ? kept : { kind: "toColumns", input: kept, names: fields.map((field) => field.name) };
    });
  }

  /** Fills missing values: with one value in the columns of its kind, or with `{ column: value }`. */
  fill(value: FillValue, subset?: Subset): DataFrame {
    const byName = typeof value === "object" && value !== null;
    const pairs = byName ? entries(value, "The values") : subsetOf(subset).map((name) => [name, value] as const);
    const families = pairs.map(([, filler]) => familyOf(filler));
    return this.#deferred(async (fields, engine) => {
      const fillers = new Map<StructField, Scalar>();
      for (const [i, [name, filler]] of pairs.entries()) {
        for (const field of await pickFields(engine, fields, [name]))
          if (byName || isOf(families[i], field.type)) fillers.set(field, filler);
      }
      return mapColumns(this.#input, fields, (column, field) =>
        fillers.has(field) ? filled(column, field.type, fillers.get(field) as Scalar) : undefined,
      );
    });
  }

  /** Replaces values in the columns of their kind: `replace("n/a", null)`, `replace([1, 2], [10, 20], "a")`. */
  replace(...args: ReplaceArguments): DataFrame {
    const { pairs, subset } = replacementsOf(args);
    const names = subsetOf(subset);
    const [family, other] = new Set(pairs.flatMap(([old, now]) => (now === null ? [old] : [old, now])).map(familyOf));
    if (other)
      throw wrongArgument(
        "The old and new values",
        "all strings, all numbers or all booleans (for numeric keys, use a Map)",
        pairs,
      );
    return this.#deferred(async (fields, engine) => {
      const chosen = await pickFields(engine, fields, names);
      return mapColumns(this.#input, fields, (column, field) => {
        if (!family || !chosen.includes(field) || !isOf(family, field.type)) return undefined;
        const cases = pairs.flatMap(([old, now]) => [
          callOf("=", column, valueExpression(old)),
          castTo(valueExpression(now), field.type),
        ]);
        return callOf("when", ...cases, column);
      });
    });
  }

  #deferred(build: (fields: readonly StructField[], engine: Engine) => Promise<Plan>): DataFrame {
    return this.#core.frame(deferredPlan(this.#input, async (engine) => build(await engine.fields(this.#input), engine)));
  }
}

/** Balanced, so that a wide table does not make a deep expression. */
function sumOf(terms: readonly Expression[]): Expression {
  if (terms.length < 2) return terms[0] ?? literalOf(0, INT);
  return callOf("+", sumOf(terms.slice(0, terms.length >> 1)), sumOf(terms.slice(terms.length >> 1)));
}
