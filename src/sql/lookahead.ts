/** Spark lets almost any keyword be a name. These rules decide, from the tokens that follow, which one a word is. */
import { type Cursor, keywords } from "./cursor.js";
import { MAX_SQL_NESTING } from "./limits.js";

const SET_OPERATORS = "UNION EXCEPT MINUS INTERSECT";
const AFTER_QUERY = keywords(`${SET_OPERATORS} ORDER SORT CLUSTER DISTRIBUTE LIMIT OFFSET WINDOW |> )`);
const NEVER_TABLE_ALIAS = keywords(`${SET_OPERATORS} ANTI CROSS FULL INNER JOIN LATERAL LEFT NATURAL ON RIGHT SEMI USING`);
const BEFORE_BY = keywords("GROUP ORDER SORT CLUSTER DISTRIBUTE");
const CLAUSES = keywords(`${SET_OPERATORS} FROM WHERE HAVING LIMIT OFFSET SELECT QUALIFY`);
const PIPE_OPERATORS = keywords("SELECT EXTEND SET DROP AS WHERE AGGREGATE ORDER LIMIT JOIN UNION PIVOT UNPIVOT");
const AFTER_NAME = keywords(", ) . = IS");

export function atStatementEnd(cursor: Cursor, ahead = 0): boolean {
  return cursor.peek(ahead).kind === "end" || cursor.key(ahead) === ";";
}

/** Whether `|` comes next as the short form of `|>`, and not as the bitwise OR. */
export function atShortPipe(cursor: Cursor): boolean {
  return (
    cursor.at("|") &&
    PIPE_OPERATORS.has(cursor.key(1)) &&
    !AFTER_NAME.has(cursor.key(2)) &&
    !atStatementEnd(cursor, 2) &&
    cursor.key(2) !== "FROM"
  );
}

/** Whether a query starts here, as opposed to an expression or a join that merely begins with a subquery. */
export function atQuery(cursor: Cursor, from = 0): boolean {
  let ahead = from;
  for (; cursor.key(ahead) === "(" && ahead <= MAX_SQL_NESTING; ahead++) {
    const after = cursor.afterParentheses(ahead);
    if (!AFTER_QUERY.has(cursor.key(after)) && !atStatementEnd(cursor, after)) return false;
  }
  switch (cursor.key(ahead)) {
    case "SELECT":
    case "FROM":
    case "VALUES":
      return !AFTER_NAME.has(cursor.key(ahead + 1));
    case "WITH":
    case "TABLE":
      return cursor.atIdentifier(ahead + 1);
    default:
      return false;
  }
}

/** Whether the next word opens a clause of a query. */
export function atClause(cursor: Cursor): boolean {
  const key = cursor.key();
  if (BEFORE_BY.has(key)) return cursor.key(1) === "BY";
  if (key === "WINDOW") return cursor.atIdentifier(1) && cursor.key(2) === "AS";
  if (key === "LATERAL") return cursor.key(1) === "VIEW";
  if (!CLAUSES.has(key) || cursor.at(key, ",") || cursor.at(key, "FROM")) return false;
  return key === "FROM" || !(cursor.at(key, ")") || atStatementEnd(cursor, 1));
}

/** Whether a column's alias follows without AS. */
export function atColumnAlias(cursor: Cursor): boolean {
  return cursor.atIdentifier() && !atClause(cursor);
}

/** Whether a relation's alias follows without AS. */
export function atTableAlias(cursor: Cursor): boolean {
  if (!atColumnAlias(cursor) || NEVER_TABLE_ALIAS.has(cursor.key())) return false;
  if (cursor.at("UNPIVOT")) return !["(", "INCLUDE", "EXCLUDE"].includes(cursor.key(1));
  return !cursor.at("PIVOT", "(") && !cursor.at("TABLESAMPLE", "(") && !atWatermark(cursor);
}

export function atWatermark(cursor: Cursor): boolean {
  return cursor.at("WATERMARK") && cursor.key(2) === "DELAY";
}
