import { outlivesClient } from "../../src/hosting.js";
import { overDefaults, parseSettings } from "../spark/settings.js";
import { UsageError } from "../usage-error.js";
import { describeSession } from "./info.js";
import type { Magic } from "./magic.js";

export const configure: Magic = {
  name: "configure",
  summary: 'Sets up the session, with the JSON keys of a Livy session. "remote" names a Spark Connect server.',
  example: '%%configure -f\n{"driverMemory": "4g", "conf": {"spark.sql.session.timeZone": "UTC"}}',
  flags: { force: { short: "f", help: "restart a session that has started, stopping its queries" } },
  hasBody: true,
  async run({ flags, body, bodyLine }, workspace) {
    const { session, queries } = workspace;
    const settings = parseSettings(body, "%%configure", bodyLine);
    // A broken defaults file must be found before anything is stopped.
    overDefaults(settings);
    const restarts = session.hasStarted;
    if (restarts && !flags.force) {
      throw new UsageError(
        "The session has already started, so nothing was changed. %%configure -f restarts it, which stops its queries and drops its views.",
      );
    }
    if (!outlivesClient(session.spark)) await queries.stopAll();
    await session.configure(settings);
    // Starting now makes bad settings fail this cell, and not a later one.
    if (restarts) await session.spark.conf.get("spark.sql.session.timeZone");
    return describeSession(workspace);
  },
};
