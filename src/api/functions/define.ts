/** Makes the functions of `F` from one-line signatures. */
import { SparkError } from "../../plan/errors.js";
import { attributeOf, callOf, type Expression, literalOf } from "../../plan/expression.js";
import { DOUBLE } from "../../plan/types.js";
import { callback, isKeywords, keywords } from "../arguments.js";
import { Column } from "../column.js";
import { type ColumnOrLiteral, columnExpression, isColumn, optionsExpression, valueExpression } from "../expressions.js";
import { type DataTypeLike, planType } from "../types/data-types.js";
import { jsonValue } from "../types/type-text.js";

/** A column, or the name of one. */
export type Col = Column | string;
/** A column, the name of one, or a number. */
export type Num = Column | string | number | bigint;
/** A constant of this type, or a column. A string here is not a column's name. */
export type Val<T> = Column | T;
/** Any constant, or a column. A string here is not a column's name. */
export type Any = ColumnOrLiteral;

type Reader = (value: unknown, what: string) => Expression;

let lambdaCount = 0;

function lambdaExpression(value: unknown, what: string, leastParameters: number): Expression {
  const fn = callback(value, what) as (...args: Column[]) => unknown;
  const id = ++lambdaCount;
  const parameters = ["x", "y", "z"].slice(0, Math.max(fn.length, leastParameters)).map((name) => `${name}_${id}`);
  const body = fn(...parameters.map((name) => new Column(attributeOf(name))));
  return { kind: "lambda", parameters, body: valueExpression(body, `${what} returns a value that`) };
}

/** A share such as 1 is a double, though JavaScript writes it as a whole number. */
function sharesExpression(value: unknown, what: string): Expression {
  if (Array.isArray(value)) return callOf("array", ...value.map((share) => sharesExpression(share, what)));
  return typeof value === "number" ? literalOf(value, DOUBLE) : valueExpression(value, what);
}

/** How an argument is read, by the mark before its parameter's name. */
const READERS: Readonly<Record<string, Reader>> = {
  "": (value, what) =>
    typeof value === "string" || value === undefined ? columnExpression(value, what) : valueExpression(value, what),
  "'": valueExpression,
  "%": optionsExpression,
  "*": sharesExpression,
  "@": (value, what) =>
    valueExpression(
      typeof value === "string" || isColumn(value) ? value : JSON.stringify(jsonValue(planType(value as DataTypeLike))),
      what,
    ),
  ">": (value, what) => lambdaExpression(value, what, 1),
  ">>": (value, what) => lambdaExpression(value, what, 2),
  ">>>": (value, what) => lambdaExpression(value, what, 3),
};

interface Parameter {
  readonly name: string;
  readonly read: Reader;
  readonly isRest: boolean;
  readonly isOptional: boolean;
}

function parameterOf(text: string): Parameter {
  const [, mark, name, suffix] = /^(\W*)(\w+)(.*)$/.exec(text) ?? [];
  return { name, read: READERS[mark], isRest: suffix === "...", isOptional: suffix === "?" };
}

export interface Details {
  /** Constants for parameters that are left out. A function is called for each use. */
  readonly defaults?: Readonly<Record<string, unknown>>;
  /** Constants for parameters that are left out while a later one is given. */
  readonly fillers?: Readonly<Record<string, unknown>>;
  readonly distinct?: boolean;
  /** Spark takes the arguments in the opposite order. */
  readonly reversed?: boolean;
}

export function randomSeed(): number {
  return Math.floor(Math.random() * Number.MAX_SAFE_INTEGER);
}

function argumentsOf(
  name: string,
  parameters: readonly Parameter[],
  args: readonly unknown[],
  { defaults = {}, fillers = {} }: Details,
): Expression[] {
  const takesObject = parameters[args.length - 1]?.read === optionsExpression;
  const byName = !takesObject && isKeywords(args.at(-1)) && parameters.some((parameter) => parameter.isOptional);
  const named = keywords<Record<string, unknown>>(
    name,
    parameters.map((parameter) => parameter.name),
    byName ? args.slice(-1) : [],
  );
  const inOrder = byName ? args.slice(0, -1) : args;
  const given = parameters.map((parameter, i) => named[parameter.name] ?? inOrder[i]);
  const lastGiven = given.findLastIndex((value) => value !== undefined && value !== null);
  return parameters.flatMap((parameter, i) => {
    const what = `The argument ${parameter.name} of ${name}`;
    if (parameter.isRest)
      return inOrder
        .slice(i)
        .flat()
        .map((value) => parameter.read(value, what));
    const value = given[i];
    if (!parameter.isOptional || (value !== undefined && value !== null)) return [parameter.read(value, what)];
    const fallback = (i < lastGiven ? fillers[parameter.name] : undefined) ?? defaults[parameter.name];
    return fallback === undefined ? [] : [valueExpression(typeof fallback === "function" ? fallback() : fallback)];
  });
}

/** `names.map(F.sum)` also passes an index and the array. */
function isFromMap([item, index, array, ...more]: readonly unknown[]): boolean {
  return more.length === 0 && typeof index === "number" && Array.isArray(array) && array[index] === item;
}

/**
 * A call of Spark's function `name`. `signature` lists the parameters: a bare one takes a string as a column's name, and
 * `'` as a constant; `%` takes options, `*` shares, `@` a type, and `>` a lambda with at least as many parameters as there
 * are marks. `?` after a name makes it optional and `...` repeats it.
 */
export function define(name: string, signature = "", details: Details = {}): (...args: unknown[]) => Column {
  let parameters: Parameter[] | undefined;
  return (...args) => {
    parameters ??= signature.split(" ").filter(Boolean).map(parameterOf);
    const given = parameters.length === 1 && isFromMap(args) ? [args[0]] : args;
    if (given.length > parameters.length && !parameters.at(-1)?.isRest) {
      const names = parameters.map((parameter) => parameter.name).join(", ");
      throw new SparkError("WRONG_NUM_ARGS.WITHOUT_SUGGESTION", `${name}(${names}) was given ${args.length} arguments.`);
    }
    const values = argumentsOf(name, parameters, given, details);
    return new Column({
      kind: "call",
      name,
      args: details.reversed ? values.reverse() : values,
      ...(details.distinct && { distinct: true }),
    });
  };
}
