import { REMOTE } from "./api/session/core.js";
import type { OpenBackend } from "./plan/backend.js";

/** Picks the back end, and only then loads it. */
export const openBackend: OpenBackend = async (settings) => {
  if (settings[REMOTE]) return (await import("./connect/backend.js")).openConnect(settings);
  return (await import("./embedded/backend.js")).openEmbedded(settings);
};
