/** Runs a SQL statement that is not a query. */
import { internalError } from "../../plan/errors.js";
import type { SqlText } from "../../plan/plan.js";
import type { Statement } from "../../plan/statement.js";
import { parseStatement } from "../../sql/index.js";
import { GLOBAL_DATABASE } from "../catalog/catalog.js";
import type { Scan } from "../connectors/connector.js";
import { type CommandContext, resultOf } from "./context.js";
import { createTable, drop, insert } from "./tables.js";
import { createView } from "./views.js";

type Of<Kind extends Statement["kind"]> = Extract<Statement, { kind: Kind }>;

function set({ key, value }: Of<"set">, { conf }: CommandContext): Scan {
  if (key !== undefined && value !== undefined) conf.set(key, value);
  const keys = key === undefined ? Object.keys(conf.all()).sort() : [key];
  return resultOf(
    ["key", "value"],
    keys.map((one) => [one, conf.shown(one)]),
  );
}

async function createSqlView(
  { name: parts, columns, plan, scope, ifExists }: Of<"createView">,
  context: CommandContext,
): Promise<void> {
  const { catalog, parameters } = context;
  const name = parts.at(-1) as string;
  const place = scope === "permanent" ? catalog.placeOf(parts) : { database: scope === "global" ? GLOBAL_DATABASE : "", name };
  if (scope === "permanent") await catalog.checkDatabase(place.database);
  await createView(place, { kind: "view", name, plan, columns, parameters }, ifExists, context);
}

async function run(statement: Statement, context: CommandContext): Promise<Scan | void> {
  switch (statement.kind) {
    case "query":
      return;
    case "createView":
      return createSqlView(statement, context);
    case "createTable":
      return createTable(statement, context);
    case "drop":
      return drop(statement, context);
    case "insert":
      return insert(statement, context);
    case "set":
      return set(statement, context);
    case "reset":
      return statement.key === undefined ? context.conf.reset() : context.conf.set(statement.key, undefined);
    default:
      throw internalError("This statement cannot be run.");
  }
}

export async function runSqlCommand(plan: SqlText, context: CommandContext): Promise<void> {
  const statement = parseStatement(plan.text, context.workspace.settings);
  if (statement.kind === "query") return;
  const result = await run(statement, { ...context, parameters: plan.args });
  context.catalog.commandResults.set(plan, result ?? resultOf([], []));
}
