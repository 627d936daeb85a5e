import { REMOTE } from "./api/session/core.js";
import type { OpenBackend } from "./plan/backend.js";
import { unsupported } from "./plan/errors.js";

/** Picks the back end, and only then loads it. */
export const openBackend: OpenBackend = async (settings) => {
  if (settings[REMOTE])
    throw unsupported("Spark Connect", "Leave spark.remote and SPARK_REMOTE unset to use the embedded engine.");
  return (await import("./embedded/backend.js")).openEmbedded(settings);
};
