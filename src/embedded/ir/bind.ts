/** Evaluates an operand once, however often it is read. DuckDB has no `let`, so a lambda over a list of one stands in. */
import { makeStruct, sql, structField, variable } from "./build.js";
import type { Typed } from "./typed.js";
import { hasSubquery, isVolatile, remembered } from "./walk.js";

/** Past this many operators, repeating an operand costs more than binding it to a name. */
const LARGEST_REPEATED = 60;

/** How many operators an expression has once it is written out. */
const writtenSize: (value: Typed) => number = remembered((value) => {
  if (value.kind !== "template" && value.kind !== "script") return 0;
  const operands = value.kind === "template" ? value.slots.map((slot) => value.args[slot]) : value.args;
  return operands.reduce((sum, operand) => sum + writtenSize(operand), 1);
});

/**
 * For a body that reads `value` several times or inside a lambda. DuckDB shares no work between the branches of a `CASE`,
 * and would compute a lambda's operand again for every element.
 */
export function once(value: Typed, body: (value: Typed) => Typed): Typed {
  if (value.kind !== "template" && value.kind !== "script") return body(value);
  const bound = variable(value.type, value.nullable);
  const result = body(bound);
  return sql(result.type, { nullable: result.nullable })`list_transform([${value}], lambda ${bound}: ${result})[1]`;
}

/** As `once`, for several values. `body` gets the function that gives what to read in place of each. */
export function allOnce(values: readonly Typed[], body: (standIn: (value: Typed) => Typed | undefined) => Typed): Typed {
  return once(makeStruct(values.map((value) => ({ name: "", value }))), (holder) =>
    body((value) => (values.includes(value) ? structField(holder, values.indexOf(value)) : undefined)),
  );
}

/**
 * Builds an expression that reads `operands` at several depths. The compiler evaluates an operand once only within one
 * template, so a volatile or large one is bound here.
 */
export function sharing(operands: readonly Typed[], build: (...operands: Typed[]) => Typed): Typed {
  const isCostly = (operand: Typed): boolean => isVolatile(operand) || writtenSize(operand) > LARGEST_REPEATED;
  if (!operands.some(isCostly)) return build(...operands);
  // DuckDB allows no subquery inside a lambda.
  const bound = operands.filter((operand) => isCostly(operand) || hasSubquery(operand));
  return allOnce(bound, (standIn) => build(...operands.map((operand) => standIn(operand) ?? operand)));
}
