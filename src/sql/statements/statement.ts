import { unsupported } from "../../plan/errors.js";
import type { Expression } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import type { Statement } from "../../plan/statement.js";
import { keywords } from "../cursor.js";
import { stringValue } from "../lexer.js";
import { atQuery, atStatementEnd } from "../lookahead.js";
import { identifier, identifierList, qualifiedName } from "../names.js";
import { optionList } from "../options.js";
import type { Parser } from "../parser.js";
import { commonTables } from "../queries/query.js";
import { create } from "./create.js";
import { describe, show } from "./inspect.js";
import { reset, set } from "./settings.js";

/** The first words of Spark's statements that have no counterpart here. */
const MISSING_STATEMENTS = keywords(
  "ADD ALTER ANALYZE BEGIN CALL COMMENT COMMIT DECLARE DELETE EXECUTE EXPORT GRANT IMPORT LIST LOAD LOCK MERGE MSCK REPAIR REPLACE REVOKE ROLLBACK START UNLOCK UPDATE",
);
const PARTITIONS_ARE_FOUND = "Leave it out: each query finds the partition folders that are there.";
/** For those that need no cluster. */
const WAYS_ROUND: Readonly<Record<string, string>> = {
  ANALYZE: "Leave it out: the engine needs no statistics.",
  MSCK: PARTITIONS_ARE_FOUND,
  REPAIR: PARTITIONS_ARE_FOUND,
};
const EXPLAIN_MODES = { EXTENDED: "extended", FORMATTED: "formatted", CODEGEN: "codegen", COST: "cost" } as const;

function partitionValue(parser: Parser): { column: string; value?: Expression } {
  const column = identifier(parser);
  return parser.accept("=") ? { column, value: parser.valueExpression() } : { column };
}

function insert(parser: Parser, underTables: (plan: Plan) => Plan = (plan) => plan): Statement {
  const overwrite = parser.expectAny("INTO", "OVERWRITE") === "OVERWRITE";
  if (overwrite && (parser.at("LOCAL", "DIRECTORY") || parser.at("DIRECTORY"))) {
    throw unsupported("INSERT OVERWRITE DIRECTORY", 'Use df.write.mode("overwrite").save(path).');
  }
  parser.accept("TABLE");
  const name = qualifiedName(parser);
  const partition = parser.accept("PARTITION") ? parser.parenthesizedList(() => partitionValue(parser)) : [];
  if (parser.at("REPLACE") || parser.at("IF", "NOT")) throw unsupported(`INSERT with ${parser.key()} ${parser.key(1)}`);
  const listed = parser.at("(") && !atQuery(parser, 1) ? identifierList(parser) : undefined;
  const columns = listed ?? (parser.accept("BY", "NAME") ? "byName" : undefined);
  return { kind: "insert", name, columns, partition, overwrite, plan: underTables(parser.query()) };
}

function drop(parser: Parser): Statement {
  const other = parser.acceptAny("FUNCTION", "TEMPORARY", "TEMP", "INDEX", "PROCEDURE", "ROLE");
  if (other) throw unsupported(other.startsWith("TEMP") ? "Dropping a function or a variable" : `DROP ${other}`);
  const what = parser.expectAny("TABLE", "VIEW", "DATABASE", "SCHEMA", "NAMESPACE");
  const target = { ifExists: parser.accept("IF", "EXISTS"), name: qualifiedName(parser) };
  if (what === "TABLE") parser.accept("PURGE");
  if (what === "TABLE" || what === "VIEW") return { kind: "drop", what: what === "TABLE" ? "table" : "view", ...target };
  return { kind: "dropDatabase", ...target, cascade: parser.acceptAny("CASCADE", "RESTRICT") === "CASCADE" };
}

function explain(parser: Parser): Statement {
  const mode = parser.acceptAny("EXTENDED", "FORMATTED", "CODEGEN", "COST");
  return { kind: "explain", mode: mode ? EXPLAIN_MODES[mode] : "simple", statement: parser.nested(() => statement(parser)) };
}

function use(parser: Parser): Statement {
  if (parser.atIdentifier(1)) parser.acceptAny("DATABASE", "SCHEMA", "NAMESPACE");
  return { kind: "use", name: qualifiedName(parser) };
}

function truncate(parser: Parser): Statement {
  parser.expect("TABLE");
  const name = qualifiedName(parser);
  if (parser.at("PARTITION")) throw unsupported("TRUNCATE of a partition", "Use INSERT OVERWRITE with the rows to keep.");
  return { kind: "truncate", name };
}

function cache(parser: Parser): Statement {
  const isLazy = parser.accept("LAZY");
  parser.expect("TABLE");
  const name = qualifiedName(parser);
  if (parser.accept("OPTIONS")) optionList(parser);
  return { kind: "cache", name, isLazy, plan: parser.accept("AS") || atQuery(parser) ? parser.query() : undefined };
}

function uncache(parser: Parser): Statement {
  parser.expect("TABLE");
  return { kind: "uncache", ifExists: parser.accept("IF", "EXISTS"), name: qualifiedName(parser) };
}

function clear(parser: Parser): Statement {
  parser.expect("CACHE");
  return { kind: "clearCache" };
}

function refresh(parser: Parser): Statement {
  if (parser.accept("TABLE")) return { kind: "refresh", name: qualifiedName(parser) };
  if (parser.at("FUNCTION")) throw unsupported("REFRESH FUNCTION");
  if (atStatementEnd(parser)) throw parser.unexpected("TABLE or a path");
  if (parser.atString()) return { kind: "refresh", path: stringValue(parser.next()) };
  let path = "";
  while (!atStatementEnd(parser)) path += parser.next().text;
  return { kind: "refresh", path };
}

const COMMANDS: Readonly<Record<string, (parser: Parser) => Statement>> = {
  CREATE: create,
  DROP: drop,
  INSERT: insert,
  SET: set,
  RESET: reset,
  SHOW: show,
  DESCRIBE: describe,
  DESC: describe,
  EXPLAIN: explain,
  USE: use,
  TRUNCATE: truncate,
  CACHE: cache,
  UNCACHE: uncache,
  CLEAR: clear,
  REFRESH: refresh,
};

/** Whether a statement that starts with this word is a command, whether or not we can run it. */
export function startsCommand(word: string): boolean {
  return word in COMMANDS || MISSING_STATEMENTS.has(word);
}

export function statement(parser: Parser): Statement {
  const word = parser.key();
  if (word in COMMANDS) {
    parser.next();
    return COMMANDS[word](parser);
  }
  const underTables = commonTables(parser);
  if (parser.accept("INSERT")) return insert(parser, underTables);
  if (MISSING_STATEMENTS.has(parser.key())) throw unsupported(`The ${parser.key()} statement`, WAYS_ROUND[parser.key()]);
  if (word === "WITH" && parser.at("WITH")) throw parser.unexpected("a query");
  const plan = underTables(parser.query());
  if (word === "FROM" && (parser.at("INSERT") || parser.key(-1) === "INSERT")) {
    throw unsupported("FROM … INSERT", "Write one INSERT … SELECT for each table.");
  }
  return { kind: "query", plan };
}
