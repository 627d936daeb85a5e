import type { Magic } from "./magic.js";

export const logs: Magic = {
  name: "logs",
  summary: "Shows the latest events of the session and its queries.",
  example: "%%logs",
  run: ({ cell }, { log }) => cell.print(`${log.lines.join("\n")}\n`),
};
