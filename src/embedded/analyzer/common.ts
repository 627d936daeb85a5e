/** Helpers that the expression and operator modules share. */

import { SparkError } from "../../plan/errors.js";
import type { Expression, SortOrder } from "../../plan/expression.js";
import { BOOLEAN, sqlString } from "../../plan/types.js";
import { asPredicate } from "../functions/operators/logic.js";
import { nextId } from "../ir/build.js";
import type { Order, Typed } from "../ir/typed.js";
import { contains, isVolatile } from "../ir/walk.js";
import type { Settings } from "../settings.js";
import { expressionOf } from "../sql-text.js";
import { cast } from "../types/cast.js";
import { inTurn, resolve, type Scope } from "./context.js";
import { expandStar } from "./star.js";

/** The expression that SQL text from `expr()` stands for; any other expression as it is. */
export function parsed(expression: Expression, settings: Settings): Expression {
  return expression.kind === "text" ? expressionOf(expression.text, settings) : expression;
}

/** Names a computed value. It loses the watermark mark, and keeps its key if it is just one of the operands. */
export function finished(value: Typed, name: string, key: string): Typed {
  return { ...value, name, key: value.key ?? (isVolatile(value) ? `?${nextId()}` : key), eventTime: undefined };
}

/** The name that a struct field or a column made from this expression takes, if it has one of its own. */
export function labelOf(expression: Expression): string | undefined {
  if (expression.kind === "alias") return expression.names[0];
  if (expression.kind === "attribute") return expression.parts.at(-1);
  return undefined;
}

export interface Argument {
  readonly value: Typed;
  readonly label?: string;
}

/** One argument, or the many that a star stands for. */
export async function resolveArgument(written: Expression, scope: Scope): Promise<Argument[]> {
  const expression = parsed(written, scope.context.settings);
  if (expression.kind === "star" || expression.kind === "columnRegex") {
    return expandStar(expression, scope).map(({ name, value }) => ({
      label: name,
      value: value.kind === "column" ? { ...value, name } : value,
    }));
  }
  const key = expression.kind === "extract" && expression.key.kind === "literal" ? expression.key.value : undefined;
  return [{ value: await resolve(expression, scope), label: typeof key === "string" ? key : labelOf(expression) }];
}

export async function resolveValues(expressions: readonly Expression[], scope: Scope): Promise<Typed[]> {
  return (await inTurn(expressions, (expression) => resolveArgument(expression, scope))).flat().map(({ value }) => value);
}

export function resolveOrders(orders: readonly SortOrder[], scope: Scope): Promise<Order[]> {
  return inTurn(orders, async ({ child, ascending, nullsFirst }) => ({
    value: await resolve(child, scope),
    ascending,
    nullsFirst,
  }));
}

export function hasAggregate(value: Typed): boolean {
  return contains(value, (node) => node.kind === "aggregate" && !node.over);
}

export function hasWindow(value: Typed): boolean {
  return contains(value, (node) => node.kind === "aggregate" && node.over !== undefined);
}

/** A condition, which must be boolean or an untyped null. */
export function asCondition(value: Typed, errorClass: string, settings: Settings): Typed {
  if (value.type.kind === "boolean" || value.type.kind === "null") return asPredicate(cast(value, BOOLEAN, settings));
  throw new SparkError(errorClass, `The condition "${value.name}" is ${sqlString(value.type)}, not BOOLEAN.`);
}
