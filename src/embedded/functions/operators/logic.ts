/** `AND`, `OR` and `NOT`. Spark skips the right side when the left decides, and DuckDB does not. */

import { BOOLEAN, sameType } from "../../../plan/types.js";
import { balance } from "../../../sql/limits.js";
import { fragment, list, raw, sql } from "../../ir/build.js";
import type { Template, Typed } from "../../ir/typed.js";
import { columnIdsOf, contains, hasSubquery, isVolatile } from "../../ir/walk.js";
import { cast } from "../../types/cast.js";
import { commonType } from "../../types/coercion.js";
import type { FunctionCall, FunctionDefinition } from "../definition.js";
import { differentOperands, infix, wrongType } from "./operands.js";

const CONNECTIVES = ["AND", "OR"] as const;

type Connective = (typeof CONNECTIVES)[number];

/** SQL that can fail: an error of ours, a map with a null or repeated key, and arithmetic that overflows. */
const CAN_FAIL = /error\(|\bmap\(|abs\(|[-+*]|\/\//;

/** Whether evaluating `value` on a row that Spark would skip could fail the query. It errs towards yes. */
export function mayRaise(value: Typed): boolean {
  return contains(
    value,
    (node) => node.kind === "script" || (node.kind === "template" && node.parts.some((part) => CAN_FAIL.test(part))),
  );
}

function eager(connective: Connective, left: Typed, right: Typed): Typed {
  return sql(BOOLEAN)`${left} ${raw(connective)} ${right}`;
}

/** The lazy forms, known by their `parts`, which copies of a node share. */
const lazyForms = new WeakMap<readonly string[], Connective>();

function lazy(connective: Connective, left: Typed, right: Typed): Typed {
  const decisive = raw(connective === "AND" ? "false" : "true");
  const form = sql(BOOLEAN)`CASE WHEN ${left} = ${decisive} THEN ${decisive} ELSE ${left} ${raw(connective)} ${right} END`;
  lazyForms.set(form.parts, connective);
  return form;
}

function connectiveOf({ parts }: Template): Connective | undefined {
  return lazyForms.get(parts) ?? CONNECTIVES.find((connective) => parts.join() === `, ${connective} ,`);
}

/** The terms that `connective` joins, in the order they were written. */
export function termsOf(condition: Typed, connective: Connective): Typed[] {
  if (condition.kind !== "template" || connectiveOf(condition) !== connective) return [condition];
  return condition.args.flatMap((arg) => termsOf(arg, connective));
}

export function isEquality(term: Typed): term is Template {
  return term.kind === "template" && term.parts.join() === ", = ,";
}

/** A term such as a cast of text or a division, which users guard with the terms before it. A join's key is left bare. */
function needsGuard(term: Typed): boolean {
  const isKey = isEquality(term) && term.args.every((side) => columnIdsOf(side).size > 0);
  return (
    !isKey &&
    contains(term, (node) => node.kind === "script" || (node.kind === "template" && node.parts.join().includes("error(")))
  );
}

/**
 * A condition for which null is as good as false, with its terms laid bare for pushdown and hash joins. DuckDB reorders
 * bare terms, so those that need a guard go into one `CASE`, behind a copy of the terms before them.
 */
export function asPredicate(condition: Typed): Typed {
  const connective = termsOf(condition, "AND").length > 1 ? "AND" : "OR";
  const terms = termsOf(condition, connective);
  if (terms.length === 1) return condition;
  const predicates = terms.map(asPredicate);
  const last = predicates.findLastIndex((term, i) => i > 0 && needsGuard(term));
  const ordered = predicates.slice(0, last + 1);
  const bare = predicates.filter((term, i) => i > last || (connective === "AND" && !needsGuard(term) && !isVolatile(term)));
  const exits = ordered
    .slice(0, -1)
    .map((term) => (connective === "AND" ? fragment`WHEN ${term} IS NOT TRUE THEN false` : fragment`WHEN ${term} THEN true`));
  const guarded = last < 0 ? [] : [sql(BOOLEAN)`CASE ${list(exits, " ")} ELSE ${ordered[last]} END`];
  const joined = balance([...bare, ...guarded], (left, right) => eager(connective, left, right));
  return { ...joined, name: condition.name, key: condition.key };
}

export function allOf(terms: readonly Typed[]): Typed {
  return balance(terms, (left, right) => eager("AND", left, right));
}

export function connect(connective: Connective, left: Typed, right: Typed): Typed {
  return (mayRaise(right) ? lazy : eager)(connective, left, right);
}

/**
 * `NOT value`. Where a null leaves the answer open, `IN` and `NOT IN` of a subquery are both false, so the negation moves down
 * to them, as it does in Spark.
 */
export function negation(value: Typed): Typed {
  if (value.kind === "subquery" && (value.form === "in" || value.form === "notIn"))
    return { ...value, form: value.form === "in" ? "notIn" : "in", key: undefined };
  if (value.kind !== "template" || !hasSubquery(value)) return sql(BOOLEAN)`NOT ${value}`;
  // A subquery that is offered the aggregates of the query around it stands first in a SELECT of its own.
  if (value.parts[0] === "SELECT ") return { ...value, args: value.args.with(0, negation(value.args[0])), key: undefined };
  const connective = connectiveOf(value);
  if (!connective) return sql(BOOLEAN)`NOT ${value}`;
  return value.args.map(negation).reduce((left, right) => connect(connective === "AND" ? "OR" : "AND", left, right));
}

function booleanOperands(call: FunctionCall): Typed[] {
  const { args, settings } = call;
  const type = commonType(
    args.map((arg) => arg.type),
    settings,
    { promoteStrings: settings.ansi },
  );
  if (!type) throw differentOperands(call);
  if (type.kind !== "null" && !sameType(type, BOOLEAN)) throw wrongType(call, "BOOLEAN", type);
  return args.map((arg) => cast(arg, BOOLEAN, settings));
}

export const logicDefinitions: FunctionDefinition[] = [
  ...CONNECTIVES.map(
    (connective): FunctionDefinition => ({
      name: connective.toLowerCase(),
      params: ["any", "any"],
      display: infix(connective),
      resolve(call) {
        const [left, right] = booleanOperands(call);
        return connect(connective, left, right);
      },
    }),
  ),
  {
    name: "not",
    aliases: ["!"],
    params: [BOOLEAN],
    display: ([value]) => `(NOT ${value})`,
    resolve: ({ args: [value] }) => negation(value),
  },
];
