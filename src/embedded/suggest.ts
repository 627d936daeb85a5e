/** Names in error messages. */

export function quoted(parts: readonly string[]): string {
  return parts.map((part) => `\`${part}\``).join(".");
}

export function namesOf(items: readonly { readonly name: string }[]): string[] {
  return items.map(({ name }) => name);
}

/** Levenshtein's distance, in code points. */
export function editDistance(left: string, right: string): number {
  const targets = [...right];
  let row = Array.from({ length: targets.length + 1 }, (_, i) => i);
  for (const character of left) {
    const next = [row[0] + 1];
    for (const [i, target] of targets.entries())
      next.push(Math.min(next[i] + 1, row[i + 1] + 1, row[i] + Number(character !== target)));
    row = next;
  }
  return row[targets.length];
}

const LONGEST_COMPARED = 100;

/** A sentence, with a leading space, that offers the candidates nearest to a misspelt name; "" when there are none. */
export function suggest(name: string, candidates: Iterable<string>, count = 5): string {
  const comparable = (text: string): string => text.slice(0, LONGEST_COMPARED).toLowerCase();
  const nearest = [...new Set(candidates)]
    .map((candidate) => ({ candidate, distance: editDistance(comparable(name), comparable(candidate)) }))
    .sort((a, b) => a.distance - b.distance)
    .slice(0, count);
  return nearest.length
    ? ` Did you mean one of the following? [${nearest.map(({ candidate }) => `\`${candidate}\``).join(", ")}].`
    : "";
}
