/** Functions that take a lambda. */

import { arrayOf, BOOLEAN, type DataType, INT, LONG, type MapType, mapOf, sqlString } from "../../../plan/types.js";
import { once } from "../../ir/bind.js";
import { constant, fragment, raise, sql, structField, variable } from "../../ir/build.js";
import { elementVariable, filterElements, mapElements, tuple } from "../../ir/nested.js";
import type { Typed } from "../../ir/typed.js";
import { rewrite } from "../../ir/walk.js";
import { cast } from "../../types/cast.js";
import { sameValues } from "../../types/cast-rules.js";
import { commonType } from "../../types/coercion.js";
import { arrayTypeAt, checkOrderable, differentTypes, mapTypeAt, wrongInput } from "../checks.js";
import { type FunctionCall, type FunctionDefinition, typeMismatch } from "../definition.js";
import { elementAt, positionsTo, unlessNull } from "../forms.js";
import { connect, mayRaise } from "../operators/logic.js";
import { buildMap, entriesOf, keysOf, valueAt, valuesOf } from "./maps.js";
import { distinct, sorted } from "./ordering.js";

type Applied = (...values: Typed[]) => Typed;

const PARAMETER = "namedlambdavariable()";
const IDENTITY_NAME = `lambdafunction(${PARAMETER}, ${PARAMETER})`;
const NATURAL_ORDER_NAME =
  "lambdafunction((IF(((# IS NULL) AND (# IS NULL)), 0, (IF((# IS NULL), 1, (IF((# IS NULL), -1, (IF((# < #), -1, (IF((# > #), 1, 0)))))))))), #, #)".replaceAll(
    "#",
    PARAMETER,
  );

const anyOf = (type: DataType): Typed => variable(type, true);

/** The user's lambda as a function from expressions to an expression. `like` gives its parameters' types. */
async function lambdaAt(call: FunctionCall, index: number, like: readonly Typed[]): Promise<Applied> {
  const { parameters, body } = await call.lambda(index, like);
  const positions = new Map(parameters.map((parameter, i) => [parameter.id, i]));
  return (...values) => rewrite(body, (node) => (node.kind === "variable" ? values[positions.get(node.id) ?? -1] : undefined));
}

/** The second argument's lambda over an element and, if `withIndex` and it asks for one, the element's index. */
async function elementLambda(call: FunctionCall, withIndex: boolean): Promise<Applied> {
  arrayTypeAt(call, 0);
  const index = withIndex && call.lambdaArity(1) === 2 ? [variable(INT, false)] : [];
  const apply = await lambdaAt(call, 1, [elementVariable(call.args[0]), ...index]);
  return index.length ? (element, position) => apply(element, sql(INT)`CAST(${position} - 1 AS INTEGER)`) : apply;
}

/** The second argument's lambda over a map's (key, value) entry. */
async function entryLambda(call: FunctionCall): Promise<Applied> {
  const { key, value, valueContainsNull } = mapTypeAt(call, 0);
  const apply = await lambdaAt(call, 1, [variable(key, false), variable(value, valueContainsNull)]);
  return (entry) => apply(structField(entry, 0), structField(entry, 1));
}

function booleanLambda(call: FunctionCall, apply: Applied): Applied {
  return (...values) => {
    const result = apply(...values);
    if (result.type.kind !== "boolean" && result.type.kind !== "null") throw wrongInput(call, 1, "a BOOLEAN lambda", result);
    return result;
  };
}

/** `finish` of the total that `merge` reaches from `start`, an element at a time; null for a null array. */
function folded(whole: Typed, start: Typed, merge: Applied, finish: Applied): Typed {
  const nothing = constant(null, elementVariable(whole).type);
  // DuckDB's accumulator has the elements' type, so each step is a pair of a total and an element.
  const first = tuple(start, nothing);
  const [done, next] = [anyOf(first.type), anyOf(first.type)];
  const step = tuple(merge(structField(done, 0), structField(next, 1)), nothing);
  return once(whole, (array) => {
    const steps = mapElements(array, (item) => tuple(constant(null, start.type), item));
    const last = sql(first.type, { nullable: true })`list_reduce([${first}] || ${steps}, lambda ${done}, ${next}: ${step})`;
    const result = once(structField(last, 0), finish);
    return unlessNull(result.type, [array], result, true);
  });
}

/** `exists` looks for a true and `forall` for a false; failing that, a null makes the answer null. */
async function quantify(call: FunctionCall, decisive: boolean): Promise<Typed> {
  const [found, otherwise] = [constant(decisive, BOOLEAN), constant(!decisive, BOOLEAN)];
  const test = booleanLambda(call, await elementLambda(call, false));
  const tests = mapElements(call.args[0], test);
  const nullable = tests.nullable || elementVariable(tests).nullable;
  if (mayRaise(test(elementVariable(call.args[0])))) {
    // Spark stops at the element that decides, so those after it must raise nothing.
    const step: Applied = (sofar, element) => connect(decisive ? "OR" : "AND", sofar, test(element));
    return { ...folded(call.args[0], otherwise, step, (answer) => answer), nullable };
  }
  return once(
    tests,
    (all) => sql(BOOLEAN, { nullable })`CASE WHEN list_contains(${all}, ${found}) THEN ${found}
      WHEN list_count(${all}) = len(${all}) THEN ${otherwise} END`,
  );
}

async function aggregate(call: FunctionCall): Promise<Typed> {
  arrayTypeAt(call, 0);
  const [whole, start] = call.args;
  const parameters = [anyOf(start.type), elementVariable(whole)];
  const merge = await lambdaAt(call, 2, parameters);
  const finish = call.args.length > 3 ? await lambdaAt(call, 3, [anyOf(start.type)]) : (total: Typed): Typed => total;
  const merged = merge(...parameters);
  if (!sameValues(merged.type, start.type)) throw wrongInput(call, 2, `a lambda that gives ${sqlString(start.type)}`, merged);
  return folded(whole, start, merge, finish);
}

