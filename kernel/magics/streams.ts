import { runningQueries } from "../../src/hosting.js";
import { UsageError } from "../cells/traceback.js";
import { showCard } from "../display/card/query-card.js";
import { CONTEXT_NAME, showContextCard } from "../display/context-card.js";
import type { Bundle } from "../display/html.js";
import { queryState, queryTitle } from "../display/query-text.js";
import { renderTable } from "../display/table.js";
import type { OwnedContext } from "../spark/contexts.js";
import type { OwnedQuery } from "../spark/queries.js";
import { type Magic, shownAs } from "./magic.js";

/** A query in a session that was joined has no cell. */
type Listed = Pick<OwnedQuery, "query"> & Partial<OwnedQuery>;

export const STREAMS_ACTIONS: readonly string[] = ["list", "show", "stop"];

export const streams: Magic = {
  name: "streams",
  summary: "Lists the streaming queries. `show [NAME]` shows their live cards again, and `stop NAME` or `stop all` stops them.",
  example: "%streams stop temps",
  maxWords: 2,
  async run({ words: [action = "list", name], cell }, { queries, contexts, session }) {
    if (!STREAMS_ACTIONS.includes(action)) throw new UsageError(`%streams can list, show or stop, but not "${action}".`);
    if (action === "stop" && !name) throw new UsageError("Say which query to stop: %streams stop NAME, or %streams stop all.");
    const joined = (await runningQueries(session.spark)).filter(
      (query) => !queries.list().some((owned) => owned.query === query),
    );
    const all = [...queries.list(), ...joined.map((query) => ({ query }))];
    const dstreams = [undefined, "all", CONTEXT_NAME].includes(name) ? contexts.active : undefined;
    const isContextOnly = dstreams && name === CONTEXT_NAME;
    const chosen = action === "list" && !name ? all : isContextOnly ? [] : choose(all, name ?? "all");
    if (chosen.length === 0 && !dstreams) return cell.print("No streaming queries are running.\n");
    if (action === "list") return shownAs(queryTable(chosen, dstreams));
    if (dstreams && action === "show") showContextCard(dstreams.context, cell);
    if (dstreams && action === "stop") {
      await dstreams.context.stop();
      cell.print(`Stopped ${dstreams.context}.\n`);
    }
    for (const { query } of chosen) {
      if (action === "show") {
        showCard(query, cell);
      } else {
        await query.stop();
        cell.print(`Stopped query ${queryTitle(query)}.\n`);
      }
    }
    return undefined;
  },
};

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
function choose(owned: readonly Listed[], name: string): readonly Listed[] {
  const found =
    owned.findLast(({ query }) => query.name === name) ??
    owned.findLast(({ query }) => name !== "all" && query.id.startsWith(name));
  if (found) return [found];
  const active = owned.filter(({ query }) => query.isActive);
  if (name === "all") return active;
  throw new UsageError(
    `No query is named "${name}". Running: ${active.map(({ query }) => queryTitle(query)).join(", ") || "none"}.`,
  );
}
