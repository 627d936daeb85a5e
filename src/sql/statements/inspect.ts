import { unsupported } from "../../plan/errors.js";
import type { Statement } from "../../plan/statement.js";
import { keywords } from "../cursor.js";
import { atQuery, atStatementEnd } from "../lookahead.js";
import { qualifiedName } from "../names.js";
import type { Parser } from "../parser.js";

const LISTS = {
  TABLES: "tables",
  VIEWS: "views",
  DATABASES: "databases",
  SCHEMAS: "databases",
  NAMESPACES: "databases",
  CATALOGS: "catalogs",
} as const;
const FUNCTION_SCOPES = { ALL: "all", USER: "user", SYSTEM: "system" } as const;
const OTHER_LISTS = keywords("CREATE CURRENT PARTITIONS TABLE TBLPROPERTIES PROCEDURES COLLATIONS CACHED");
const OTHER_DESCRIPTIONS = keywords("FUNCTION DATABASE SCHEMA NAMESPACE PROCEDURE");

function container(parser: Parser): string[] | undefined {
  return parser.acceptAny("FROM", "IN") ? qualifiedName(parser) : undefined;
}

function pattern(parser: Parser): string | undefined {
  return parser.accept("LIKE") || parser.atString() ? parser.string() : undefined;
}

function showFunctions(parser: Parser): Statement {
  const scope = parser.acceptAny("ALL", "USER", "SYSTEM");
  parser.expect("FUNCTIONS");
  container(parser);
  parser.accept("LIKE");
  const name = parser.atIdentifier() ? qualifiedName(parser).at(-1) : pattern(parser);
  return { kind: "showFunctions", scope: FUNCTION_SCOPES[scope ?? "ALL"], pattern: name };
}

/** What follows SHOW. */
export function show(parser: Parser): Statement {
  const list = parser.acceptAny(...(Object.keys(LISTS) as (keyof typeof LISTS)[]));
  if (list) return { kind: "show", what: LISTS[list], database: container(parser), pattern: pattern(parser) };
  if (parser.accept("COLUMNS")) {
    parser.expectAny("FROM", "IN");
    const name = qualifiedName(parser);
    const database = container(parser);
    return { kind: "showColumns", name: database && name.length === 1 ? [...database, ...name] : name };
  }
  if (parser.at("FUNCTIONS") || parser.key(1) === "FUNCTIONS") return showFunctions(parser);
  if (OTHER_LISTS.has(parser.key())) throw unsupported(`SHOW ${parser.key()}`);
  throw parser.unexpected("TABLES, VIEWS, COLUMNS, FUNCTIONS, DATABASES or CATALOGS");
}

/** What follows DESCRIBE. */
export function describe(parser: Parser): Statement {
  const isKeyword = (): boolean => !atStatementEnd(parser, 1) && parser.key(1) !== ".";
  if (OTHER_DESCRIPTIONS.has(parser.key()) && isKeyword()) throw unsupported(`DESCRIBE ${parser.key()}`);
  if ((isKeyword() && parser.accept("QUERY")) || (!parser.at("TABLE") && atQuery(parser))) {
    return { kind: "describeQuery", plan: parser.query() };
  }
  if (isKeyword()) parser.accept("TABLE");
  const extended = isKeyword() && parser.acceptAny("EXTENDED", "FORMATTED") !== undefined;
  const name = qualifiedName(parser);
  if (parser.atIdentifier()) throw unsupported("DESCRIBE of a column or a partition, or AS JSON", "Describe the whole table.");
  return { kind: "describeTable", name, extended };
}
