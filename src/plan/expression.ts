import type { Datum } from "./datum.js";
import type { Plan } from "./plan.js";
import type { DataType } from "./types.js";

/** An expression as the user wrote it: names are unresolved and types unknown. Close to Spark Connect's messages. */
export type Expression =
  | Literal
  | Attribute
  | Star
  | Call
  | UdfCall
  | Alias
  | Cast
  | SortOrder
  | WindowCall
  | Lambda
  | Extract
  | UpdateField
  | Subquery
  | Parameter
  | NamedArgument
  | ColumnRegex
  | ExpressionText;

export interface Literal {
  readonly kind: "literal";
  readonly type: DataType;
  readonly value: Datum;
}

/** A column, a struct field under one, or a lambda's variable. */
export interface Attribute {
  readonly kind: "attribute";
  readonly parts: readonly string[];
  /** Set by `df.col(name)`: the plan, somewhere under the current one, whose column is meant. Compared by identity. */
  readonly origin?: Plan;
}

export interface Star {
  readonly kind: "star";
  /** The `t` of `t.*`: a relation or a struct. */
  readonly target?: readonly string[];
  readonly except?: readonly (readonly string[])[];
  readonly origin?: Plan;
}

/**
 * A function or an operator, under the name that Spark's registry gives it: `+`, `negative`, `=`, `<=>`, `and`, `not`,
 * `in` (value, then the list), `isnull`, `like`, `between`, `when` (condition and value pairs, then an optional else).
 */
export interface Call {
  readonly kind: "call";
  /** In lower case. */
  readonly name: string;
  readonly args: readonly Expression[];
  readonly distinct?: boolean;
  readonly filter?: Expression;
  /** `IGNORE NULLS` is true and `RESPECT NULLS` false. */
  readonly ignoreNulls?: boolean;
  readonly withinGroup?: readonly SortOrder[];
}

/** A user's TypeScript function. It takes and returns the values of `collect()`. */
export interface UserFunction {
  readonly name: string;
  readonly fn: (...args: never[]) => unknown;
  readonly returnType: DataType;
  readonly deterministic: boolean;
}

export interface UdfCall {
  readonly kind: "udf";
  readonly udf: UserFunction;
  readonly args: readonly Expression[];
}

export interface Alias {
  readonly kind: "alias";
  readonly child: Expression;
  /** Several only for a generator's columns. */
  readonly names: readonly string[];
}

export interface Cast {
  readonly kind: "cast";
  readonly child: Expression;
  readonly type: DataType;
  readonly isTry?: boolean;
}

export interface SortOrder {
  readonly kind: "sortOrder";
  readonly child: Expression;
  readonly ascending: boolean;
  readonly nullsFirst: boolean;
}

export type FrameBound =
  | { readonly kind: "unboundedPreceding" | "currentRow" | "unboundedFollowing" }
  | { readonly kind: "preceding" | "following"; readonly offset: Expression };

export interface WindowFrame {
  readonly unit: "rows" | "range";
  readonly lower: FrameBound;
  readonly upper: FrameBound;
}

export interface WindowSpec {
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly SortOrder[];
  readonly frame?: WindowFrame;
}

/** `call OVER (…)`. The parser has already replaced window names by their definitions. */
export interface WindowCall {
  readonly kind: "over";
  readonly call: Expression;
  readonly spec: WindowSpec;
}

/** Its body refers to the parameters as attributes. */
export interface Lambda {
  readonly kind: "lambda";
  readonly parameters: readonly string[];
  readonly body: Expression;
}

/** `child[key]`, or `child.key` where `child` is no plain name: an array's element, a map's value or a struct's field. */
export interface Extract {
  readonly kind: "extract";
  readonly child: Expression;
  readonly key: Expression;
}

/** `withField`, or `dropFields` when there is no value. */
export interface UpdateField {
  readonly kind: "updateField";
  readonly struct: Expression;
  readonly path: readonly string[];
  readonly value?: Expression;
}

export interface Subquery {
  readonly kind: "subquery";
  readonly form: "scalar" | "exists" | "in";
  readonly plan: Plan;
  /** What stands to the left of `IN`; empty for the other forms. */
  readonly values: readonly Expression[];
}

/** `:name`, or the `?` at this position counted from 0. */
export interface Parameter {
  readonly kind: "parameter";
  readonly key: string | number;
}

/** `name => value` among a call's arguments. */
export interface NamedArgument {
  readonly kind: "namedArgument";
  readonly name: string;
  readonly value: Expression;
}

/** `df.colRegex`: every column whose name matches. */
export interface ColumnRegex {
  readonly kind: "columnRegex";
  readonly pattern: string;
}

/** SQL text from `expr` and `selectExpr`, which each back end parses for itself. It may end in an alias. */
export interface ExpressionText {
  readonly kind: "text";
  readonly text: string;
}

export function literalOf(value: Datum, type: DataType): Literal {
  return { kind: "literal", type, value };
}

export function attributeOf(...parts: string[]): Attribute {
  return { kind: "attribute", parts };
}

export function callOf(name: string, ...args: Expression[]): Call {
  return { kind: "call", name, args };
}

export function aliasOf(child: Expression, name: string): Alias {
  return { kind: "alias", child, names: [name] };
}
