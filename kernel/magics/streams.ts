import { runningQueries } from "../../src/hosting.js";
import type { Cell } from "../cells/cell.js";
import { CONTEXT_NAME, showContextCard } from "../display/card/context-card.js";
import { showCard } from "../display/card/query-card.js";
import type { Bundle } from "../display/html.js";
import { queryState, queryTitle } from "../display/query-text.js";
import { renderTable } from "../display/table.js";
import type { OwnedContext } from "../spark/contexts.js";
import type { OwnedQuery } from "../spark/queries.js";
import { UsageError } from "../usage-error.js";
import { type Magic, shownAs } from "./magic.js";

/** A query in a session that was joined has no cell. */
type Listed = Pick<OwnedQuery, "query"> & Partial<OwnedQuery>;

/** A shorter word could be a mistyped name, and stop a query whose id starts with it by chance. */
const SHORTEST_ID = 4;

export const STREAMS_ACTIONS: readonly string[] = ["list", "show", "stop"];

export const streams: Magic = {
  name: "streams",
  summary: "Lists the streaming queries. `show [NAME]` shows their live cards again, and `stop NAME` or `stop all` stops them.",
  example: "%streams stop temps",
  maxWords: 2,
  async run({ words: [action = "list", name], cell }, { queries, contexts, session }) {
    if (!STREAMS_ACTIONS.includes(action)) throw new UsageError(`%streams can list, show or stop, but not "${action}".`);
    if (action === "stop" && !name) throw new UsageError("Say which query to stop: %streams stop NAME, or %streams stop all.");
    const owned = queries.list();
    const joined = (await runningQueries(session.spark)).filter((query) => !owned.some((one) => one.query === query));
    const all: Listed[] = [...owned, ...joined.map((query) => ({ query }))];
    const dstreams = [undefined, "all", CONTEXT_NAME].includes(name) ? contexts.active : undefined;
    // A plain list also has the queries that have ended.
    let chosen: readonly Listed[] = all;
    if (dstreams && name === CONTEXT_NAME) chosen = [];
    else if (name || action !== "list") chosen = choose(all, name ?? "all");

    if (chosen.length === 0 && !dstreams) return cell.print("No streaming queries are running.\n");
    if (action === "list") return shownAs(queryTable(chosen, dstreams));
    return action === "show" ? show(chosen, dstreams, cell) : stop(chosen, dstreams, cell);
  },
};

function show(listed: readonly Listed[], dstreams: OwnedContext | undefined, cell: Cell): void {
  if (dstreams) showContextCard(dstreams.context, cell);
  for (const { query } of listed) showCard(query, cell);
}

async function stop(listed: readonly Listed[], dstreams: OwnedContext | undefined, cell: Cell): Promise<void> {
  if (dstreams) {
    await dstreams.context.stop();
    cell.print(`Stopped ${dstreams.context}.\n`);
  }
  for (const { query } of listed) {
    await query.stop();
    cell.print(`Stopped query ${queryTitle(query)}.\n`);
  }
}

export function queryTable(owned: readonly Listed[], dstreams?: OwnedContext): Bundle {
  const columns = ["name", "id", "state", "batch", "cell"].map((name) => ({ name }));
  const rows = owned.map(({ query, owner }) => [
    query.name ?? "",
    query.id,
    queryState(query),
    String(query.lastProgress?.batchId ?? ""),
    owner?.label ?? "another client",
  ]);
  if (dstreams) rows.push([CONTEXT_NAME, String(dstreams.context), "running", "", dstreams.owner.label]);
  return renderTable({ columns, rows });
}

/** The latest query with this name, or whose id starts with it. */
function choose(listed: readonly Listed[], name: string): readonly Listed[] {
  const active = listed.filter(({ query }) => query.isActive);
  if (name === "all") return active;
  const found =
    listed.findLast(({ query }) => query.name === name) ??
    listed.findLast(({ query }) => name.length >= SHORTEST_ID && query.id.startsWith(name));
  if (found) return [found];
  const running = active.map(({ query }) => queryTitle(query)).join(", ");
  throw new UsageError(`No query is named "${name}". Running: ${running || "none"}.`);
}
