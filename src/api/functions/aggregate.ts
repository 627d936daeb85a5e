/** Aggregates, which skip nulls unless they say otherwise, and window functions. */

import type { Call } from "../../plan/expression.js";
import { flag, keyword, type Many } from "../arguments.js";
import { Column } from "../column.js";
import { EXPRESSION } from "../internals.js";
import { type Any, type Col, define, type Num, type Val } from "./define.js";

/** The number of values that are not null; of `"*"`, the number of rows. */
export const count: (col: Col) => Column = define("count", "col");
/** The number of distinct values, or combinations of values, without nulls. */
export const count_distinct: (...cols: Many<Col>) => Column = define("count", "cols...", { distinct: true });
/** The same as `count_distinct`. */
export const countDistinct: typeof count_distinct = count_distinct;
/** An estimate of the number of distinct values, with a relative error of 0.05 unless given. */
export const approx_count_distinct: (col: Col, rsd?: Val<number> | { rsd?: Val<number> }) => Column = define(
  "approx_count_distinct",
  "col 'rsd?",
);
/** The same as `approx_count_distinct`. */
export const approxCountDistinct: typeof approx_count_distinct = approx_count_distinct;
/** The number of rows for which a condition holds. */
export const count_if: (col: Col) => Column = define("count_if", "col");
/** The sum of the values. */
export const sum: (col: Col) => Column = define("sum", "col");
/** The mean of the values. */
export const avg: (col: Col) => Column = define("avg", "col");
/** The same as `avg`. */
export const mean: typeof avg = avg;
/** The least of the values. */
export const min: (col: Col) => Column = define("min", "col");
/** The greatest of the values. */
export const max: (col: Col) => Column = define("max", "col");
/** The median of the values. */
export const median: (col: Col) => Column = define("median", "col");
/** The product of the values. */
export const product: (col: Col) => Column = define("product", "col");
/** The sum of the distinct values. */
export const sum_distinct: (col: Col) => Column = define("sum", "col", { distinct: true });
/** The same as `sum_distinct`. */
export const sumDistinct: typeof sum_distinct = sum_distinct;
/** The sum, or null on overflow. */
export const try_sum: (col: Col) => Column = define("try_sum", "col");
/** The mean, or null on overflow. */
export const try_avg: (col: Col) => Column = define("try_avg", "col");
/** The value of `col` where `ord` is least; with `k`, an array of so many. */
export const min_by: (col: Col, ord: Col, k?: Val<number>) => Column = define("min_by", "col ord 'k?");
/** The value of `col` where `ord` is greatest; with `k`, an array of so many. */
export const max_by: (col: Col, ord: Col, k?: Val<number>) => Column = define("max_by", "col ord 'k?");
/** The first value, null or not unless `ignorenulls`. */
export const first: (col: Col, ignorenulls?: Val<boolean> | { ignorenulls?: Val<boolean> }) => Column = define(
  "first",
  "col 'ignorenulls?",
  { defaults: { ignorenulls: false } },
);
/** The last value, null or not unless `ignorenulls`. */
export const last: (col: Col, ignorenulls?: Val<boolean> | { ignorenulls?: Val<boolean> }) => Column = define(
  "last",
  "col 'ignorenulls?",
  { defaults: { ignorenulls: false } },
);
/** The first value, null or not unless `ignoreNulls`. */
export const first_value: (col: Col, ignoreNulls?: Val<boolean> | { ignoreNulls?: Val<boolean> }) => Column = define(
  "first_value",
  "col 'ignoreNulls?",
);
/** The last value, null or not unless `ignoreNulls`. */
export const last_value: (col: Col, ignoreNulls?: Val<boolean> | { ignoreNulls?: Val<boolean> }) => Column = define(
  "last_value",
  "col 'ignoreNulls?",
);
/** The arbitrarily chosen value, null or not unless `ignoreNulls`. */
export const any_value: (col: Col, ignoreNulls?: Val<boolean> | { ignoreNulls?: Val<boolean> }) => Column = define(
  "any_value",
  "col 'ignoreNulls?",
);
/** The most frequent value; if `deterministic`, the least of those that tie. */
export const mode: (col: Col, deterministic?: Val<boolean> | { deterministic?: Val<boolean> }) => Column = define(
  "mode",
  "col 'deterministic?",
  { defaults: { deterministic: false } },
);
/** An array of the values. */
export const collect_list: (col: Col) => Column = define("collect_list", "col");
/** An array of the values. */
export const array_agg: typeof collect_list = define("array_agg", "col");
/** An array of the distinct values. */
export const collect_set: (col: Col) => Column = define("collect_set", "col");
/** An array of the distinct elements of all the arrays. */
export const collect_union: (col: Col) => Column = define("collect_union", "col");
/** Joins the values as text. */
export const listagg: (col: Col, delimiter?: Val<string> | { delimiter?: Val<string> }) => Column = define(
  "listagg",
  "col 'delimiter?",
);
/** Joins the values as text. */
export const string_agg: typeof listagg = define("string_agg", "col 'delimiter?");
/** Joins the distinct values as text. */
export const listagg_distinct: (col: Col, delimiter?: Val<string> | { delimiter?: Val<string> }) => Column = define(
  "listagg",
  "col 'delimiter?",
  { distinct: true },
);
/** Joins the distinct values as text. */
export const string_agg_distinct: (col: Col, delimiter?: Val<string> | { delimiter?: Val<string> }) => Column = define(
  "string_agg",
  "col 'delimiter?",
  { distinct: true },
);
/** The exact, interpolated percentile at a share from 0 to 1, or at each of several. */
export const percentile: (col: Col, percentage: Val<number | readonly number[]>, frequency?: Val<number>) => Column = define(
  "percentile",
  "col *percentage 'frequency?",
  { defaults: { frequency: 1 } },
);
/** A value near the percentile at a share from 0 to 1, or at each of several. */
export const percentile_approx: (col: Col, percentage: Val<number | readonly number[]>, accuracy?: Val<number>) => Column =
  define("percentile_approx", "col *percentage 'accuracy?", { defaults: { accuracy: 10000 } });
