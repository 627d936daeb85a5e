/** Functions that read, search, sort and combine arrays. */

import { type ArrayType, arrayOf, BOOLEAN, INT, isIntegral, LONG, STRING } from "../../../plan/types.js";
import { once } from "../../ir/bind.js";
import { constant, type Fragment, fragment, list, makeStruct, raise, sql } from "../../ir/build.js";
import { elementVariable, filterElements, isPresent, mapElements } from "../../ir/nested.js";
import type { Typed } from "../../ir/typed.js";
import { cast } from "../../types/cast.js";
import { commonType } from "../../types/coercion.js";
import {
  argumentAs,
  arrayAndElement,
  arrayTypeAt,
  checkDecimalsFit,
  checkOrderable,
  differentTypes,
  refuseUntypedNull,
  unify,
  wrongInput,
} from "../checks.js";
import { constantArgument, type FunctionCall, type FunctionDefinition } from "../definition.js";
import { byDefault, elementAt, known, positionsTo, unlessNull, withDefaults } from "../forms.js";
import { valueAt } from "./maps.js";
import { distinct, hasNestedElements, sorted } from "./ordering.js";

export const INDEX_OF_ZERO = raise("INVALID_INDEX_OF_ZERO", "The index 0 is invalid. The first element has the index 1.");

export function outOfBounds(errorClass: string, index: Typed, length: Fragment | number, lenientName?: string): Fragment {
  const wayRound = lenientName ? ` Use \`${lenientName}\` to get NULL instead.` : "";
  return raise(errorClass, "The index ", index, " is out of bounds. The array has ", length, ` elements.${wayRound}`);
}

function hasNull(array: Typed): Fragment {
  return fragment`list_count(${array}) < len(${array})`;
}

/** Joins the strings that are not null. */
export function joinStrings(array: Typed, separator: Typed): Typed {
  const text = known<string>(separator);
  if (text !== undefined)
    return once(array, (a) => unlessNull(STRING, [a], fragment`coalesce(list_aggregate(${a}, 'string_agg', ${text}), '')`));
  const prefixed = mapElements(array, (element) => sql(STRING)`${separator} || ${element}`);
  return sql(STRING)`substring(${joinStrings(prefixed, constant("", STRING))}, length(${separator}) + 1)`;
}

function elementOf(call: FunctionCall, failOutside: boolean): Typed {
  const [collection, key] = call.args;
  if (collection.type.kind === "map") {
    const type = commonType([collection.type.key, key.type], call.settings, { promoteStrings: false });
    if (!type) throw differentTypes(call, "MAP_FUNCTION_DIFF_TYPES");
    return valueAt(cast(collection, { ...collection.type, key: type }, call.settings), cast(key, type, call.settings));
  }
  if (collection.type.kind !== "array") throw wrongInput(call, 0, "ARRAY or MAP");
  if (key.type.kind === "long" || !(isIntegral(key.type) || key.type.kind === "null")) throw wrongInput(call, 1, "INT");
  const index = cast(key, INT, call.settings);
  if (!failOutside && known<number>(index)) return elementAt(collection, index);
  return once(collection, (array) => {
    const element = elementAt(array, index);
    const length = fragment`len(${array})`;
    const error = outOfBounds("INVALID_ARRAY_INDEX_IN_ELEMENT_AT", index, length, "try_element_at");
    const outside = fragment`WHEN abs(CAST(${index} AS BIGINT)) > ${length} THEN ${error}`;
    return sql(element.type)`CASE WHEN ${index} = 0 AND ${array} IS NOT NULL THEN ${INDEX_OF_ZERO}
      ${failOutside ? outside : fragment``} ELSE ${element} END`;
  });
}

function searchOperands(call: FunctionCall): [array: Typed, element: Typed] {
  refuseUntypedNull(call);
  const operands = arrayAndElement(call);
  checkOrderable(call, operands[1].type);
  return operands;
}

/** A function of two arrays whose elements it compares. */
function setFunction(name: string, combine: (left: Typed, right: Typed) => Typed): FunctionDefinition {
  return {
    name,
    params: ["any", "any"],
    resolve(call) {
      if (call.args.some((arg) => arg.type.kind !== "array")) throw differentTypes(call, "BINARY_ARRAY_DIFF_TYPES");
      const { type, values } = unify(call, call.args, "BINARY_ARRAY_DIFF_TYPES", false);
      checkDecimalsFit(
        call,
        call.args.map((arg) => elementVariable(arg).type),
        elementVariable(values[0]).type,
        "BINARY_ARRAY_DIFF_TYPES",
      );
      checkOrderable(call, type);
      return once(values[0], (left) => once(values[1], (right) => combine(left, right)));
    },
  };
}

function keepByMembership(left: Typed, right: Typed, wanted: boolean): Typed {
  const test = (element: Typed): Typed =>
    sql(BOOLEAN)`(list_position(${right}, ${element}) IS NOT NULL) = ${constant(wanted, BOOLEAN)}`;
  return unlessNull(left.type, [left, right], distinct(filterElements(left, test)));
}

function overlap(left: Typed, right: Typed): Typed {
  const shared = filterElements(left, (element) => sql(BOOLEAN)`list_contains(${right}, ${element})`);
  const answer = fragment`CASE WHEN len(${shared}) > 0 THEN true
    WHEN len(${left}) > 0 AND len(${right}) > 0 AND (${hasNull(left)} OR ${hasNull(right)}) THEN NULL ELSE false END`;
  return unlessNull(BOOLEAN, [left, right], answer, true);
}

