const MAX_LINES = 1000;

/** The latest events of the notebook's sessions and queries, for `%%logs`. */
export class SessionLog {
  readonly lines: string[] = [];

  add(level: "INFO" | "WARN" | "ERROR", message: string): void {
    if (this.lines.push(`${new Date().toISOString()} ${level.padEnd(5)} ${message}`) > MAX_LINES) this.lines.shift();
  }
}
