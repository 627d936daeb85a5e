/** Sorting and de-duplicating an array as Spark does. */

import { BOOLEAN, childTypes, LONG } from "../../../plan/types.js";
import { once } from "../../ir/bind.js";
import { fragment, sql, structField } from "../../ir/build.js";
import { elementVariable, filterElements, mapElements, orderKey, tuple } from "../../ir/nested.js";
import type { Typed } from "../../ir/typed.js";
import { elementAt } from "../forms.js";

/** Up to this length, searching an array for each of its elements is quicker than sorting it. */
const SEARCH_LIMIT = 200;

export function hasNestedElements(array: Typed): boolean {
  return childTypes(elementVariable(array).type).length > 0;
}

export function sorted(array: Typed, direction: "ASC" | "DESC", nulls: "NULLS FIRST" | "NULLS LAST"): Typed {
  if (!hasNestedElements(array)) return sql(array.type)`list_sort(${array}, ${direction}, ${nulls})`;
  return once(array, (a) => sql(a.type)`list_select(${a}, list_grade_up(${mapElements(a, orderKey)}, ${direction}, ${nulls}))`);
}

/** The positions at which a value appears for the first time, in order. */
function firstPositions(array: Typed): Typed {
  const pairs = mapElements(array, tuple);
  return once(sql(pairs.type)`list_sort(${pairs})`, (runs) => {
    const startsRun = (pair: Typed, i: Typed): Typed => {
      const previous = structField(elementAt(runs, fragment`${i} - 1`), 0);
      return sql(BOOLEAN)`${i} = 1 OR ${structField(pair, 0)} IS DISTINCT FROM ${previous}`;
    };
    const positions = mapElements(filterElements(runs, startsRun), (pair) => sql(LONG)`${structField(pair, 1)}`);
    return sql(positions.type)`list_sort(${positions})`;
  });
}

/** Keeps the first of equal elements, null among them. */
export function distinct(array: Typed): Typed {
  return once(array, (a) => {
    const searched = filterElements(a, (element, i) => sql(BOOLEAN)`list_position(${a}, ${element}) = ${i}`);
    return sql(a.type)`CASE WHEN len(${a}) > ${SEARCH_LIMIT} THEN list_select(${a}, ${firstPositions(a)}) ELSE ${searched} END`;
  });
}
