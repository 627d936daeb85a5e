/** Expressions that are native for common rows and TypeScript for the rest. */
import { fragment, list, makeStruct, sql, structField, variable } from "../ir/build.js";
import type { Script, Typed } from "../ir/typed.js";
import { contains, isVolatile } from "../ir/walk.js";

/** Past this many operators, repeating an operand costs more than binding it to a name. */
const LARGEST_REPEATED = 60;

const sizes = new WeakMap<Typed, number>();

/** How many operators an expression has once it is written out. */
function writtenSize(value: Typed): number {
  if (value.kind !== "template" && value.kind !== "script") return 0;
  let size = sizes.get(value);
  if (size === undefined) {
    const operands = value.kind === "template" ? value.slots.map((slot) => value.args[slot]) : value.args;
    size = operands.reduce((sum, operand) => sum + writtenSize(operand), 1);
    sizes.set(value, size);
  }
  return size;
}

/**
 * Builds an expression that reads `operands` at several depths. The compiler evaluates an operand once only within one
 * template, so a volatile or large one is bound here.
 */
export function sharing(operands: readonly Typed[], build: (...operands: Typed[]) => Typed): Typed {
  const isCostly = (operand: Typed): boolean => isVolatile(operand) || writtenSize(operand) > LARGEST_REPEATED;
  if (!operands.some(isCostly)) return build(...operands);
  // DuckDB allows no subquery inside a lambda.
  const bound = operands.filter((operand) => isCostly(operand) || contains(operand, (node) => node.kind === "subquery"));
  const values = makeStruct(bound.map((value) => ({ name: "", value })));
  const holder = variable(values.type, false);
  const body = build(
    ...operands.map((operand) => (bound.includes(operand) ? structField(holder, bound.indexOf(operand)) : operand)),
  );
  return sql(body.type, { nullable: body.nullable })`list_transform([${values}], lambda ${holder}: ${body})[1]`;
}

/**
 * `fast` where it gives a value, and `exact` for the other rows. So `fast` need only be right when it is not null, and
 * TypeScript runs only for rare and for bad input. `fast` gets the script's arguments, and may have no form for them.
 */
export function withFallback(exact: Script, fast: (...args: Typed[]) => Typed | undefined): Typed {
  return sharing(exact.args, (...args) => {
    const [native, slow] = [fast(...args), { ...exact, args }];
    if (!native) return slow;
    const present = list(
      args.map((arg) => fragment`${arg} IS NOT NULL`),
      " AND ",
    );
    return sql(exact.type, { nullable: exact.nullable })`COALESCE(${native}, CASE WHEN ${present} THEN ${slow} END)`;
  });
}
