import { SparkError, unsupported } from "../plan/errors.js";
import type { Expression } from "../plan/expression.js";
import { Cursor } from "./cursor.js";
import type { Parser } from "./parser.js";

function constantText(parser: Parser, expression: Expression): string {
  if (expression.kind === "literal") {
    if (expression.type.kind === "string" && typeof expression.value === "string") return expression.value;
    throw parser.error("NOT_A_CONSTANT_STRING.WRONG_TYPE", "IDENTIFIER takes a string that is not null.");
  }
  if (expression.kind === "call" && expression.name === "concat") {
    return expression.args.map((part) => parser.nested(() => constantText(parser, part))).join("");
  }
  if (expression.kind === "parameter") {
    const bound = Object.entries(parser.options.args ?? {}).find(([key]) => key === String(expression.key));
    if (bound) return constantText(parser, bound[1]);
    throw parser.error(
      "UNBOUND_SQL_PARAMETER",
      `The parameter ${expression.key} has no value. Pass it in spark.sql(text, args).`,
    );
  }
  if (expression.kind === "attribute") {
    throw parser.error("NOT_A_CONSTANT_STRING.NOT_CONSTANT", "IDENTIFIER takes a constant string, not a column.");
  }
  throw unsupported("IDENTIFIER of a computed string", "Use strings, parameters and ||.");
}

/** One name, or the several that `IDENTIFIER('a.b')` spells. */
export function nameParts(parser: Parser): string[] {
  if (!parser.at("IDENTIFIER", "(")) return [parser.word()];
  parser.next();
  const argument = parser.parenthesized(() => parser.expression());
  const inner = new Cursor(constantText(parser, argument));
  const parts = [inner.word()];
  while (inner.accept(".")) parts.push(inner.word());
  inner.expectEnd();
  return parts;
}

/** A name in a place where no minus can follow, so that `my-table` gets its own explanation. */
export function identifier(parser: Parser): string {
  const token = parser.peek();
  const parts = qualifiedName(parser);
  if (parts.length > 1) throw parser.error("PARSE_SYNTAX_ERROR", "Syntax error: a name without dots belongs here.", token);
  return parts[0];
}

export function qualifiedName(parser: Parser): string[] {
  const token = parser.peek();
  const parts = nameParts(parser);
  while (parser.accept(".")) parts.push(...nameParts(parser));
  if (parser.at("-") && parser.atIdentifier(1)) {
    throw parser.error("INVALID_IDENTIFIER", "A name with a hyphen needs backquotes, as in `my-name`.", token);
  }
  return parts;
}

export function identifierList(parser: Parser): string[] {
  return parser.parenthesizedList(() => identifier(parser));
}

/** Splits a DataFrame's column name at its dots. Backquotes quote a part, and any other character is itself. */
export function parseName(text: string): string[] {
  const part = /(?:`((?:[^`]|``)*)`|([^.`]+))(\.|$)/y;
  const parts: string[] = [];
  for (let match = part.exec(text); match; match = part.exec(text)) {
    parts.push(match[2] ?? match[1].replaceAll("``", "`"));
    if (match[3] === "") return parts;
  }
  if (text === "") return [""];
  throw new SparkError(
    "INVALID_ATTRIBUTE_NAME_SYNTAX",
    `The column name ${text} is malformed. Put backquotes in pairs around a whole part, and double those inside it.`,
  );
}