/** A value near the percentile at a share from 0 to 1, or at each of several. */
export const approx_percentile: typeof percentile_approx = define("approx_percentile", "col *percentage 'accuracy?", {
  defaults: { accuracy: 10000 },
});
/** An approximate histogram, as an array of centres and heights. */
export const histogram_numeric: (col: Col, nBins: Num) => Column = define("histogram_numeric", "col nBins");
/** The sample standard deviation. */
export const stddev: (col: Col) => Column = define("stddev", "col");
/** The sample standard deviation. */
export const std: typeof stddev = define("std", "col");
/** The sample standard deviation. */
export const stddev_samp: typeof stddev = define("stddev_samp", "col");
/** The population standard deviation. */
export const stddev_pop: (col: Col) => Column = define("stddev_pop", "col");
/** The sample variance. */
export const variance: (col: Col) => Column = define("variance", "col");
/** The sample variance. */
export const var_samp: typeof variance = define("var_samp", "col");
/** The population variance. */
export const var_pop: (col: Col) => Column = define("var_pop", "col");
/** The skewness of the values. */
export const skewness: (col: Col) => Column = define("skewness", "col");
/** The excess kurtosis of the values. */
export const kurtosis: (col: Col) => Column = define("kurtosis", "col");
/** The Pearson correlation of two columns. */
export const corr: (col1: Col, col2: Col) => Column = define("corr", "col1 col2");
/** The sample covariance of two columns. */
export const covar_samp: (col1: Col, col2: Col) => Column = define("covar_samp", "col1 col2");
/** The population covariance of two columns. */
export const covar_pop: (col1: Col, col2: Col) => Column = define("covar_pop", "col1 col2");
/** The number of pairs in a linear regression of `y` on `x`. */
export const regr_count: (y: Col, x: Col) => Column = define("regr_count", "y x");
/** The mean of x in a linear regression of `y` on `x`. */
export const regr_avgx: (y: Col, x: Col) => Column = define("regr_avgx", "y x");
/** The mean of y in a linear regression of `y` on `x`. */
export const regr_avgy: (y: Col, x: Col) => Column = define("regr_avgy", "y x");
/** The slope in a linear regression of `y` on `x`. */
export const regr_slope: (y: Col, x: Col) => Column = define("regr_slope", "y x");
/** The intercept in a linear regression of `y` on `x`. */
export const regr_intercept: (y: Col, x: Col) => Column = define("regr_intercept", "y x");
/** The coefficient of determination in a linear regression of `y` on `x`. */
export const regr_r2: (y: Col, x: Col) => Column = define("regr_r2", "y x");
/** The sum of squares of x in a linear regression of `y` on `x`. */
export const regr_sxx: (y: Col, x: Col) => Column = define("regr_sxx", "y x");
/** The sum of squares of y in a linear regression of `y` on `x`. */
export const regr_syy: (y: Col, x: Col) => Column = define("regr_syy", "y x");
/** The sum of products in a linear regression of `y` on `x`. */
export const regr_sxy: (y: Col, x: Col) => Column = define("regr_sxy", "y x");
/** Whether every value is true. */
export const bool_and: (col: Col) => Column = define("bool_and", "col");
/** Whether every value is true. */
export const every: typeof bool_and = define("every", "col");
/** Whether any value is true. */
export const bool_or: (col: Col) => Column = define("bool_or", "col");
/** Whether any value is true. */
export const some: typeof bool_or = define("some", "col");
/** The bitwise AND of the values. */
export const bit_and: (col: Col) => Column = define("bit_and", "col");
/** The bitwise OR of the values. */
export const bit_or: (col: Col) => Column = define("bit_or", "col");
/** The bitwise XOR of the values. */
export const bit_xor: (col: Col) => Column = define("bit_xor", "col");
/** A bitmap with these positions set. */
export const bitmap_construct_agg: (col: Col) => Column = define("bitmap_construct_agg", "col");
/** The union of the bitmaps. */
export const bitmap_or_agg: (col: Col) => Column = define("bitmap_or_agg", "col");
/** The intersection of the bitmaps. */
export const bitmap_and_agg: (col: Col) => Column = define("bitmap_and_agg", "col");
/** 1 where `rollup` or `cube` has summed over this column, and 0 elsewhere. */
export const grouping: (col: Col) => Column = define("grouping", "col");
/** The `grouping` bits of all keys, as one number. */
export const grouping_id: (...cols: Many<Col>) => Column = define("grouping_id", "cols...");
/** The row's place in its window, counted from 1. */
export const row_number: () => Column = define("row_number");
/** The row's rank in its window, with gaps after ties. */
export const rank: () => Column = define("rank");
/** The row's rank in its window, without gaps after ties. */
export const dense_rank: () => Column = define("dense_rank");
/** The row's rank, scaled from 0 to 1. */
export const percent_rank: () => Column = define("percent_rank");
/** The share of the window's rows that come before this one or tie with it. */
export const cume_dist: () => Column = define("cume_dist");
/** Which of `n` even parts of the window holds the row, counted from 1. */
export const ntile: (n: Val<number>) => Column = define("ntile", "'n");
/** The value `offset` rows before this one, or the default where there is no such row. */
export const lag: (col: Col, offset?: Val<number> | { offset?: Val<number>; default?: Any }, defaultValue?: Any) => Column =
  define("lag", "col 'offset? 'default?", { defaults: { offset: 1 } });
