import { maskKnownSecrets } from "./secrets.js";

const MAX_LINES = 1000;

/** The latest events of the notebook's sessions and queries, for `%%logs`. */
export class SessionLog {
  readonly lines: string[] = [];
  /** The session's settings, whose secrets are kept out of the log. */
  conf: Readonly<Record<string, string>> = {};

  add(level: "INFO" | "WARN" | "ERROR", message: string): void {
    const line = `${new Date().toISOString()} ${level.padEnd(5)} ${maskKnownSecrets(message, this.conf)}`;
    if (this.lines.push(line) > MAX_LINES) this.lines.shift();
  }
}
