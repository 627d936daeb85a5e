import { paragraph, stack } from "../display/html.js";
import { VERSION } from "../info.js";
import { maskSettings, maskText } from "../spark/secrets.js";
import { asksOnlyForKafka, idleKeys, toConf } from "../spark/settings.js";
import { type Magic, shownAs, type Workspace } from "./magic.js";
import { queryTable } from "./streams.js";

export const info: Magic = {
  name: "info",
  summary: "Shows the session's settings, its state and its queries.",
  example: "%%info",
  run: (_, workspace) => describeSession(workspace),
};

export function describeSession({ session, queries, contexts }: Workspace): object {
  const { settings } = session;
  const remote = toConf(settings)["spark.remote"] ?? process.env.SPARK_REMOTE;
  const engine = remote ? `Spark at ${maskText(remote)}` : "the embedded engine";
  const idle = idleKeys(settings, Boolean(remote));
  const active = queries.list().filter(({ query }) => query.isActive);
  return shownAs(
    stack([
      paragraph(`Millrace ${VERSION} on ${engine}. The session ${session.hasStarted ? "is running" : "starts on first use"}.`),
      paragraph(`Current session configs: ${JSON.stringify(maskSettings(settings), null, 2)}`),
      ...(!remote && asksOnlyForKafka(settings) ? [paragraph("The Kafka connector is built in: nothing is downloaded.")] : []),
      ...(idle.length > 0
        ? [paragraph(`These have no effect on ${remote ? "a running Spark server" : engine}: ${idle.join(", ")}.`)]
        : []),
      ...(active.length > 0 || contexts.active ? [queryTable(active, contexts.active)] : []),
    ]),
  );
}
