import { internalError } from "../../plan/errors.js";
import {
  type Expression,
  type FrameBound,
  literalOf,
  type SortOrder,
  type UserFunction,
  type WindowCall,
} from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { BOOLEAN, INT, LONG } from "../../plan/types.js";
import type { Message } from "../transport/messages.js";
import { encodeLiteral, encodeType, quoteParts } from "./types.js";

/** What an expression needs from the plan around it. */
export interface ExpressionContext {
  planId(plan: Plan): number;
  /** Sends a subquery's plan along with the operator, and returns its id. */
  refer(plan: Plan): number;
  /** A `PythonFunction` that runs the UDF. */
  udf(udf: UserFunction, takesArguments: boolean): Message;
  /** The parameters of the lambdas around the expression. */
  readonly variables: readonly string[];
}

export function encodeSortOrder({ child, ascending, nullsFirst }: SortOrder, context: ExpressionContext): Message {
  return {
    child: encodeExpression(child, context),
    direction: ascending ? "SORT_DIRECTION_ASCENDING" : "SORT_DIRECTION_DESCENDING",
    null_ordering: nullsFirst ? "SORT_NULLS_FIRST" : "SORT_NULLS_LAST",
  };
}

function encodeBound(bound: FrameBound, isRows: boolean): Message {
  if (!("offset" in bound)) return bound.kind === "currentRow" ? { current_row: true } : { unbounded: true };
  const { offset } = bound;
  if (offset.kind !== "literal") throw internalError("A DataFrame's window frame has a bound that is no number.");
  const signed = BigInt(offset.value as number | bigint) * (bound.kind === "preceding" ? -1n : 1n);
  return { value: { literal: isRows ? encodeLiteral(Number(signed), INT) : encodeLiteral(signed, LONG) } };
}

function encodeWindow({ call, spec: { partitionBy, orderBy, frame } }: WindowCall, context: ExpressionContext): Message {
  const isRows = frame?.unit === "rows";
  return {
    window_function: encodeExpression(call, context),
    partition_spec: partitionBy.map((key) => encodeExpression(key, context)),
    order_spec: orderBy.map((order) => encodeSortOrder(order, context)),
    frame_spec: frame && {
      frame_type: isRows ? "FRAME_TYPE_ROW" : "FRAME_TYPE_RANGE",
      lower: encodeBound(frame.lower, isRows),
      upper: encodeBound(frame.upper, isRows),
    },
  };
}

export function encodeUdf(udf: UserFunction, args: readonly Message[], python: Message): Message {
  return { function_name: udf.name, deterministic: udf.deterministic, arguments: args, python_udf: python };
}

export function encodeExpression(expression: Expression, context: ExpressionContext): Message {
  const one = (child: Expression): Message => encodeExpression(child, context);
  const all = (children: readonly Expression[]): Message[] => children.map(one);
  switch (expression.kind) {
    case "literal":
      return { literal: encodeLiteral(expression.value, expression.type) };
    case "attribute": {
      const { parts, origin } = expression;
      if (!origin && context.variables.includes(parts[0])) return { unresolved_named_lambda_variable: { name_parts: parts } };
      return { unresolved_attribute: { unparsed_identifier: quoteParts(parts), plan_id: origin && context.planId(origin) } };
    }
    case "star": {
      const { target, origin } = expression;
      if (origin) return { unresolved_star: { plan_id: context.planId(origin) } };
      return { unresolved_star: { unparsed_target: target?.length ? `${quoteParts(target)}.*` : undefined } };
    }
    case "call": {
      const { name, args, distinct, ignoreNulls } = expression;
      if (expression.filter || expression.withinGroup?.length) break;
      // Outside SQL text, Spark takes IGNORE NULLS as a last argument.
      const sent = all(ignoreNulls ? [...args, literalOf(true, BOOLEAN)] : args);
      return { unresolved_function: { function_name: name, arguments: sent, is_distinct: distinct } };
    }
    case "udf": {
      const { udf, args } = expression;
      // A batch without columns would not say how many rows it has.
      const sent = all(args.length ? args : [literalOf(0, INT)]);
      return { common_inline_user_defined_function: encodeUdf(udf, sent, context.udf(udf, args.length > 0)) };
    }
    case "alias":
      return { alias: { expr: one(expression.child), name: expression.names } };
    case "cast":
      return {
        cast: {
          expr: one(expression.child),
          type: encodeType(expression.type),
          eval_mode: expression.isTry ? "EVAL_MODE_TRY" : undefined,
        },
      };
    case "sortOrder":
      return { sort_order: encodeSortOrder(expression, context) };
    case "over":
      return { window: encodeWindow(expression, context) };
    case "lambda": {
      const { body, parameters } = expression;
      const inner = { ...context, variables: [...context.variables, ...parameters] };
      return {
        lambda_function: {
          function: encodeExpression(body, inner),
          arguments: parameters.map((name) => ({ name_parts: [name] })),
        },
      };
    }
    case "extract":
      return { unresolved_extract_value: { child: one(expression.child), extraction: one(expression.key) } };
    case "updateField": {
      const { struct, path, value } = expression;
      return {
        update_fields: { struct_expression: one(struct), field_name: quoteParts(path), value_expression: value && one(value) },
      };
    }
    case "subquery": {
      const { plan, form, values } = expression;
      return {
        subquery_expression: {
          plan_id: context.refer(plan),
          subquery_type: `SUBQUERY_TYPE_${form.toUpperCase()}`,
          in_subquery_values: all(values),
        },
      };
    }
    case "namedArgument":
      return { named_argument_expression: { key: expression.name, value: one(expression.value) } };
    case "columnRegex":
      return { unresolved_regex: { col_name: expression.pattern } };
    case "text":
      return { expression_string: { expression: expression.text } };
    case "parameter":
      break;
  }
  throw internalError(`A ${expression.kind} that only our SQL parser makes reached Spark Connect.`);
}
