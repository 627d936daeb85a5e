import { unsupported } from "../../plan/errors.js";
import type { Expression } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { namedExpressions, withoutAlias } from "../expressions/items.js";
import { windowClause } from "../expressions/windows.js";
import { identifier, qualifiedName } from "../names.js";
import type { Parser } from "../parser.js";
import { joined } from "./relations.js";
import { reshaped, sampling } from "./reshape.js";
import { organized, select } from "./select.js";

function assignments(parser: Parser, source: Plan): Plan {
  let input = source;
  do {
    const name = identifier(parser);
    parser.expect("=");
    const value = parser.expression();
    // The column must exist already, which the filter that keeps every row makes the analyzer check.
    const column: Expression = { kind: "attribute", parts: [name] };
    const either = ["isnull", "isnotnull"].map((test): Expression => ({ kind: "call", name: test, args: [column] }));
    const checked: Plan = { kind: "filter", input, condition: { kind: "call", name: "or", args: either } };
    input = { kind: "withColumns", input: checked, columns: [{ name, value }] };
  } while (parser.accept(","));
  return input;
}

function aggregate(parser: Parser, input: Plan): Plan {
  const aggregates = parser.at("GROUP", "BY") ? [] : namedExpressions(parser);
  const keys = parser.accept("GROUP", "BY") ? namedExpressions(parser) : [];
  if (keys.some((key) => key.kind === "literal" && key.type.kind === "integer")) {
    throw unsupported("GROUP BY a position in |> AGGREGATE", "Name the column.");
  }
  const groupBy = keys.map((key) => ({ kind: "key", key: withoutAlias(key) }) as const);
  return { kind: "aggregate", input, groupBy, items: [...keys, ...aggregates], keysFirst: false };
}

/** What follows `|>`, but for a set operation. */
export function pipeOperator(parser: Parser, input: Plan): Plan {
  const firstReference = parser.windowReferences.length;
  switch (parser.acceptAny("SELECT", "EXTEND", "SET", "DROP", "AS", "WHERE", "AGGREGATE")) {
    case "SELECT":
      return select(parser, input);
    case "EXTEND": {
      const items = namedExpressions(parser);
      windowClause(parser, firstReference);
      return { kind: "project", input, items: [{ kind: "star" }, ...items] };
    }
    case "SET":
      return assignments(parser, input);
    case "DROP":
      return { kind: "project", input, items: [{ kind: "star", except: parser.list(() => qualifiedName(parser)) }] };
    case "AS":
      return { kind: "alias", input, name: identifier(parser) };
    case "WHERE":
      return { kind: "filter", input, condition: parser.expression() };
    case "AGGREGATE":
      return aggregate(parser, input);
    default: {
      const start = parser.peek();
      const plan = joined(parser, input) ?? reshaped(parser, input) ?? organized(parser, sampling(parser)(input), firstReference);
      if (parser.peek() === start) throw parser.unexpected("an operator such as SELECT or WHERE");
      return plan;
    }
  }
}
