/** Runs a SQL statement that is not a query. */

import { unsupported } from "../../plan/errors.js";
import type { SqlText } from "../../plan/plan.js";
import type { Statement } from "../../plan/statement.js";
import type { Scan } from "../connectors/connector.js";
import { statementOf } from "../sql-text.js";
import { cacheTable, refresh, uncacheTable } from "./cache.js";
import { type CommandContext, resultOf, type StatementOf } from "./context.js";
import { createDatabase, dropDatabase, useDatabase } from "./databases.js";
import { explain } from "./explain.js";
import { insert } from "./insert.js";
import { analyzeQuery } from "./query.js";
import { describeQuery, describeTable, show, showColumns, showFunctions } from "./show.js";
import { createTable, drop, truncateTable } from "./tables.js";
import { createSourceView, createSqlView } from "./views.js";

/** Each gives a `Scan` of its result, or nothing. */
type Handlers = {
  readonly [Kind in Exclude<Statement["kind"], "query">]: (statement: StatementOf<Kind>, context: CommandContext) => unknown;
};

function set({ key, value }: StatementOf<"set">, { conf }: CommandContext): Scan {
  if (key !== undefined && value !== undefined) conf.set(key, value);
  const keys = key === undefined ? Object.keys(conf.all()).sort() : [key];
  return resultOf(
    ["key", "value"],
    keys.map((one) => [one, conf.shown(one)]),
  );
}

async function explainStatement({ mode, statement }: StatementOf<"explain">, context: CommandContext): Promise<Scan> {
  if (!("plan" in statement) || !statement.plan)
    throw unsupported("EXPLAIN of a statement without a query", "Run the statement itself.");
  return resultOf(["plan"], [[await explain(await analyzeQuery(statement.plan, context), mode, context.workspace)]]);
}

const HANDLERS: Handlers = {
  createView: createSqlView,
  createSourceView,
  createTable,
  drop,
  insert,
  truncate: ({ name }, context) => truncateTable(name, context),
  set,
  reset: ({ key }, { conf }) => conf.reset(key),
  show,
  showFunctions,
  showColumns,
  describeTable,
  describeQuery,
  explain: explainStatement,
  use: useDatabase,
  createDatabase,
  dropDatabase,
  cache: cacheTable,
  uncache: uncacheTable,
  refresh,
  clearCache: (_, { catalog }) => catalog.cache.clear(),
};

export async function runSqlCommand(plan: SqlText, context: CommandContext): Promise<void> {
  const statement = statementOf(plan, context.workspace.settings);
  if (statement.kind === "query") return;
  const result = await HANDLERS[statement.kind](statement as never, { ...context, parameters: plan.args });
  context.catalog.commandResults.set(plan, (result as Scan | undefined) ?? resultOf([], []));
}
