import { aliasOf, type Expression, type SortOrder } from "../../plan/expression.js";
import { atColumnAlias } from "../lookahead.js";
import { identifier, identifierList } from "../names.js";
import type { Parser } from "../parser.js";

/** An expression and its alias, if it has one. */
export function namedExpression(parser: Parser): Expression {
  const child = parser.expression();
  const explicit = parser.accept("AS");
  if (parser.at("(")) return { kind: "alias", child, names: identifierList(parser) };
  return explicit || atColumnAlias(parser) ? aliasOf(child, identifier(parser)) : child;
}

export function namedExpressions(parser: Parser): Expression[] {
  return parser.list(() => namedExpression(parser));
}

export function withoutAlias(expression: Expression): Expression {
  return expression.kind === "alias" ? expression.child : expression;
}

export function sortOrders(parser: Parser): SortOrder[] {
  return parser.list(() => {
    const child = parser.expression();
    const ascending = parser.acceptAny("ASC", "DESC") !== "DESC";
    const nullsFirst = parser.accept("NULLS") ? parser.expectAny("FIRST", "LAST") === "FIRST" : ascending;
    return { kind: "sortOrder", child, ascending, nullsFirst };
  });
}
