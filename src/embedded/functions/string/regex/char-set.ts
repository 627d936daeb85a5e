/** Sets of code points. Spelling every class out makes negation, intersection and letter case mean what they do in Java. */

/** Inclusive ranges, in order, that neither touch nor overlap. */
export type CharSet = readonly (readonly [first: number, last: number])[];

const LAST_CODE_POINT = 0x10ffff;
const LAST_CASED = 0x1e943;

export const ANY: CharSet = [[0, LAST_CODE_POINT]];

export function union(...sets: CharSet[]): CharSet {
  const merged: [number, number][] = [];
  for (const [first, last] of sets.flat().sort((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

export function complement(set: CharSet): CharSet {
  const starts = [0, ...set.map(([, last]) => last + 1)];
  return starts.map((start, i) => [start, (set[i]?.[0] ?? LAST_CODE_POINT + 1) - 1] as const).filter(([a, b]) => a <= b);
}

export function intersection(a: CharSet, b: CharSet): CharSet {
  return complement(union(complement(a), complement(b)));
}

export function has(set: CharSet, point: number): boolean {
  let [low, high] = [0, set.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (point > set[middle][1]) low = middle + 1;
    else high = middle;
  }
  return low < set.length && point >= set[low][0];
}

/** A set from text such as `a-z_`. */
export function charSet(spelling: string): CharSet {
  const ranges = [...spelling.matchAll(/(.)(?:-(.))?/gs)];
  return union(ranges.map(([, first, last = first]) => [first.charCodeAt(0), last.charCodeAt(0)]));
}

const scanned = new Map<string, CharSet>();

/** The members of a class in JavaScript's syntax, such as `\p{L}`. Throws a `SyntaxError` for an unknown property. */
export function unicodeSet(members: string): CharSet {
  const known = scanned.get(members);
  if (known) return known;
  const test = new RegExp(`[${members}]`, "u");
  const ranges: [number, number][] = [];
  for (let point = 0; point <= LAST_CODE_POINT; point++) {
    if (!test.test(String.fromCodePoint(point))) continue;
    const previous = ranges.at(-1);
    if (previous?.[1] === point - 1) previous[1] = point;
    else ranges.push([point, point]);
  }
  scanned.set(members, ranges);
  return ranges;
}

/** One code point for all the letter cases of a character. */
export function foldCase(point: number, unicode: boolean): number {
  if (point < 128 || !unicode) return point >= 65 && point <= 90 ? point + 32 : point;
  const character = String.fromCodePoint(point);
  const upper = character.toUpperCase();
  return (upper.length === character.length ? upper : character).toLowerCase().codePointAt(0) as number;
}

const casePairs = new Map<boolean, readonly (readonly [point: number, folded: number])[]>();

/** The set with every other letter case of its members. */
export function withAllCases(set: CharSet, unicode: boolean): CharSet {
  const pairs =
    casePairs.get(unicode) ??
    Array.from({ length: unicode ? LAST_CASED + 1 : 128 }, (_, point) => [point, foldCase(point, unicode)] as const).filter(
      ([point, folded]) => point !== folded,
    );
  casePairs.set(unicode, pairs);
  const wanted = new Set(pairs.filter((pair) => pair.some((point) => has(set, point))).map(([, folded]) => folded));
  const added = pairs.flatMap((pair) => (wanted.has(pair[1]) ? pair : []));
  return union(
    set,
    added.map((point) => [point, point]),
  );
}
