import { paragraph, stack } from "../display/html.js";
import { VERSION } from "../info.js";
import { maskSettings, maskText } from "../spark/secrets.js";
import { asksOnlyForKafka, idleKeys } from "../spark/settings.js";
import { type Magic, shownAs, type Workspace } from "./magic.js";
import { queryTable } from "./streams.js";

export const info: Magic = {
  name: "info",
  summary: "Shows the session's settings, its state and its queries.",
  example: "%%info",
  run: (_, workspace) => describeSession(workspace),
};

export async function describeSession({ session, queries, contexts }: Workspace): Promise<object> {
  const { settings } = session;
  const remote = await session.remote();
  const engine = remote ? `Spark at ${maskText(remote)}` : "the embedded engine";
  const lines = [
    `Millrace ${VERSION} on ${engine}. The session ${session.hasStarted ? "is running" : "starts on first use"}.`,
    `Current session configs: ${JSON.stringify(maskSettings(settings), null, 2)}`,
  ];
  if (!remote && asksOnlyForKafka(settings)) lines.push("The Kafka connector is built in: nothing is downloaded.");
  const idle = idleKeys(settings, Boolean(remote));
  if (idle.length > 0) lines.push(`These have no effect on ${remote ? "a running Spark server" : engine}: ${idle.join(", ")}.`);
  const parts = lines.map(paragraph);
  const active = queries.active();
  if (active.length > 0 || contexts.active) parts.push(queryTable(active, contexts.active));
  return shownAs(stack(parts));
}
