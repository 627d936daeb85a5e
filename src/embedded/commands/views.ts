import type { Command } from "../../plan/backend.js";
import { SparkError } from "../../plan/errors.js";
import type { Plan } from "../../plan/plan.js";
import { analyze } from "../analyzer/index.js";
import { GLOBAL_DATABASE, type Place, type ViewQuery } from "../catalog/catalog.js";
import type { Field } from "../ir/relation.js";
import { type Settings, sameName } from "../settings.js";
import { namesOf } from "../suggest.js";
import { alreadyExists, type CommandContext, type StatementOf } from "./context.js";

type NewView = Omit<StatementOf<"createView">, "kind">;

/** Where the view goes, or undefined if the name is taken and the command is to do nothing. */
async function placeFor({ name: parts, scope, ifExists }: NewView, { catalog }: CommandContext): Promise<Place | undefined> {
  const name = parts.at(-1) as string;
  const database = { temporary: "", global: GLOBAL_DATABASE, permanent: undefined }[scope] ?? catalog.placeOf(parts).database;
  const place = { database, name };
  if (scope === "permanent") await catalog.checkDatabase(database);
  const old = scope === "permanent" ? (await catalog.find([database, name]))?.entry : catalog.view(place);
  if (old && ifExists === "skip") return undefined;
  if (!old || (ifExists === "replace" && old.kind !== "table")) return place;
  throw alreadyExists(name, scope === "permanent" ? undefined : "TEMP_TABLE_OR_VIEW_ALREADY_EXISTS");
}

function store(place: Place, plan: Plan, { catalog, workspace }: CommandContext, query?: ViewQuery): void {
  catalog.setView(place, {
    kind: "view",
    name: place.name,
    plan,
    namespace: catalog.namespace,
    settings: workspace.settings,
    query,
  });
}

function columnsOf(output: readonly Field[], stated: readonly string[] | undefined, settings: Settings): ViewQuery["columns"] {
  const names = stated ?? namesOf(output);
  if (names.length !== output.length) {
    const subClass = names.length > output.length ? "NOT_ENOUGH_DATA_COLUMNS" : "TOO_MANY_DATA_COLUMNS";
    throw new SparkError(
      `CREATE_VIEW_COLUMN_ARITY_MISMATCH.${subClass}`,
      `The view names ${names.length} columns, but its query has ${output.length}.`,
    );
  }
  const repeated = names.find((name, i) => names.findIndex((other) => sameName(name, other, settings)) !== i);
  if (repeated !== undefined)
    throw new SparkError("COLUMN_ALREADY_EXISTS", `The view would have two columns called \`${repeated}\`. Rename one.`);
  return output.map(({ name: source, type }, i) => ({ name: names[i], source, type }));
}

export async function createSqlView(view: NewView, context: CommandContext): Promise<void> {
  const { catalog, workspace, parameters } = context;
  const place = await placeFor(view, context);
  if (!place) return;
  const { relation, entriesRead } = await analyze(view.plan, catalog, workspace, { parameters });
  if (entriesRead.some((entry) => entry === catalog.view(place)))
    throw new SparkError("RECURSIVE_VIEW", `The view \`${place.name}\` would refer to itself. Give the new view another name.`);
  const isTemporary = view.scope !== "permanent";
  const fleeting = isTemporary ? undefined : entriesRead.find((entry) => catalog.isTemporary(entry));
  if (fleeting) {
    throw new SparkError(
      "INVALID_TEMP_OBJ_REFERENCE",
      `The view \`${place.name}\` reads the temporary view \`${fleeting.name}\`. Write CREATE TEMPORARY VIEW.`,
    );
  }
  store(place, view.plan, context, {
    parameters,
    isTemporary,
    columns: columnsOf(relation.output, view.columns, workspace.settings),
  });
}

async function createPlanView(view: NewView, context: CommandContext): Promise<void> {
  const place = await placeFor(view, context);
  if (!place) return;
  // Its errors are reported now, and not at its first use.
  await analyze(view.plan, context.catalog, context.workspace);
  store(place, view.plan, context);
}

export function createDataFrameView(
  { name, plan, global, replace }: Extract<Command, { kind: "createView" }>,
  context: CommandContext,
): Promise<void> {
  const [scope, ifExists] = [global ? "global" : "temporary", replace ? "replace" : "fail"] as const;
  return createPlanView({ name: [name], plan, scope, ifExists }, context);
}

/** `CREATE TEMPORARY VIEW … USING format`. */
export function createSourceView(
  { format, schema, options: { path, ...options }, ...view }: StatementOf<"createSourceView">,
  context: CommandContext,
): Promise<void> {
  const plan: Plan = { kind: "read", format, schema, options, paths: path === undefined ? [] : [path], streaming: false };
  return createPlanView({ ...view, plan }, context);
}
