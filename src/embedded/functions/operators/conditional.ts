/** `CASE` and the functions that choose among values. No branch is evaluated for a row that does not take it. */

import { BOOLEAN, DOUBLE, FLOAT, INT, NULL, STRING, sqlString } from "../../../plan/types.js";
import { sharing } from "../../ir/bind.js";
import { constant, fragment, list, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { cast } from "../../types/cast.js";
import { unify } from "../checks.js";
import { type FunctionCall, type FunctionDefinition, typeMismatch } from "../definition.js";
import { decodeBytes } from "../string/encoding.js";
import { compare } from "./comparison.js";
import { asPredicate, mayRaise } from "./logic.js";

const ZERO: Typed = { ...constant(0, INT), name: "0" };

function pairsOf<T>(items: readonly T[]): (readonly [T, T])[] {
  return items.flatMap((item, i) => (i % 2 === 1 ? [[items[i - 1], item] as const] : []));
}

function asTest(call: FunctionCall, condition: Typed): Typed {
  const { type, name } = condition;
  if (type.kind === "boolean" || (type.kind === "null" && call.name === "if"))
    return asPredicate(cast(condition, BOOLEAN, call.settings));
  throw typeMismatch(call, "UNEXPECTED_INPUT_TYPE", `the condition "${name}" must be BOOLEAN, but is ${sqlString(type)}.`);
}

/** `items` are conditions and values in turn, and perhaps a last value for the other rows. */
function caseWhen(call: FunctionCall, items: readonly Typed[]): Typed {
  const pairs = pairsOf(items);
  const tests = pairs.map(([condition]) => asTest(call, condition));
  const values = unify(call, [...pairs.map(([, value]) => value), items[2 * pairs.length] ?? constant(null, NULL)]).values;
  const branches = tests.map((test, i) => fragment`WHEN ${test} THEN ${values[i]}`);
  const nullable = values.some((value) => value.nullable);
  return sql(values[0].type, { nullable })`CASE ${list(branches, " ")} ELSE ${values[tests.length]} END`;
}

function coalesce(call: FunctionCall, given: readonly Typed[]): Typed {
  const values = unify(call, given).values;
  const result = sql(values[0].type, { nullable: values.every((value) => value.nullable) });
  if (!values.slice(1).some(mayRaise)) return result`COALESCE(${list(values)})`;
  // DuckDB computes ahead what two COALESCEs share, but never what lies in a CASE.
  const branches = values.slice(0, -1).map((value) => fragment`WHEN ${value} IS NOT NULL THEN ${value}`);
  return result`CASE ${list(branches, " ")} ELSE ${values[values.length - 1]} END`;
}

function nullIf(call: FunctionCall, unwanted: Typed): Typed {
  return sharing([call.args[0], unwanted], (value, other) => {
    const equal = compare(call, "=", value, other);
    return sql(value.type, { nullable: true })`CASE WHEN ${equal} THEN NULL ELSE ${value} END`;
  });
}

function decode(call: FunctionCall): Typed | Promise<Typed> {
  const [subject, ...rest] = call.args;
  if (rest.length === 1) return decodeBytes(call);
  const isSearch = (i: number): boolean => i % 2 === 0 && i < rest.length - 1;
  const items = rest.map((item, i) => (isSearch(i) ? compare(call, "<=>", subject, item) : item));
  // Spark's default is a null string.
  return caseWhen(call, rest.length % 2 === 0 ? [...items, constant(null, STRING)] : items);
}

export const conditionalDefinitions: FunctionDefinition[] = [
  {
    name: "when",
    params: ["any", "any"],
    rest: "any",
    display(args) {
      const branches = pairsOf(args).map(([condition, value]) => `WHEN ${condition} THEN ${value}`);
      return `CASE ${branches.join(" ")}${args.length % 2 === 1 ? ` ELSE ${args.at(-1)}` : ""} END`;
    },
    resolve: (call) => caseWhen(call, call.args),
  },
  {
    name: "if",
    params: ["any", "any", "any"],
    display: (args) => `(IF(${args.join(", ")}))`,
    resolve: (call) => caseWhen(call, call.args),
  },
  { name: "coalesce", params: ["any"], rest: "any", resolve: (call) => coalesce(call, call.args) },
  { name: "nvl", aliases: ["ifnull"], params: ["any", "any"], resolve: (call) => coalesce(call, call.args) },
  { name: "zeroifnull", params: ["any"], resolve: (call) => coalesce(call, [call.args[0], ZERO]) },
  {
    name: "nvl2",
    params: ["any", "any", "any"],
    resolve: (call) => caseWhen(call, call.args.with(0, sql(BOOLEAN)`${call.args[0]} IS NOT NULL`)),
  },
  { name: "nullif", params: ["any", "any"], resolve: (call) => nullIf(call, call.args[1]) },
  { name: "nullifzero", params: ["any"], resolve: (call) => nullIf(call, ZERO) },
  {
    name: "nanvl",
    params: [
      [DOUBLE, FLOAT],
      [DOUBLE, FLOAT],
    ],
    resolve(call) {
      const [value, substitute] = unify(call, call.args).values;
      return sql(value.type)`CASE WHEN isnan(${value}) THEN ${substitute} ELSE ${value} END`;
    },
  },
  { name: "decode", params: ["any", "any"], rest: "any", resolve: decode },
];
