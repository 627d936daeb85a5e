function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, i) => i);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (a[i] === b[j] ? 0 : 1)));
    row = next;
  }
  return row[b.length];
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
