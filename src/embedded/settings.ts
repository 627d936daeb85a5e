/** The session's settings at one moment. A statement, or a streaming query, keeps those that it began with. */
export interface Settings {
  readonly ansi: boolean;
  readonly caseSensitive: boolean;
  /** As it was set: `UTC`, `Europe/Berlin`, `+05:30`. */
  readonly timeZone: string;
  /** Any setting's value or its default. */
  get(key: string): string | undefined;
}

export function sameName(a: string, b: string, settings: Settings): boolean {
  return a === b || (!settings.caseSensitive && a.toLowerCase() === b.toLowerCase());
}
