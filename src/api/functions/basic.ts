/** Columns, constants, orders and calls by name. */
import { callOf } from "../../plan/expression.js";
import { type Many, text } from "../arguments.js";
import { Column } from "../column.js";
import type { DataFrame } from "../dataframe/dataframe.js";
import { columnExpression, columnExpressions, strictExpression, valueExpression } from "../expressions.js";
import { planOf } from "../internals.js";
import type { Any, Col } from "./define.js";

/** The column of this name. Dots reach into structs, backquotes quote, and `*` is all columns. */
export function col(name: string): Column {
  return new Column(columnExpression(name, "The argument of col"));
}

/** The same as `col`. */
export function column(name: string): Column {
  return col(name);
}

/** A constant. A whole number is an `int` or, if larger, a `bigint`; another number is a `double`; a `Date` is a `timestamp`. */
export function lit(value: Any): Column {
  return new Column(valueExpression(value, "The argument of lit"));
}

/** Scala's name for `lit` of an array or a map. */
export function typedLit(value: Any): Column {
  return lit(value);
}

/** A SQL expression: `expr("a + 1 AS b")`. */
export function expr(sql: string): Column {
  return new Column({ kind: "text", text: text(sql, "The argument of expr") });
}

/** `value` where `condition` holds. Go on with `.when(…)` and `.otherwise(…)`. */
export function when(condition: Column, value: Any): Column {
  return new Column(
    callOf("when", strictExpression(condition, "The condition of when"), valueExpression(value, "The value of when")),
  );
}

/** Calls any SQL function, or a registered one, by name. */
export function call_function(funcName: string, ...cols: Many<Col>): Column {
  return new Column(callOf(text(funcName, "The function's name").toLowerCase(), ...columnExpressions(cols)));
}

/** Calls a function registered with `spark.udf.register`. */
export function call_udf(udfName: string, ...cols: Many<Col>): Column {
  return call_function(udfName, ...cols);
}

/** Scala's other spelling of `call_udf`. */
export function callUDF(udfName: string, ...cols: Many<Col>): Column {
  return call_function(udfName, ...cols);
}

/** Advises Spark that a DataFrame is small enough to send to every worker for a join. */
export function broadcast(df: DataFrame): DataFrame {
  planOf(df, "The argument of broadcast");
  return df.hint("broadcast");
}

/** Sorts from low to high, nulls first. */
export function asc(name: Col): Column {
  return new Column(columnExpression(name)).asc();
}

/** The same as `asc`. */
export function asc_nulls_first(name: Col): Column {
  return asc(name);
}

/** Sorts from low to high, nulls last. */
export function asc_nulls_last(name: Col): Column {
  return asc(name).asc_nulls_last();
}

/** Sorts from high to low, nulls last. */
export function desc(name: Col): Column {
  return asc(name).desc();
}

/** Sorts from high to low, nulls first. */
export function desc_nulls_first(name: Col): Column {
  return asc(name).desc_nulls_first();
}

/** The same as `desc`. */
export function desc_nulls_last(name: Col): Column {
  return desc(name);
}
