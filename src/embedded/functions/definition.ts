import { SparkError } from "../../plan/errors.js";
import type { Notice } from "../../plan/streaming.js";
import type { DataType } from "../../plan/types.js";
import type { BoundLambda } from "../ir/relation.js";
import type { Order, Typed } from "../ir/typed.js";
import type { Settings } from "../settings.js";

/** A family of types. An argument outside it is cast into it where Spark would: a string to a double for `numeric`. */
export type TypeClass =
  | "any"
  | "numeric"
  | "integral"
  | "decimal"
  | "anyTimestamp"
  | "yearMonthInterval"
  | "dayTimeInterval"
  | "array"
  | "map"
  | "struct"
  | "orderable";

/** What an argument may be. Of a list, the first that fits as it is wins, or else the first that it can be cast to. */
export type Accepted = DataType | TypeClass | readonly (DataType | TypeClass)[];

export type Parameter = Accepted | "lambda";

/** A call whose arguments have been counted, cast to the parameters' types and, where asked, folded. */
export interface FunctionCall {
  /** The name or alias that the user wrote, in lower case. */
  readonly name: string;
  /** A lambda's place holds a null constant; so does a parameter that named arguments skipped (see `skipped`). */
  readonly args: readonly Typed[];
  readonly skipped: ReadonlySet<number>;
  readonly settings: Settings;
  readonly currentDatabase: string;
  readonly distinct: boolean;
  readonly ignoreNulls: boolean | undefined;
  readonly withinGroup: readonly Order[];
  /** The `ORDER BY` of its `OVER` clause. */
  readonly windowOrder: readonly Order[];
  /** Whether it has a `FILTER` clause. */
  readonly filtered: boolean;
  /** Where an aggregate runs. Only on a stream are its states merged, so elsewhere it may choose a quicker one. */
  readonly use: "batch" | "window" | "stream";
  /** The name that a struct field or column made from this argument would get: an alias, a column's or a field's name. */
  label(index: number): string | undefined;
  /** How many parameters the lambda at `index` declares. */
  lambdaArity(index: number): number;
  /** Resolves the lambda at `index`, which must declare as many parameters as there are `types`. May be repeated. */
  lambda(index: number, types: readonly { readonly type: DataType; readonly nullable: boolean }[]): Promise<BoundLambda>;
  /** Warns the user. A script may call it later, while rows are processed. */
  notify(notice: Notice): void;
  /** Resolves another function on resolved arguments, for one that Spark defines through others. */
  invoke(name: string, ...args: Typed[]): Promise<Typed>;
}

interface Signature {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly params: readonly Parameter[];
  /** How many of `params` must be given; all by default. */
  readonly required?: number;
  /** Takes any number of further arguments. */
  readonly rest?: Parameter;
  /** For `name => value` arguments. */
  readonly parameterNames?: readonly string[];
  /** Positions that reach `resolve` as a `constant` whenever they depend on no row. */
  readonly fold?: readonly number[] | "all";
  /** The generated column name, from the arguments' names. By default `name(a, b)`, with the alias that was written. */
  display?(args: readonly string[], call: FunctionCall): string;
}

export interface ScalarDefinition extends Signature {
  readonly kind?: "scalar";
  resolve(call: FunctionCall): Typed | Promise<Typed>;
}

/** Its result is an expression around `aggregateState`s. The analyzer adds `DISTINCT`, `FILTER` and `OVER` to them. */
export interface AggregateDefinition extends Signature {
  /** A `window` function needs `OVER` with an order. */
  readonly kind: "aggregate" | "window";
  /** Clauses that it takes; the analyzer refuses the others. */
  readonly takes?: readonly ("ignoreNulls" | "withinGroup")[];
  /** For a window function that has a frame of its own: that frame as Spark prints it in column names. */
  frame?(call: FunctionCall): string;
  resolve(call: FunctionCall): Typed | Promise<Typed>;
}

/** One row for each element of `array`. */
export interface Generator {
  readonly array: Typed;
  /** Keeps a row of nulls for a null or empty array. */
  readonly outer?: boolean;
  columns(element: Typed, position: Typed): readonly { readonly name: string; readonly value: Typed }[];
}

export interface GeneratorDefinition extends Signature {
  readonly kind: "generator";
  resolve(call: FunctionCall): Generator | Promise<Generator>;
}

export type FunctionDefinition = ScalarDefinition | AggregateDefinition | GeneratorDefinition;

/** Spark's `DATATYPE_MISMATCH.<subClass>` for a call. */
export function typeMismatch(call: Pick<FunctionCall, "name" | "args">, subClass: string, reason: string): SparkError {
  const text = `${call.name}(${call.args.map((arg) => arg.name).join(", ")})`;
  return new SparkError(`DATATYPE_MISMATCH.${subClass}`, `Cannot resolve "${text}": ${reason}`);
}

/** The value of an argument that is listed in `fold` and that Spark requires to be constant. `T` is its datum's form. */
export function constantArgument<T>(call: FunctionCall, index: number): T | null {
  const arg = call.args[index];
  if (arg.kind === "constant") return arg.value as T | null;
  throw typeMismatch(
    call,
    "NON_FOLDABLE_INPUT",
    `argument ${index + 1} must be a constant, but "${arg.name}" depends on the row.`,
  );
}