/** The value `offset` rows after this one, or the default where there is no such row. */
export const lead: (col: Col, offset?: Val<number> | { offset?: Val<number>; default?: Any }, defaultValue?: Any) => Column =
  define("lead", "col 'offset? 'default?", { defaults: { offset: 1 } });

const nthValue = define("nth_value", "col 'offset");
/** The value of the frame's `offset`th row, counted from 1. With `ignoreNulls`, only rows that have a value count. */
export function nth_value(col: Col, offset: number, ignoreNulls?: boolean | { ignoreNulls?: boolean }): Column {
  const skipsNulls = flag(keyword("nth_value", "ignoreNulls", ignoreNulls) ?? false, "ignoreNulls");
  const call = nthValue(col, offset);
  return skipsNulls ? new Column({ ...(call[EXPRESSION] as Call), ignoreNulls: true }) : call;
}
/** Whether any value is true. */
export const any: (col: Col) => Column = define("any", "col");
/** The sum of arrays of floats, element by element. */
export const vector_sum: (col: Col) => Column = define("vector_sum", "col");
/** The mean of arrays of floats, element by element. */
export const vector_avg: (col: Col) => Column = define("vector_avg", "col");
/** Over a window, how much a counter has grown since the row before; null after a reset. */
export const counter_diff: (value: Col, startTime?: Col) => Column = define("counter_diff", "value startTime?");
