/** `AND`, `OR` and `NOT`. Spark skips the right side when the left decides; DuckDB does so only in a condition. */
import { BOOLEAN, sameType } from "../../../plan/types.js";
import { raw, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { contains } from "../../ir/walk.js";
import { cast } from "../../types/cast.js";
import { commonType } from "../../types/coercion.js";
import type { FunctionCall, FunctionDefinition } from "../definition.js";
import { differentTypes, infix, wrongType } from "./operands.js";

type Connective = "AND" | "OR";

/** Whether evaluating `value` on a row that Spark would skip could fail the query. It errs towards yes. */
export function mayRaise(value: Typed): boolean {
  return contains(
    value,
    (node) =>
      node.kind === "script" || (node.kind === "template" && node.parts.some((part) => /error\(|abs\(|[-+*]|\/\//.test(part))),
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

/** A condition that only selects rows, with its `AND`s and `OR`s laid bare for pushdown and hash joins. */
export function asPredicate(condition: Typed): Typed {
  if (condition.kind !== "template") return condition;
  const connective =
    lazyForms.get(condition.parts) ?? (["AND", "OR"] as const).find((word) => condition.parts.join() === `, ${word} ,`);
  if (!connective) return condition;
  const [left, right = left] = condition.args.map(asPredicate);
  return { ...eager(connective, left, right), name: condition.name, key: condition.key };
}

export function connect(connective: Connective, left: Typed, right: Typed): Typed {
  return (mayRaise(right) ? lazy : eager)(connective, left, right);
}

function booleanOperands(call: FunctionCall): Typed[] {
  const { args, settings } = call;
  const type = commonType(
    args.map((arg) => arg.type),
    settings,
    { promoteStrings: settings.ansi },
  );
  if (!type) throw differentTypes(call);
  if (type.kind !== "null" && !sameType(type, BOOLEAN)) throw wrongType(call, "BOOLEAN", type);
  return args.map((arg) => cast(arg, BOOLEAN, settings));
}

export const logicDefinitions: FunctionDefinition[] = [
  ...(["AND", "OR"] as const).map(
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
    resolve: ({ args: [value] }) => sql(BOOLEAN)`NOT ${value}`,
  },
];
