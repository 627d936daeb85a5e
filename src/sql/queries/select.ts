import { unsupported } from "../../plan/errors.js";
import { aliasOf, attributeOf, type Expression, type SortOrder } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { namedExpression, sortOrders } from "../expressions/items.js";
import { resolveWindows, windowClause, windowDefinitions } from "../expressions/windows.js";
import type { Parser } from "../parser.js";
import { groupBy } from "./grouping.js";
import { fromClause } from "./relations.js";
import { reshaped } from "./reshape.js";

/** QUALIFY's condition is computed as one more item of the select list, where it sees the same columns and aliases. */
const QUALIFIES = "__qualify_condition";

function qualified(input: Plan): Plan {
  const kept: Plan = { kind: "filter", input, condition: attributeOf(QUALIFIES) };
  return { kind: "project", input: kept, items: [{ kind: "star", except: [[QUALIFIES]] }] };
}

function selectList(parser: Parser): Expression[] {
  return parser.list(() => {
    if (parser.at("FROM") && parser.key(-1) === "," && ![",", "FROM", "AS", "."].includes(parser.key(1))) {
      throw parser.error("TRAILING_COMMA_IN_SELECT", "Remove the comma before FROM.", parser.peek(-1));
    }
    const item = namedExpression(parser);
    const pathName = parser.pathNames.get(item.kind === "cast" ? item.child : item);
    return pathName === undefined ? item : aliasOf(item, pathName);
  });
}

/** What follows SELECT. `source` is the relation of a FROM that came first. */
export function select(parser: Parser, source?: Plan): Plan {
  const firstReference = parser.windowReferences.length;
  if (parser.at("TRANSFORM", "(") && ["USING", "ROW"].includes(parser.key(parser.afterParentheses(1)))) {
    throw unsupported("SELECT TRANSFORM", "Register a TypeScript function with spark.udf.register.");
  }
  const distinct = ![",", "FROM", "."].includes(parser.key(1)) && parser.acceptAny("DISTINCT", "ALL") === "DISTINCT";
  const items = selectList(parser);
  let input: Plan = source ?? (parser.accept("FROM") ? fromClause(parser) : { kind: "oneRow" });
  while (parser.at("LATERAL", "VIEW")) input = reshaped(parser, input) ?? input;
  if (parser.accept("WHERE")) input = { kind: "filter", input, condition: parser.expression() };
  const groups = parser.accept("GROUP", "BY") ? groupBy(parser) : undefined;
  const having = parser.accept("HAVING") ? { having: parser.expression() } : {};
  const windows = windowDefinitions(parser);
  const qualify = parser.accept("QUALIFY") ? aliasOf(parser.expression(), QUALIFIES) : undefined;
  if (qualify) items.push(qualify);
  resolveWindows(parser, windows, firstReference);
  const selected: Plan = groups
    ? { kind: "aggregate", input, groupBy: groups, items, keysFirst: false, ...having }
    : { kind: "project", input, items, ...having };
  const plan = qualify ? qualified(selected) : selected;
  return distinct ? { kind: "deduplicate", input: plan, selectDistinct: true } : plan;
}

function ordered(parser: Parser, input: Plan): Plan {
  if (parser.accept("ORDER", "BY")) return { kind: "sort", input, orders: sortOrders(parser), global: true };
  if (parser.accept("CLUSTER", "BY")) {
    const orders = parser
      .expressions()
      .map((child): SortOrder => ({ kind: "sortOrder", child, ascending: true, nullsFirst: true }));
    return { kind: "sort", input, orders, global: false };
  }
  const plan: Plan = parser.accept("DISTRIBUTE", "BY")
    ? { kind: "repartition", input, expressions: parser.expressions() }
    : input;
  return parser.accept("SORT", "BY") ? { kind: "sort", input: plan, orders: sortOrders(parser), global: false } : plan;
}

/** The clauses that end a query: its order, WINDOW, LIMIT and OFFSET. */
export function organized(parser: Parser, input: Plan, firstReference: number): Plan {
  let plan = ordered(parser, input);
  if (["CLUSTER", "DISTRIBUTE", "SORT"].includes(parser.key()) && parser.key(1) === "BY") {
    throw parser.error(
      "UNSUPPORTED_FEATURE.COMBINATION_QUERY_RESULT_CLAUSES",
      "ORDER BY and CLUSTER BY cannot be combined with other orders.",
    );
  }
  windowClause(parser, firstReference);
  const limit = parser.accept("LIMIT") && !parser.accept("ALL") ? parser.expression() : undefined;
  if (parser.accept("OFFSET")) plan = { kind: "offset", input: plan, count: parser.expression() };
  return limit ? { kind: "limit", input: plan, count: limit } : plan;
}