/** A function of one array whose elements it compares. */
function comparing(name: string, resolve: (array: Typed, type: ArrayType) => Typed): FunctionDefinition {
  return {
    name,
    params: ["array"],
    resolve(call) {
      checkOrderable(call, call.args[0].type);
      return resolve(call.args[0], arrayTypeAt(call, 0));
    },
  };
}

function extreme(name: "min" | "max"): FunctionDefinition {
  return comparing(`array_${name}`, (array, { element }) =>
    hasNestedElements(array)
      ? elementAt(sorted(array, name === "min" ? "ASC" : "DESC", "NULLS LAST"), fragment`1`)
      : sql(element, { nullable: true })`list_aggregate(${array}, ${name})`,
  );
}

function zip(call: FunctionCall): Typed {
  const lengths = call.args.map((array) => fragment`len(${array})`);
  const zipped = mapElements(positionsTo(fragment`greatest(${list([0, ...lengths])})`, false), (position) =>
    makeStruct(call.args.map((array, i) => ({ name: call.label(i) ?? String(i), value: elementAt(array, position) }))),
  );
  return unlessNull(zipped.type, call.args, zipped);
}

export const arrays: FunctionDefinition[] = [
  {
    name: "size",
    aliases: ["cardinality"],
    params: [["array", "map"]],
    resolve({ args: [collection], settings }) {
      const size = collection.type.kind === "map" ? fragment`cardinality(${collection})` : fragment`len(${collection})`;
      const legacy = !settings.ansi && settings.get("spark.sql.legacy.sizeOfNull")?.trim().toLowerCase() === "true";
      return legacy ? sql(INT, { nullable: false })`coalesce(CAST(${size} AS INTEGER), -1)` : sql(INT)`CAST(${size} AS INTEGER)`;
    },
  },
  { name: "array_size", params: ["array"], resolve: ({ args: [array] }) => sql(INT)`CAST(len(${array}) AS INTEGER)` },
  { name: "element_at", params: ["any", "any"], resolve: (call) => elementOf(call, call.settings.ansi) },
  { name: "try_element_at", params: ["any", "any"], resolve: (call) => elementOf(call, false) },
  {
    name: "get",
    params: ["any", INT],
    resolve(call) {
      arrayTypeAt(call, 0);
      const [array, index] = call.args;
      return elementAt(array, sql(LONG, { nullable: true })`CASE WHEN ${index} >= 0 THEN CAST(${index} AS BIGINT) + 1 END`);
    },
  },
  {
    name: "array_contains",
    params: ["any", "any"],
    resolve(call) {
      const [array, element] = searchOperands(call);
      const nullable = array.nullable || element.nullable || arrayTypeAt(call, 0).containsNull;
      return once(
        array,
        (a) => sql(BOOLEAN, { nullable })`list_contains(${a}, ${element}) OR CASE WHEN ${hasNull(a)} THEN NULL ELSE false END`,
      );
    },
  },
  {
    name: "array_position",
    params: ["any", "any"],
    resolve(call) {
      const [array, element] = searchOperands(call);
      return once(array, (a) =>
        unlessNull(LONG, [a, element], fragment`CAST(coalesce(list_position(${a}, ${element}), 0) AS BIGINT)`),
      );
    },
  },
  {
    name: "array_remove",
    params: ["any", "any"],
    resolve(call) {
      const [array, unwanted] = arrayAndElement(call);
      checkOrderable(call, unwanted.type);
      return once(unwanted, (value) => {
        const kept = filterElements(array, (element) => sql(BOOLEAN)`${element} IS DISTINCT FROM ${value}`);
        return unlessNull(array.type, [value], kept, array.nullable || value.nullable);
      });
    },
  },
  {
    name: "array_compact",
    params: ["array"],
    resolve: (call) => ({ ...filterElements(call.args[0], isPresent), type: arrayOf(arrayTypeAt(call, 0).element, false) }),
  },
  comparing("array_distinct", distinct),
  extreme("min"),
  extreme("max"),
  setFunction("array_union", (left, right) => distinct(sql(left.type)`${left} || ${right}`)),
  setFunction("array_intersect", (left, right) => keepByMembership(left, right, true)),
  setFunction("array_except", (left, right) => keepByMembership(left, right, false)),
  setFunction("arrays_overlap", overlap),
  { name: "arrays_zip", params: [], rest: "array", resolve: zip },
  withDefaults([byDefault(true, BOOLEAN)], {
    name: "sort_array",
    params: ["any", "any"],
    fold: [1],
    resolve(call) {
      checkOrderable(call, arrayTypeAt(call, 0));
      const [array, ascending] = call.args;
      if (ascending.type.kind !== "boolean") throw wrongInput(call, 1, "BOOLEAN");
      if (constantArgument(call, 1) === null) return constant(null, array.type);
      return known(ascending) ? sorted(array, "ASC", "NULLS FIRST") : sorted(array, "DESC", "NULLS LAST");
    },
  }),
  {
    name: "array_join",
    params: ["array", STRING, STRING],
    required: 2,
    fold: [1],
    resolve(call) {
      const [, separator, filler] = call.args;
      const array = argumentAs(call, 0, arrayOf(STRING));
      if (!filler) return joinStrings(array, separator);
      const filled = mapElements(array, (element) => sql(STRING)`coalesce(${element}, ${filler})`);
      return unlessNull(STRING, [filler], joinStrings(filled, separator), true);
    },
  },
  {
    name: "flatten",
    params: ["any"],
    resolve(call) {
      const { element, containsNull } = arrayTypeAt(call, 0);
      if (element.kind !== "array") throw wrongInput(call, 0, "an ARRAY of arrays");
      return once(
        call.args[0],
        (a) => sql(element, { nullable: a.nullable || containsNull })`CASE WHEN NOT ${hasNull(a)} THEN flatten(${a}) END`,
      );
    },
  },
];
