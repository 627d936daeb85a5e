/** Arrays and structs from their members. */
import { SparkError } from "../../../plan/errors.js";
import { makeStruct } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { unify } from "../checks.js";
import { type FunctionCall, type FunctionDefinition, typeMismatch } from "../definition.js";
import { makeArray } from "../forms.js";

/** Where the field names of `named_struct` stand, as far as they may be computed. */
const NAME_POSITIONS = Array.from({ length: 1000 }, (_, i) => 2 * i);

/** Splits arguments that alternate between a name or key and its value. */
export function alternating(call: FunctionCall): [keys: Typed[], values: Typed[]] {
  if (call.args.length % 2) {
    const message = `\`${call.name}\` takes an even number of arguments, but was given ${call.args.length}.`;
    throw new SparkError("WRONG_NUM_ARGS.WITHOUT_SUGGESTION", message);
  }
  return [call.args.filter((_, i) => i % 2 === 0), call.args.filter((_, i) => i % 2 === 1)];
}

function fieldName(call: FunctionCall, name: Typed): string {
  if (name.kind !== "constant" || name.type.kind !== "string") {
    const reason = `field names must be constant strings, which "${name.name}" is not.`;
    throw typeMismatch(call, "CREATE_NAMED_STRUCT_WITHOUT_FOLDABLE_STRING", reason);
  }
  if (name.value === null) throw typeMismatch(call, "UNEXPECTED_NULL", "a field name must not be null.");
  return name.value as string;
}

function memberName(name: string, index: number, call: FunctionCall): string {
  const label = call.label(index);
  const isOwn =
    label === undefined ||
    name.toLowerCase().endsWith(label.toLowerCase()) ||
    name.endsWith(`[${label}]`) ||
    name === `lateralAliasReference(${label})`;
  return isOwn ? name : `${name} AS ${label}`;
}

export const constructors: FunctionDefinition[] = [
  {
    name: "array",
    params: [],
    rest: "any",
    resolve(call) {
      const { type, values } = unify(call, call.args);
      return makeArray(values, type);
    },
  },
  {
    name: "struct",
    params: [],
    rest: "any",
    display: (names, call) => `struct(${names.map((name, i) => memberName(name, i, call)).join(", ")})`,
    resolve: (call) => makeStruct(call.args.map((value, i) => ({ name: call.label(i) ?? `col${i + 1}`, value }))),
  },
  {
    name: "named_struct",
    params: [],
    rest: "any",
    fold: NAME_POSITIONS,
    resolve(call) {
      const [names, values] = alternating(call);
      return makeStruct(names.map((name, i) => ({ name: fieldName(call, name), value: values[i] })));
    },
  },
];
