/** Fits a call's arguments to a function's parameters. */
import { SparkError } from "../../plan/errors.js";
import type { Call, Expression, Lambda } from "../../plan/expression.js";
import { INT, NULL, sqlString } from "../../plan/types.js";
import { type Accepted, type FunctionDefinition, type Parameter, typeMismatch } from "../functions/definition.js";
import { constant } from "../ir/build.js";
import type { Typed } from "../ir/typed.js";
import { suggest } from "../suggest.js";
import { coerce } from "../types/coercion.js";
import { type Argument, parsed, resolveArgument } from "./common.js";
import { fold } from "./constants.js";
import { inTurn, type Scope } from "./context.js";

export interface Given extends Argument {
  readonly lambda?: Lambda;
  /** Left out before a named argument. */
  readonly skipped?: boolean;
}

const PLACEHOLDER: Typed = { ...constant(null, NULL), name: "NULL" };

function parameterAt(definition: FunctionDefinition, index: number): Parameter | undefined {
  return definition.params[index] ?? definition.rest;
}

/** Moves named arguments to their positions. */
function byPosition({ name, args }: Call, { parameterNames, required }: FunctionDefinition): (Expression | undefined)[] {
  if (!parameterNames) return [...args];
  const placed: (Expression | undefined)[] = [];
  for (const [i, arg] of args.entries()) {
    if (arg.kind !== "namedArgument") {
      if (args[i - 1]?.kind === "namedArgument") {
        throw new SparkError("UNEXPECTED_POSITIONAL_ARGUMENT", `In \`${name}\`, put positional arguments before named ones.`);
      }
      placed.push(arg);
      continue;
    }
    const at = parameterNames.findIndex((parameter) => parameter.toLowerCase() === arg.name.toLowerCase());
    if (at < 0)
      throw new SparkError(
        "UNRECOGNIZED_PARAMETER_NAME",
        `\`${name}\` has no parameter \`${arg.name}\`.${suggest(arg.name, parameterNames)}`,
      );
    if (placed[at])
      throw new SparkError("DUPLICATE_ROUTINE_PARAMETER_ASSIGNMENT", `\`${name}\` was given \`${arg.name}\` twice.`);
    placed[at] = arg.value;
  }
  const missing = parameterNames.slice(0, required).find((_, i) => !placed[i]);
  if (missing && args.some((arg) => arg.kind === "namedArgument")) {
    throw new SparkError("REQUIRED_PARAMETER_NOT_FOUND", `\`${name}\` needs the argument \`${missing}\`.`);
  }
  return [...placed];
}

export async function resolveArguments(call: Call, definition: FunctionDefinition, scope: Scope): Promise<Given[]> {
  const given = await inTurn(byPosition(call, definition), async (written, i): Promise<Given[]> => {
    if (!written) return [{ value: PLACEHOLDER, skipped: true }];
    const expression = parsed(written, scope.context.settings);
    if (parameterAt(definition, i) === "lambda") {
      // Spark takes any expression there, as a lambda that ignores its parameters.
      const lambda: Lambda = expression.kind === "lambda" ? expression : { kind: "lambda", parameters: [], body: expression };
      return [{ value: PLACEHOLDER, lambda }];
    }
    const countsRows = call.name === "count" && call.args.length === 1 && !call.distinct && expression.kind === "star";
    if (!countsRows) return resolveArgument(expression, scope);
    if (!expression.target) return [{ value: { ...constant(1, INT), name: "1" } }];
    throw new SparkError(
      "INVALID_USAGE_OF_STAR_WITH_TABLE_IDENTIFIER_IN_COUNT",
      `count(${expression.target.join(".")}.*) is not allowed. Write count(*), or name the columns.`,
    );
  });
  return given.flat();
}

function describe(accepted: Accepted): string {
  if (typeof accepted === "string") return accepted.replace(/[A-Z]/g, " $&").toUpperCase();
  return "kind" in accepted ? sqlString(accepted) : accepted.map(describe).join(" or ");
}

export function checkCount(name: string, count: number, least: number, most: number): void {
  if (count >= least && count <= most) return;
  const range = least === most ? `${least}` : `${least} to ${most}`;
  const wanted = Number.isFinite(most) ? range : `at least ${least}`;
  throw new SparkError("WRONG_NUM_ARGS.WITHOUT_SUGGESTION", `\`${name}\` takes ${wanted} arguments, but was given ${count}.`);
}

/** Counts, casts and folds the arguments as the definition asks. */
export function fitArguments(
  name: string,
  given: readonly Given[],
  definition: FunctionDefinition,
  { context }: Scope,
): Promise<Typed[]> {
  const { params, required = params.length, rest, fold: folded = [] } = definition;
  checkCount(name, given.length, required, rest ? Number.POSITIVE_INFINITY : params.length);
  return inTurn(given, async ({ value, skipped }, i) => {
    const parameter = parameterAt(definition, i) as Parameter;
    if (parameter === "lambda" || skipped) return value;
    const fitted = coerce(value, parameter, context.settings);
    if (fitted) return folded === "all" || folded.includes(i) ? fold(fitted, context) : fitted;
    const reason = `argument ${i + 1} must be ${describe(parameter)}, but "${value.name}" is ${sqlString(value.type)}.`;
    throw typeMismatch({ name, args: given.map((arg) => arg.value) }, "UNEXPECTED_INPUT_TYPE", reason);
  });
}
