// Numbers and text as a person takes them in at a glance.
const SHORT = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });
const TIME_UNITS = [
  ["y", 31_557_600_000],
  ["d", 86_400_000],
  ["h", 3_600_000],
  ["min", 60_000],
  ["s", 1000],
] as const;

/** Three digits: `1.23M`. */
export function shortNumber(value: number): string {
  return SHORT.format(value);
}

export function shortDuration(ms: number): string {
  const [unit, size] = TIME_UNITS.find(([, length]) => Math.abs(ms) >= length) ?? ["ms", 1];
  return `${Number((ms / size).toPrecision(3))} ${unit}`;
}

export function shortBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

export function rowCount(count: number): string {
  return `${count.toLocaleString("en-US")} ${count === 1 ? "row" : "rows"}`;
}

/** `2016-07-26 02:45:07`, in UTC. */
export function clockTime(ms: number): string {
  return new Date(ms).toISOString().slice(0, -5).replace("T", " ");
}

/** Cuts text to a length, never within a character, and marks the cut. */
export function cutText(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length).replace(/[\ud800-\udbff]$/, "")}…` : text;
}
