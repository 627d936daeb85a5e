import { maskKnownSecrets } from "../spark/secrets.js";
import { toConf } from "../spark/settings.js";
import type { Magic } from "./magic.js";

export const logs: Magic = {
  name: "logs",
  summary: "Shows the latest events of the session and its queries.",
  example: "%%logs",
  run({ cell }, { log, session }) {
    const text = log.lines.join("\n") || "No logs yet: the session has not started.";
    cell.print(`${maskKnownSecrets(text, toConf(session.settings))}\n`);
  },
};
