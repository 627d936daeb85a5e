/** Spark's type checks for functions whose parameters depend on one another. */
import type { SparkError } from "../../plan/errors.js";
import {
  type ArrayType,
  arrayOf,
  BINARY,
  type DataType,
  type MapType,
  NULL,
  STRING,
  sameType,
  sqlString,
} from "../../plan/types.js";
import type { Typed } from "../ir/typed.js";
import { cast } from "../types/cast.js";
import { coerce, commonType, isOrderable } from "../types/coercion.js";
import { type FunctionCall, typeMismatch } from "./definition.js";

export function wrongInput(call: FunctionCall, index: number, expected: string, found = call.args[index]): SparkError {
  return typeMismatch(call, "UNEXPECTED_INPUT_TYPE", `argument ${index + 1} must be ${expected}, not ${sqlString(found.type)}.`);
}

export function argumentAs(call: FunctionCall, index: number, type: DataType): Typed {
  const fitted = coerce(call.args[index], type, call.settings);
  if (!fitted) throw wrongInput(call, index, sqlString(type));
  return fitted;
}

/** The arguments of a function that takes strings, and casts nothing to one but an untyped null. */
export function onlyStrings(call: FunctionCall): Typed[] {
  const other = call.args.findIndex(({ type }) => type.kind !== "string" && type.kind !== "null");
  if (other >= 0) throw wrongInput(call, other, "STRING");
  return call.args.map((arg) => cast(arg, STRING, call.settings));
}

/** As `onlyStrings`, for one argument of bytes. */
export function onlyBinary(call: FunctionCall): Typed {
  const [value] = call.args;
  if (value.type.kind !== "binary" && value.type.kind !== "null") throw wrongInput(call, 0, "BINARY");
  return cast(value, BINARY, call.settings);
}

export function arrayTypeAt(call: FunctionCall, index: number): ArrayType {
  const { type } = call.args[index];
  if (type.kind !== "array") throw wrongInput(call, index, "ARRAY");
  return type;
}

export function mapTypeAt(call: FunctionCall, index: number): MapType {
  const { type } = call.args[index];
  if (type.kind !== "map") throw wrongInput(call, index, "MAP");
  return type;
}

export function differentTypes(call: FunctionCall, subClass: string, values: readonly Typed[] = call.args): SparkError {
  const types = values.map((value) => sqlString(value.type)).join(", ");
  return typeMismatch(call, subClass, `these types do not go together: ${types}. Cast the arguments to one type.`);
}

/** The values, cast to their common type. */
export function unify(
  call: FunctionCall,
  values: readonly Typed[],
  subClass = "DATA_DIFF_TYPES",
  promoteStrings = true,
): { readonly type: DataType; readonly values: Typed[] } {
  const types = values.map((value) => value.type);
  const type = values.length ? commonType(types, call.settings, { promoteStrings }) : NULL;
  if (!type) throw differentTypes(call, subClass, values);
  return { type, values: values.map((value) => cast(value, type, call.settings)) };
}

export function checkOrderable(call: FunctionCall, type: DataType): void {
  if (!isOrderable(type)) throw typeMismatch(call, "INVALID_ORDERING_TYPE", `values of ${sqlString(type)} cannot be compared.`);
}

export function refuseUntypedNull(call: FunctionCall): void {
  if (call.args.some((arg) => arg.type.kind === "null"))
    throw typeMismatch(call, "NULL_TYPE", "a NULL here needs a type. Write CAST(NULL AS type).");
}

/** Most array functions widen nothing to or from a decimal, but for an integer that the decimal holds as it is. */
export function checkDecimalsFit(call: FunctionCall, types: readonly DataType[], common: DataType, subClass: string): void {
  const decimals = types.filter(({ kind }) => kind === "decimal");
  if (decimals.some((type) => !sameType(type, common))) throw differentTypes(call, subClass);
}

/** The first argument, an array, and the value at `index`, both cast so that the value could be an element. */
export function arrayAndElement(call: FunctionCall, index = 1): [array: Typed, element: Typed] {
  const { element, containsNull } = arrayTypeAt(call, 0);
  const type = commonType([element, call.args[index].type], call.settings, { promoteStrings: false });
  if (!type) throw differentTypes(call, "ARRAY_FUNCTION_DIFF_TYPES");
  if (call.name !== "array_contains") checkDecimalsFit(call, [element, call.args[index].type], type, "ARRAY_FUNCTION_DIFF_TYPES");
  return [cast(call.args[0], arrayOf(type, containsNull), call.settings), cast(call.args[index], type, call.settings)];
}
