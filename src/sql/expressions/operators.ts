import { callOf, type Expression, literalOf } from "../../plan/expression.js";
import { BOOLEAN, STRING } from "../../plan/types.js";
import { keywords } from "../cursor.js";
import { balance } from "../limits.js";
import { atQuery, atShortPipe, atStatementEnd } from "../lookahead.js";
import type { Parser } from "../parser.js";
import { primary } from "./primary.js";

/** From the loosest to the tightest. */
const LEVELS = ["= == <=> <> != < <= > >= !< !>", "|", "^", "&", "<< >> >>>", "+ - ||", "* / % DIV"];
const PRECEDENCE = new Map(LEVELS.flatMap((level, index) => level.split(" ").map((key) => [key, index] as const)));
const RENAMED: Readonly<Record<string, string>> = { "==": "=", "!<": ">=", "!>": "<=", "||": "concat", DIV: "div" };
const PREFIXES: Readonly<Record<string, string>> = { "-": "-", "+": "positive", "~": "~" };
const PREDICATES = keywords("BETWEEN IN LIKE ILIKE RLIKE REGEXP");

function not(operand: Expression): Expression {
  return callOf("not", operand);
}

/** Whether the next word is followed by no operand, and so is an alias however much it looks like an operator. */
function isAlias(parser: Parser): boolean {
  return parser.atIdentifier() && (parser.key(1) === "," || parser.key(1) === "FROM");
}

function unary(parser: Parser): Expression {
  const name = PREFIXES[parser.key()];
  if (!name || (name === "-" && parser.peek(1).kind === "number")) return primary(parser);
  parser.next();
  return callOf(
    name,
    parser.nested(() => unary(parser)),
  );
}

export function valueExpression(parser: Parser, loosest = 0): Expression {
  let left = unary(parser);
  for (;;) {
    const key = parser.key();
    const precedence = PRECEDENCE.get(key);
    if (precedence === undefined || precedence < loosest || isAlias(parser) || atShortPipe(parser)) return left;
    if (key === "DIV" && atStatementEnd(parser, 1)) return left;
    parser.next();
    const right = valueExpression(parser, precedence + 1);
    left = key === "<>" || key === "!=" ? not(callOf("=", left, right)) : callOf(RENAMED[key] ?? key, left, right);
  }
}

function acceptNot(parser: Parser): boolean {
  if (parser.at("!"))
    throw parser.error("SYNTAX_DISCONTINUED.BANG_EQUALS_NOT", "! can only stand before an expression. Write NOT here.");
  return parser.accept("NOT");
}

/** What follows IS. */
function isPredicate(parser: Parser, value: Expression): Expression {
  const negated = acceptNot(parser);
  const test = parser.expectAny("NULL", "TRUE", "FALSE", "UNKNOWN", "DISTINCT");
  if (test === "NULL" || test === "UNKNOWN") return callOf(negated ? "isnotnull" : "isnull", value);
  if (test === "DISTINCT") parser.expect("FROM");
  const same = callOf("<=>", value, test === "DISTINCT" ? valueExpression(parser) : literalOf(test === "TRUE", BOOLEAN));
  return negated === (test === "DISTINCT") ? same : not(same);
}

function inPredicate(parser: Parser, value: Expression): Expression {
  if (parser.at("(", ")")) throw parser.error("INVALID_SQL_SYNTAX.EMPTY_IN_PREDICATE", "IN needs at least one value.");
  // A subquery in a second pair of parentheses is a list of one scalar.
  const isDoubled = parser.at("(", "(") && parser.key(parser.afterParentheses(1)) === ")";
  return parser.parenthesized(() =>
    atQuery(parser) && !isDoubled
      ? { kind: "subquery", form: "in", plan: parser.query(), values: parser.membersOf(value) }
      : { kind: "call", name: "in", args: [value, ...parser.expressions()] },
  );
}

function lowerCase(operand: Expression): Expression {
  const isText = operand.kind === "literal" && typeof operand.value === "string";
  return isText ? literalOf(String(operand.value).toLowerCase(), STRING) : callOf("lower", operand);
}

/** `LIKE ANY (…)` and `LIKE ALL (…)`, from the quantifier on. */
function quantifiedLike(parser: Parser, value: Expression, negated: boolean, ignoreCase: boolean): Expression {
  const name = `${negated ? "not" : ""}like${parser.next().key === "ALL" ? "all" : "any"}`;
  if (parser.at("(", ")")) throw parser.error("INVALID_SQL_SYNTAX.EMPTY_QUANTIFIED_PATTERN", "Expected at least one pattern.");
  const patterns = parser.parenthesized(() => parser.expressions());
  return { kind: "call", name, args: ignoreCase ? [callOf("lower", value), ...patterns.map(lowerCase)] : [value, ...patterns] };
}

function like(parser: Parser, name: string, value: Expression): Expression {
  const pattern = valueExpression(parser);
  if (!parser.at("ESCAPE") || !parser.atString(1)) return callOf(name, value, pattern);
  const token = parser.next();
  const character = parser.string();
  if (character.length !== 1) throw parser.error("INVALID_ESC", "ESCAPE takes exactly one character.", token);
  return callOf(name, value, pattern, literalOf(character, STRING));
}

function between(parser: Parser, value: Expression): Expression {
  const lower = valueExpression(parser);
  parser.expect("AND");
  return callOf("between", value, lower, valueExpression(parser));
}

function predicated(parser: Parser): Expression {
  const value = valueExpression(parser);
  if (isAlias(parser)) return value;
  if (parser.accept("IS")) return isPredicate(parser, value);
  if (!PREDICATES.has(parser.key(parser.at("NOT") || parser.at("!") ? 1 : 0))) return value;
  const negated = acceptNot(parser);
  const { key } = parser.next();
  let test: Expression;
  if (key === "IN") test = inPredicate(parser, value);
  else if (key === "BETWEEN") test = between(parser, value);
  else if (key === "RLIKE" || key === "REGEXP") test = callOf("rlike", value, valueExpression(parser));
  else if (["ANY", "SOME", "ALL"].includes(parser.key()) && parser.key(1) === "(") {
    return quantifiedLike(parser, value, negated, key === "ILIKE");
  } else test = like(parser, key.toLowerCase(), value);
  return negated ? not(test) : test;
}

function negation(parser: Parser): Expression {
  return parser.acceptAny("NOT", "!") ? not(parser.nested(() => negation(parser))) : predicated(parser);
}

function chain(parser: Parser, keyword: "AND" | "OR", operand: (parser: Parser) => Expression): Expression {
  const operands = [operand(parser)];
  while (parser.accept(keyword)) operands.push(operand(parser));
  return balance(operands, (left, right) => callOf(keyword.toLowerCase(), left, right));
}

function conjunction(parser: Parser): Expression {
  return chain(parser, "AND", negation);
}

export function expression(parser: Parser): Expression {
  return chain(parser, "OR", conjunction);
}
