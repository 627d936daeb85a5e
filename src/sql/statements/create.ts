import { unsupported } from "../../plan/errors.js";
import type { Options } from "../../plan/plan.js";
import type { Statement } from "../../plan/statement.js";
import { type StructField, structOf } from "../../plan/types.js";
import { keywords } from "../cursor.js";
import { field } from "../data-types.js";
import { atQuery } from "../lookahead.js";
import { identifier, qualifiedName } from "../names.js";
import { optionList } from "../options.js";
import type { Parser } from "../parser.js";

type IfExists = "fail" | "replace" | "skip";

const COLUMN_EXTRAS = keywords("DEFAULT GENERATED PRIMARY UNIQUE CHECK REFERENCES CONSTRAINT");
const TABLE_EXTRAS = keywords("CLUSTERED CLUSTER SKEWED ROW STORED DEFAULT");

function ifExists(parser: Parser, replace: boolean): IfExists {
  const token = parser.peek();
  if (!parser.accept("IF", "NOT", "EXISTS")) return replace ? "replace" : "fail";
  if (replace) throw parser.error("_LEGACY_ERROR_TEMP_0052", "Use either OR REPLACE or IF NOT EXISTS, not both.", token);
  return "skip";
}

function columnDefinitions(parser: Parser): StructField[] {
  return parser.parenthesizedList(() => {
    if (parser.at("CONSTRAINT") || parser.at("PRIMARY", "KEY") || parser.at("FOREIGN", "KEY"))
      throw unsupported("A table constraint");
    const column = field(parser);
    if (COLUMN_EXTRAS.has(parser.key())) throw unsupported(`${parser.key()} in a column's definition`);
    return column;
  });
}

/** Takes a clause that only describes its object, and has no effect here. */
function description(parser: Parser): boolean {
  if (parser.accept("COMMENT")) parser.string();
  else if (parser.accept("TBLPROPERTIES") || parser.accept("WITH", "DBPROPERTIES") || parser.accept("WITH", "PROPERTIES"))
    optionList(parser);
  else return false;
  return true;
}

function skipDescriptions(parser: Parser): void {
  while (description(parser));
}

function formatName(parser: Parser): string {
  return qualifiedName(parser).join(".").toLowerCase();
}

function createView(parser: Parser, scope: "temporary" | "global" | "permanent", replace: boolean): Statement {
  const common = { ifExists: ifExists(parser, replace), name: qualifiedName(parser) };
  if (scope !== "permanent" && common.name.length > 1) {
    throw parser.error("TEMP_VIEW_NAME_TOO_MANY_NAME_PARTS", "A temporary view's name has one part.", parser.peek(-1));
  }
  if (scope !== "permanent" && parser.key(parser.at("(") ? parser.afterParentheses(0) : 0) === "USING") {
    const schema = parser.at("(") ? structOf(columnDefinitions(parser)) : undefined;
    parser.expect("USING");
    const format = formatName(parser);
    return {
      kind: "createSourceView",
      ...common,
      scope,
      schema,
      format,
      options: parser.accept("OPTIONS") ? optionList(parser) : {},
    };
  }
  const column = (): string => {
    const name = identifier(parser);
    skipDescriptions(parser);
    return name;
  };
  const columns = parser.at("(") ? parser.parenthesizedList(column) : undefined;
  skipDescriptions(parser);
  if (parser.at("WITH", "SCHEMA")) throw unsupported("A view's WITH SCHEMA clause", "Leave it out.");
  parser.expect("AS");
  return { kind: "createView", ...common, scope, columns, plan: parser.query() };
}

/** A partition column, which is added to `fields` if it comes with a type. */
function partitionColumn(parser: Parser, fields: StructField[]): string {
  if (parser.key(1) === "(") throw unsupported("Partitioning by a function", "Partition by a column that holds its result.");
  if (!parser.atIdentifier(1)) return identifier(parser);
  const column = field(parser);
  fields.push(column);
  return column.name;
}

function createTable(parser: Parser, replace: boolean): Statement {
  const common = { ifExists: ifExists(parser, replace), name: qualifiedName(parser) };
  const fields = parser.at("(") && !atQuery(parser, 1) ? columnDefinitions(parser) : [];
  const format = parser.accept("USING") ? formatName(parser) : undefined;
  let options: Options = {};
  let partitionBy: string[] = [];
  let location: string | undefined;
  for (;;) {
    if (parser.accept("OPTIONS")) options = optionList(parser);
    else if (parser.accept("PARTITIONED", "BY")) partitionBy = parser.parenthesizedList(() => partitionColumn(parser, fields));
    else if (parser.accept("LOCATION")) location = parser.string();
    else if (parser.at("STORED", "AS")) throw unsupported("STORED AS", "Name the format after the columns, as in USING parquet.");
    else if (parser.at("LIKE")) throw unsupported("CREATE TABLE … LIKE", "Use CREATE TABLE … AS SELECT * FROM … LIMIT 0.");
    else if (TABLE_EXTRAS.has(parser.key())) throw unsupported(`CREATE TABLE with ${parser.key()} ${parser.peek(1).text}`);
    else if (!description(parser)) break;
  }
  const plan = parser.accept("AS") || atQuery(parser) ? parser.query() : undefined;
  const schema = fields.length > 0 ? structOf(fields) : undefined;
  if (plan && schema) {
    throw parser.error(
      "_LEGACY_ERROR_TEMP_0035",
      "CREATE TABLE … AS takes its columns from the query. Leave out the column list.",
    );
  }
  return { kind: "createTable", ...common, schema, format, options, partitionBy, location, plan };
}

function createDatabase(parser: Parser): Statement {
  const ifNotExists = parser.accept("IF", "NOT", "EXISTS");
  const name = qualifiedName(parser);
  skipDescriptions(parser);
  if (parser.at("LOCATION")) throw unsupported("A database's LOCATION", "Give each table its own LOCATION.");
  return { kind: "createDatabase", name, ifNotExists };
}

/** What follows CREATE. */
export function create(parser: Parser): Statement {
  const replace = parser.accept("OR", "REPLACE");
  const global = parser.accept("GLOBAL");
  const temporary = global ? parser.expectAny("TEMPORARY", "TEMP") : parser.acceptAny("TEMPORARY", "TEMP");
  const temporaryScope = global ? "global" : "temporary";
  if (parser.accept("VIEW")) return createView(parser, temporary ? temporaryScope : "permanent", replace);
  if (parser.at("FUNCTION")) throw unsupported("CREATE FUNCTION", "Register a TypeScript function with spark.udf.register.");
  if (temporary && parser.at("TABLE")) throw unsupported("CREATE TEMPORARY TABLE", "Use CREATE TEMPORARY VIEW.");
  if (parser.accept("TABLE") || parser.accept("EXTERNAL", "TABLE")) return createTable(parser, replace);
  if (parser.acceptAny("DATABASE", "SCHEMA", "NAMESPACE")) return createDatabase(parser);
  const other = parser.acceptAny("INDEX", "MATERIALIZED", "STREAMING", "FLOW", "PROCEDURE", "ROLE");
  throw other ? unsupported(`CREATE ${other}`) : parser.unexpected("TABLE, VIEW or DATABASE");
}