/** Places each element by counting those that precede it. Like Java's sort, it asks only whether a later one moves ahead. */
async function sortWith(call: FunctionCall): Promise<Typed> {
  const sample = elementVariable(call.args[0]);
  const compare = await lambdaAt(call, 1, [sample, sample]);
  const { type } = compare(sample, sample);
  if (type.kind !== "integer")
    throw typeMismatch(call, "UNEXPECTED_RETURN_TYPE", `the comparator must give INT, not ${sqlString(type)}.`);
  const noAnswer = raise(
    "COMPARATOR_RETURNS_NULL",
    "The comparator gave NULL. It must give a negative number, 0 or a positive one.",
  );
  const movesAhead = (later: Typed, earlier: Typed): Typed => sql(BOOLEAN)`coalesce(${compare(later, earlier)}, ${noAnswer}) < 0`;
  return once(call.args[0], (array) => {
    const ranks = mapElements(array, (element, i) => {
      const precedes = (other: Typed, j: Typed): Typed =>
        sql(
          BOOLEAN,
        )`CASE WHEN ${j} > ${i} THEN ${movesAhead(other, element)} WHEN ${j} < ${i} THEN NOT ${movesAhead(element, other)} END`;
      return tuple(sql(LONG)`len(${filterElements(array, precedes)})`, i);
    });
    return sql(array.type, { nullable: array.nullable })`list_select(${array}, list_grade_up(${ranks}))`;
  });
}

async function zipWith(call: FunctionCall): Promise<Typed> {
  const combine = await lambdaAt(call, 2, [anyOf(arrayTypeAt(call, 0).element), anyOf(arrayTypeAt(call, 1).element)]);
  return once(call.args[0], (left) =>
    once(call.args[1], (right) => {
      const positions = positionsTo(fragment`greatest(len(${left}), len(${right}))`, false);
      const zipped = mapElements(positions, (i) => combine(elementAt(left, i), elementAt(right, i)));
      return unlessNull(zipped.type, [left, right], zipped);
    }),
  );
}

async function mapZipWith(call: FunctionCall): Promise<Typed> {
  const types = [mapTypeAt(call, 0), mapTypeAt(call, 1)];
  const key = commonType([types[0].key, types[1].key], call.settings);
  if (!key) throw differentTypes(call, "MAP_ZIP_WITH_DIFF_TYPES", call.args.slice(0, 2));
  const combine = await lambdaAt(call, 2, [variable(key, false), anyOf(types[0].value), anyOf(types[1].value)]);
  const side = (i: number): Typed => cast(call.args[i], { ...types[i], key }, call.settings);
  return once(side(0), (left) =>
    once(side(1), (right) =>
      once(distinct(sql(arrayOf(key, false))`${keysOf(left)} || ${keysOf(right)}`), (keys) => {
        const values = mapElements(keys, (one) => combine(one, valueAt(left, one), valueAt(right, one)));
        return buildMap(call, keys, values);
      }),
    ),
  );
}

export const higherOrder: FunctionDefinition[] = [
  {
    name: "transform",
    params: ["any", "lambda"],
    resolve: async (call) => mapElements(call.args[0], await elementLambda(call, true)),
  },
  {
    name: "filter",
    params: ["any", "lambda"],
    resolve: async (call) => filterElements(call.args[0], booleanLambda(call, await elementLambda(call, true))),
  },
  { name: "exists", params: ["any", "lambda"], resolve: (call) => quantify(call, true) },
  { name: "forall", params: ["any", "lambda"], resolve: (call) => quantify(call, false) },
  {
    name: "aggregate",
    aliases: ["reduce"],
    params: ["any", "any", "lambda", "lambda"],
    required: 3,
    display: ([array, start, merge, finish = IDENTITY_NAME], { name }) => `${name}(${array}, ${start}, ${merge}, ${finish})`,
    resolve: aggregate,
  },
  {
    name: "array_sort",
    params: ["any", "lambda"],
    required: 1,
    display: ([array, comparator = NATURAL_ORDER_NAME]) => `array_sort(${array}, ${comparator})`,
    resolve(call) {
      const type = arrayTypeAt(call, 0);
      if (call.args.length > 1) return sortWith(call);
      checkOrderable(call, type);
      return sorted(call.args[0], "ASC", "NULLS LAST");
    },
  },
  { name: "zip_with", params: ["any", "any", "lambda"], resolve: zipWith },
  {
    name: "map_filter",
    params: ["any", "lambda"],
    async resolve(call) {
      const [map] = call.args;
      const keep = booleanLambda(call, await entryLambda(call));
      return sql(map.type)`map_from_entries(${filterElements(entriesOf(map), keep)})`;
    },
  },
  {
    name: "transform_keys",
    params: ["any", "lambda"],
    async resolve(call) {
      const change = await entryLambda(call);
      return once(call.args[0], (map) => buildMap(call, mapElements(entriesOf(map), change), valuesOf(map)));
    },
  },
  {
    name: "transform_values",
    params: ["any", "lambda"],
    async resolve(call) {
      const change = await entryLambda(call);
      return once(call.args[0], (map) => {
        const values = mapElements(entriesOf(map), change);
        const { type, nullable } = elementVariable(values);
        return sql(mapOf((map.type as MapType).key, type, nullable))`map(${keysOf(map)}, ${values})`;
      });
    },
  },
  { name: "map_zip_with", params: ["any", "any", "lambda"], resolve: mapZipWith },
];
