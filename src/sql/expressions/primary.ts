import { callOf, type Expression, literalOf, type Star } from "../../plan/expression.js";
import { BOOLEAN, NULL, STRING } from "../../plan/types.js";
import { keywords } from "../cursor.js";
import { collation, dataType } from "../data-types.js";
import { atClause, atQuery } from "../lookahead.js";
import { nameParts, qualifiedName } from "../names.js";
import type { Parser } from "../parser.js";
import { call, functionName } from "./calls.js";
import { atInterval, intervalLiteral } from "./intervals.js";
import { namedExpressions, withoutAlias } from "./items.js";
import { numberLiteral } from "./numbers.js";
import { typedLiteral } from "./typed-literals.js";

/** After these, `case` is a column's name. */
const AFTER_COLUMN = keywords(", ) . = < > <= >= <> != * / AS FROM IS");
/** Words that are far more likely to follow a missing operand than to be one. */
const NEVER_OPERAND = keywords("SELECT FROM WHERE HAVING THEN WHEN AND OR AS");

function star(parser: Parser, target?: string[]): Star {
  const all: Star = target ? { kind: "star", target } : { kind: "star" };
  if (!parser.at("EXCEPT", "(") || atQuery(parser, 2)) return all;
  parser.next();
  return { ...all, except: parser.parenthesizedList(() => qualifiedName(parser)) };
}

function caseExpression(parser: Parser): Expression {
  const operand = parser.at("WHEN") ? undefined : parser.expression();
  const args: Expression[] = [];
  parser.expect("WHEN");
  do {
    const condition = parser.expression();
    parser.expect("THEN");
    args.push(operand ? callOf("=", operand, condition) : condition, parser.expression());
  } while (parser.accept("WHEN"));
  if (parser.accept("ELSE")) args.push(parser.expression());
  parser.expect("END");
  return { kind: "call", name: "when", args };
}

function fieldName(item: Expression, index: number): string {
  if (item.kind === "alias") return item.names[0];
  if (item.kind === "attribute") return item.parts[item.parts.length - 1];
  if (item.kind === "extract" && item.key.kind === "literal" && typeof item.key.value === "string") return item.key.value;
  return `col${index + 1}`;
}

function row(parser: Parser, items: Expression[]): Expression {
  const result: Expression = items.some((item) => item.kind === "star")
    ? { kind: "call", name: "struct", args: items }
    : {
        kind: "call",
        name: "named_struct",
        args: items.flatMap((item, index) => [literalOf(fieldName(item, index), STRING), withoutAlias(item)]),
      };
  parser.rows.set(result, items.map(withoutAlias));
  return result;
}

function lambda(parser: Parser): Expression {
  const parameters = parser.at("(") ? parser.parenthesizedList(() => parser.word()) : [parser.word()];
  parser.expect("->");
  return { kind: "lambda", parameters, body: parser.expression() };
}

function inParentheses(parser: Parser): Expression {
  if (atQuery(parser, 1))
    return { kind: "subquery", form: "scalar", plan: parser.parenthesized(() => parser.query()), values: [] };
  if (parser.key(parser.afterParentheses(0)) === "->") return lambda(parser);
  const items = parser.parenthesized(() => namedExpressions(parser));
  if (items.length > 1) return row(parser, items);
  if (items[0].kind !== "alias") return items[0];
  throw parser.error("PARSE_SYNTAX_ERROR", "Syntax error: an alias belongs outside the parentheses.", parser.peek(-2));
}

function parameter(parser: Parser): Expression {
  const token = parser.next();
  const key = token.key === "?" ? parser.positionalParameters++ : parser.word();
  parser.hasNamedParameters ||= typeof key === "string";
  if (parser.hasNamedParameters && parser.positionalParameters > 0) {
    throw parser.error("INVALID_QUERY_MIXED_QUERY_PARAMETERS", "Use either :name or ? for parameters, not both.", token);
  }
  return { kind: "parameter", key };
}

/** A column, `t.*` or a call. */
function named(parser: Parser): Expression {
  const parts = nameParts(parser);
  while (parser.accept(".")) {
    if (parser.accept("*")) return star(parser, parts);
    parts.push(...nameParts(parser));
  }
  return parser.at("(") ? call(parser, functionName(parts)) : { kind: "attribute", parts };
}

function startingWithWord(parser: Parser): Expression {
  const key = parser.key();
  if (parser.key(1) === "->") return lambda(parser);
  if (parser.accept("NULL")) return literalOf(null, NULL);
  if (parser.acceptAny("TRUE", "FALSE")) return literalOf(key === "TRUE", BOOLEAN);
  if (key === "CASE" && !AFTER_COLUMN.has(parser.key(1)) && parser.peek(1).kind !== "end") {
    parser.next();
    return caseExpression(parser);
  }
  if (parser.at("EXISTS", "(") && atQuery(parser, 2)) {
    parser.next();
    return { kind: "subquery", form: "exists", plan: parser.parenthesized(() => parser.query()), values: [] };
  }
  if (atInterval(parser)) return intervalLiteral(parser);
  const usedAsName = AFTER_COLUMN.has(parser.key(1)) || parser.key(1) === "(";
  if (!usedAsName && parser.peek(1).kind !== "end" && (NEVER_OPERAND.has(key) || (parser.key(1) === "BY" && atClause(parser)))) {
    throw parser.unexpected("an expression");
  }
  return key !== "" && parser.atString(1) ? typedLiteral(parser) : named(parser);
}

function atom(parser: Parser): Expression {
  if (parser.atIdentifier()) return startingWithWord(parser);
  if (parser.atString()) return literalOf(parser.string(), STRING);
  if (parser.peek(parser.at("-") ? 1 : 0).kind === "number") return numberLiteral(parser);
  if (parser.at("(")) return inParentheses(parser);
  if (parser.accept("*")) return star(parser);
  if (parser.at("?") || parser.at(":")) return parameter(parser);
  throw parser.unexpected("an expression");
}

/** What follows the colon in `column:a.b[0]`. */
function variantAccess(parser: Parser, variant: Expression): Expression {
  const steps: (string | number)[] = parser.at("[") ? [] : [parser.word()];
  while (parser.at(".") || parser.at("[")) {
    if (parser.next().key === ".") steps.push(parser.word());
    else {
      steps.push(parser.atString() ? parser.string() : parser.integer());
      parser.expect("]");
    }
  }
  const stepText = (step: string | number): string => {
    if (typeof step === "number") return `[${step}]`;
    if (/^\w+$/.test(step)) return `.${step}`;
    return step.includes("'") ? `["${step}"]` : `['${step}']`;
  };
  const access = callOf("variant_get", variant, literalOf(`$${steps.map(stepText).join("")}`, STRING));
  parser.pathNames.set(access, steps.findLast((step) => typeof step === "string") ?? "value");
  return access;
}

/** An operand with its subscripts, fields and `::` casts. */
export function primary(parser: Parser): Expression {
  let child = atom(parser);
  for (;;) {
    if (parser.accept("[")) {
      child = { kind: "extract", child, key: parser.valueExpression() };
      parser.expect("]");
    } else if (parser.accept(".")) child = { kind: "extract", child, key: literalOf(parser.word(), STRING) };
    else if (parser.accept("::")) child = { kind: "cast", child, type: dataType(parser) };
    else if (parser.accept(":")) child = variantAccess(parser, child);
    else if (!collation(parser)) return child;
  }
}
