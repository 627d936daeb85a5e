/** What operators share: their names, their errors and the casts of their operands. */
import type { SparkError } from "../../../plan/errors.js";
import { type DataType, sqlString } from "../../../plan/types.js";
import type { Typed } from "../../ir/typed.js";
import { cast } from "../../types/cast.js";
import { commonType } from "../../types/coercion.js";
import { type FunctionCall, typeMismatch } from "../definition.js";

export function infix(symbol: string): (args: readonly string[]) => string {
  return ([left, right]) => `(${left} ${symbol} ${right})`;
}

export function typeList(values: readonly Typed[]): string {
  return values.map(({ type }) => sqlString(type)).join(", ");
}

export function differentTypes(call: FunctionCall): SparkError {
  return typeMismatch(
    call,
    "BINARY_OP_DIFF_TYPES",
    `the operands have incompatible types (${typeList(call.args)}). Cast one of them.`,
  );
}

export function wrongType(call: FunctionCall, wanted: string, type: DataType): SparkError {
  return typeMismatch(call, "BINARY_OP_WRONG_TYPE", `the operands must be ${wanted}, not ${sqlString(type)}. Cast them.`);
}

/** `values` in their common type. */
export function unified(call: FunctionCall, values: readonly Typed[], promoteStrings = true): Typed[] {
  const type = commonType(
    values.map((value) => value.type),
    call.settings,
    { promoteStrings },
  );
  if (!type)
    throw typeMismatch(call, "DATA_DIFF_TYPES", `the values have no common type (${typeList(values)}). Cast them to one.`);
  return values.map((value) => cast(value, type, call.settings));
}
