// An untrusted notebook loses theme variables, and an image never has them, so each colour suits light and dark alike.
export const COLORS = {
  blue: "#3584e4",
  teal: "#14a394",
  amber: "#dd8a0b",
  violet: "#9068e6",
  red: "#e5484d",
  green: "#2da44e",
  grey: "#7b818a",
} as const;

export const SERIES_COLORS: readonly string[] = [
  ...[COLORS.blue, COLORS.amber, COLORS.teal, COLORS.violet, COLORS.red],
  ...["#7ea82c", "#d95fa9", "#38aed6", "#a87c55", COLORS.grey],
];

export function translucent(color: string, alpha: number): string {
  const channels = [1, 3, 5].map((at) => Number.parseInt(color.slice(at, at + 2), 16));
  return `rgba(${channels},${alpha})`;
}

export const RULE_COLOR: string = translucent(COLORS.grey, 0.25);
