/** What operators share: their names and their errors. */
import type { SparkError } from "../../../plan/errors.js";
import { type DataType, sqlString } from "../../../plan/types.js";
import type { Typed } from "../../ir/typed.js";
import { type FunctionCall, typeMismatch } from "../definition.js";

export function infix(symbol: string): (args: readonly string[]) => string {
  return ([left, right]) => `(${left} ${symbol} ${right})`;
}

function typeList(values: readonly Typed[]): string {
  return values.map(({ type }) => sqlString(type)).join(", ");
}

export function differentOperands(call: FunctionCall): SparkError {
  return typeMismatch(
    call,
    "BINARY_OP_DIFF_TYPES",
    `the operands have incompatible types (${typeList(call.args)}). Cast one of them.`,
  );
}

export function wrongType(call: FunctionCall, wanted: string, type: DataType): SparkError {
  return typeMismatch(call, "BINARY_OP_WRONG_TYPE", `the operands must be ${wanted}, not ${sqlString(type)}. Cast them.`);
}
