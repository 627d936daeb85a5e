import { unsupported } from "../../plan/errors.js";
import { type Call, callOf, type Expression, literalOf } from "../../plan/expression.js";
import { STRING } from "../../plan/types.js";
import { keywords } from "../cursor.js";
import { dataType } from "../data-types.js";
import type { Parser } from "../parser.js";
import { namedExpressions, sortOrders, withoutAlias } from "./items.js";
import { over } from "./windows.js";

const TIME_UNITS = keywords("YEAR QUARTER MONTH WEEK DAY DAYOFYEAR HOUR MINUTE SECOND MILLISECOND MICROSECOND");
const WITH_TIME_UNIT = new Map([
  ...["timestampadd", "dateadd", "date_add"].map((name) => [name, "timestampadd"] as const),
  ...["timestampdiff", "datediff", "date_diff", "timediff"].map((name) => [name, "timestampdiff"] as const),
]);
const TRIMS = { BOTH: "trim", LEADING: "ltrim", TRAILING: "rtrim" };

export function argument(parser: Parser): Expression {
  if (parser.at("TABLE") && (parser.key(1) === "(" || parser.atIdentifier(1))) throw unsupported("A TABLE argument");
  if (!parser.atIdentifier() || parser.key(1) !== "=>") return parser.expression();
  const name = parser.word();
  parser.next();
  return { kind: "namedArgument", name, value: parser.expression() };
}

/** Whether `word` stands among this call's own tokens, outside any inner parentheses and before any comma. */
function hasKeyword(parser: Parser, word: string): boolean {
  for (let ahead = 0; parser.peek(ahead).kind !== "end"; ) {
    const key = parser.key(ahead);
    if (key === word) return true;
    if (key === ")" || key === ",") break;
    ahead = key === "(" ? parser.afterParentheses(ahead) : ahead + 1;
  }
  return false;
}

function cast(parser: Parser, isTry: boolean): Expression {
  const child = parser.expression();
  parser.expect("AS");
  const type = dataType(parser);
  return isTry ? { kind: "cast", child, type, isTry } : { kind: "cast", child, type };
}

/** Operands with keywords between them, of which the last ones may be missing. */
function keywordCall(parser: Parser, name: string, required: string[], optional: string[] = []): Call {
  const args = [parser.valueExpression()];
  for (const word of required) {
    parser.expect(word);
    args.push(parser.valueExpression());
  }
  if (parser.acceptAny(...optional)) args.push(parser.valueExpression());
  return callOf(name, ...args);
}

function trim(parser: Parser): Call {
  const name = TRIMS[parser.acceptAny("BOTH", "LEADING", "TRAILING") ?? "BOTH"];
  return parser.accept("FROM") ? callOf(name, parser.valueExpression()) : keywordCall(parser, name, ["FROM"]);
}

function struct(parser: Parser): Call {
  const call: Call = { kind: "call", name: "struct", args: parser.at(")") ? [] : namedExpressions(parser) };
  parser.rows.set(call, call.args.map(withoutAlias));
  return call;
}

/** The inside of a call whose arguments are more than a list. */
function specialForm(parser: Parser, name: string): Expression | undefined {
  switch (name) {
    case "cast":
    case "try_cast":
      return cast(parser, name === "try_cast");
    case "struct":
      return struct(parser);
    case "extract": {
      if (parser.key(1) !== "FROM") return undefined;
      const field = parser.atString() ? parser.string() : parser.word();
      parser.next();
      return callOf(name, literalOf(field, STRING), parser.valueExpression());
    }
    case "trim":
      return hasKeyword(parser, "FROM") ? trim(parser) : undefined;
    case "substr":
    case "substring":
      return hasKeyword(parser, "FROM") ? keywordCall(parser, "substring", ["FROM"], ["FOR", ","]) : undefined;
    case "position":
      return hasKeyword(parser, "IN") ? keywordCall(parser, "locate", ["IN"]) : undefined;
    case "overlay":
      return hasKeyword(parser, "PLACING") ? keywordCall(parser, name, ["PLACING", "FROM"], ["FOR"]) : undefined;
    default:
      return undefined;
  }
}

function nullTreatment(parser: Parser): Pick<Call, "ignoreNulls"> {
  if (parser.accept("IGNORE", "NULLS")) return { ignoreNulls: true };
  return parser.accept("RESPECT", "NULLS") ? { ignoreNulls: false } : {};
}

function plainCall(parser: Parser, name: string): Call {
  const quantified = ![",", ")", "."].includes(parser.key(1));
  const distinct = quantified && parser.acceptAny("DISTINCT", "ALL") === "DISTINCT";
  const first = parser.peek();
  const args = parser.at(")") ? [] : parser.list(() => argument(parser));
  const unitCall = args.length === 3 ? WITH_TIME_UNIT.get(name) : undefined;
  if (unitCall && args[0].kind === "attribute" && TIME_UNITS.has(first.key)) {
    return callOf(unitCall, literalOf(first.text, STRING), args[1], args[2]);
  }
  if (unitCall) {
    const message = `The unit of ${name} must be one of ${[...TIME_UNITS].join(", ")}, without quotes.`;
    throw parser.error("INVALID_PARAMETER_VALUE.DATETIME_UNIT", message, first);
  }
  const innerNulls = ["first", "last", "any_value"].includes(name) ? nullTreatment(parser) : {};
  return { kind: "call", name, args, ...(distinct && { distinct }), ...innerNulls };
}

/** The name of a function as the registry has it. */
export function functionName(parts: readonly string[]): string {
  return parts
    .join(".")
    .toLowerCase()
    .replace(/^(system\.)?builtin\./, "");
}

/** A call from its opening parenthesis on, with the clauses that may follow it. */
export function call(parser: Parser, name: string): Expression {
  parser.expect("(");
  const special = specialForm(parser, name);
  if (special) {
    parser.expect(")");
    return special;
  }
  let result = plainCall(parser, name);
  parser.expect(")");
  if (parser.accept("WITHIN", "GROUP")) {
    parser.expect("(", "ORDER", "BY");
    result = { ...result, withinGroup: sortOrders(parser) };
    parser.expect(")");
  }
  if (parser.accept("FILTER", "(", "WHERE")) {
    result = { ...result, filter: parser.expression() };
    parser.expect(")");
  }
  result = { ...result, ...nullTreatment(parser) };
  if (!parser.at("OVER") || !(parser.key(1) === "(" || (parser.atIdentifier(1) && parser.key(1) !== "FROM"))) return result;
  parser.next();
  return over(parser, result);
}
