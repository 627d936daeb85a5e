/** Gives an expression its columns, its type and Spark's name for it. */

import { SparkError } from "../../plan/errors.js";
import { type Attribute, type Cast, callOf, type Expression, type Parameter } from "../../plan/expression.js";
import { literalName } from "../../plan/text.js";
import { sqlString } from "../../plan/types.js";
import { constant } from "../ir/build.js";
import { joinKey, keyOf } from "../ir/key.js";
import type { Typed } from "../ir/typed.js";
import { cast } from "../types/cast.js";
import { isNested } from "../types/cast-rules.js";
import { resolveCall } from "./call.js";
import { finished, parsed } from "./common.js";
import type { Scope } from "./context.js";
import { extract, updateField } from "./extract.js";
import { findLocal, findOuter, missingColumn } from "./names.js";
import { resolveOver } from "./over.js";
import { resolveSubquery } from "./subquery.js";
import { resolveUdf } from "./udf.js";

/** Functions that SQL may call without parentheses, unless a column has the name. */
const BARE_FUNCTIONS = new Map([
  ["current_date", "current_date"],
  ["current_timestamp", "current_timestamp"],
  ["current_time", "current_time"],
  ["current_user", "current_user"],
  ["session_user", "current_user"],
  ["user", "current_user"],
  ["grouping__id", "grouping_id"],
]);

async function resolveAttribute(attribute: Attribute, scope: Scope): Promise<Typed> {
  const local = findLocal(attribute, scope);
  if (local) return local;
  const bare = attribute.parts.length === 1 && BARE_FUNCTIONS.get(attribute.parts[0].toLowerCase());
  const found = findOuter(attribute, scope) ?? (bare && (await resolveCall(callOf(bare), scope)));
  if (!found) throw missingColumn(attribute, scope);
  return found;
}

async function resolveCast({ child, type, isTry }: Cast, scope: Scope): Promise<Typed> {
  const value = await resolveExpression(child, scope);
  const result = cast(value, type, scope.context.settings, isTry ? "try" : undefined);
  const name = `${isTry ? "TRY_CAST" : "CAST"}(${value.name} AS ${sqlString(type)})`;
  // Spark prints no cast to a nested type.
  return finished(result, isNested(type) ? value.name : name, joinKey(isTry, sqlString(type), keyOf(value)));
}

function boundParameter({ key }: Parameter, { context: { parameters } }: Scope): Expression {
  const fits = parameters && Array.isArray(parameters) === (typeof key === "number") && Object.hasOwn(parameters, key);
  if (fits) return (parameters as Record<string | number, Expression>)[key];
  const [what, how] = typeof key === "number" ? [`number ${key + 1}`, "[…]"] : [`:${key}`, `{ ${key}: … }`];
  throw new SparkError("UNBOUND_SQL_PARAMETER", `The parameter ${what} has no value. Pass it as in spark.sql(text, ${how}).`);
}

/** The expression read over the input's columns, if that makes it one of the scope's hidden keys. */
async function asHiddenKey(expression: Expression, { hiddenKeys, ...scope }: Scope): Promise<Typed | undefined> {
  try {
    const value = await resolveExpression(expression, { ...scope, levels: scope.aggregateLevels ?? scope.levels });
    return hiddenKeys?.has(keyOf(value)) ? value : undefined;
  } catch (error) {
    if (error instanceof SparkError) return undefined;
    throw error;
  }
}

export async function resolveExpression(expression: Expression, scope: Scope): Promise<Typed> {
  const { settings } = scope.context;
  const key = scope.hiddenKeys && scope.lambdaDepth === 0 && (await asHiddenKey(expression, scope));
  if (key) return key;
  switch (expression.kind) {
    case "literal":
      return {
        ...constant(expression.value, expression.type),
        name: literalName(expression.value, expression.type, settings.timeZone),
      };
    case "attribute":
      return resolveAttribute(expression, scope);
    case "call":
      return resolveCall(expression, scope);
    case "udf":
      return resolveUdf(expression.udf, expression.args, scope);
    case "alias": {
      const value = await resolveExpression(expression.child, scope);
      return { ...value, name: `${value.name} AS ${expression.names[0]}`, key: keyOf(value) };
    }
    case "cast":
      return resolveCast(expression, scope);
    case "over":
      return resolveOver(expression, scope);
    case "extract":
      return extract(await resolveExpression(expression.child, scope), await resolveExpression(expression.key, scope), settings);
    case "updateField": {
      const struct = await resolveExpression(expression.struct, scope);
      return updateField(
        struct,
        expression.path,
        expression.value && (await resolveExpression(expression.value, scope)),
        settings,
      );
    }
    case "subquery":
      return resolveSubquery(expression, scope);
    case "parameter":
      return resolveExpression(boundParameter(expression, scope), scope);
    case "text":
      return resolveExpression(parsed(expression, settings), scope);
    case "star":
    case "columnRegex":
      throw new SparkError(
        "INVALID_USAGE_OF_STAR_OR_REGEX",
        "* can only stand in a select list or among a function's arguments.",
      );
    case "lambda":
      throw new SparkError(
        "INVALID_LAMBDA_FUNCTION_CALL.NON_HIGHER_ORDER_FUNCTION",
        "Only a higher-order function, such as transform or filter, takes a lambda, and only in its own place.",
      );
    case "sortOrder":
      throw new SparkError("UNSUPPORTED_EXPR_FOR_OPERATOR", "asc() and desc() can only be used in orderBy().");
    case "namedArgument":
      throw new SparkError(
        "NAMED_PARAMETERS_NOT_SUPPORTED",
        `This function takes no named argument such as \`${expression.name}\`. Pass it by position.`,
      );
  }
}
