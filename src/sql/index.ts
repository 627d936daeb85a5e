/** Spark SQL and DDL text to plans. */
import { SparkError, withoutClass } from "../plan/errors.js";
import type { Expression } from "../plan/expression.js";
import type { Statement } from "../plan/statement.js";
import { type DataType, type StructType, structOf } from "../plan/types.js";
import { Cursor } from "./cursor.js";
import { dataType, field } from "./data-types.js";
import { namedExpression } from "./expressions/items.js";
import { expression, valueExpression } from "./expressions/operators.js";
import { checkWindowsDefined } from "./expressions/windows.js";
import { checkDepth } from "./limits.js";
import { type Grammar, type ParseOptions, Parser } from "./parser.js";
import { query } from "./queries/query.js";
import { statement } from "./statements/statement.js";

export { MAX_SQL_DEPTH, MAX_SQL_LENGTH, MAX_SQL_NESTING } from "./limits.js";
export { parseName } from "./names.js";
export type { ParseOptions } from "./parser.js";
export { isCommand, splitStatements } from "./script.js";

const GRAMMAR: Grammar = { expression, valueExpression, query };

function parse<T extends object>(text: string, options: ParseOptions, rule: (parser: Parser) => T): T {
  const parser = new Parser(text, options, GRAMMAR);
  if (text.trim() === "") throw parser.error("PARSE_EMPTY_STATEMENT", "Syntax error: the SQL text is empty.");
  const result = rule(parser);
  parser.expectEnd();
  checkWindowsDefined(parser);
  checkDepth(result, text.length);
  return result;
}

/** One statement, which may end in semicolons. */
export function parseStatement(text: string, options: ParseOptions): Statement {
  return parse(text, options, (parser) => {
    const result = statement(parser);
    while (parser.accept(";"));
    return result;
  });
}

/** One expression, which may end in an alias. */
export function parseExpression(text: string, options: ParseOptions): Expression {
  return parse(text, options, namedExpression);
}

/** Whether the text starts as a list of columns, `a INT, b STRING`, does. */
function atColumns(cursor: Cursor): boolean {
  if (cursor.at("INTERVAL")) return cursor.atIdentifier(1) && !/^(YEAR|MONTH|DAY|HOUR|MINUTE|SECOND)$/.test(cursor.key(1));
  return cursor.key(1) === ":" || (cursor.atIdentifier(1) && !["COLLATE", "WITH", "WITHOUT"].includes(cursor.key(1)));
}

/** Spark tries the text as one type first and reports that attempt, so here an unknown type counts as a syntax error. */
function columnsAsType(cursor: Cursor): StructType {
  try {
    return structOf(cursor.list(() => field(cursor)));
  } catch (error) {
    if (!(error instanceof SparkError) || error.errorClass !== "UNSUPPORTED_DATATYPE") throw error;
    throw new SparkError("PARSE_SYNTAX_ERROR", withoutClass(error), { position: error.position });
  }
}

/** A type such as `array<int>`, or a list of columns, which is a struct. */
export function parseDataType(text: string): DataType {
  const cursor = new Cursor(text);
  const type = atColumns(cursor) ? columnsAsType(cursor) : dataType(cursor);
  cursor.expectEnd();
  return type;
}

/** `a INT, b STRING`, or `struct<a:int,b:string>`. */
export function parseSchema(ddl: string): StructType {
  const cursor = new Cursor(ddl);
  const type = cursor.at("STRUCT", "<") || cursor.at("STRUCT", "<>") ? dataType(cursor) : undefined;
  const schema = type?.kind === "struct" ? type : structOf(cursor.list(() => field(cursor)));
  cursor.expectEnd();
  return schema;
}
