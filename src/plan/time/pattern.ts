/** Java's date patterns, such as `yyyy-MM-dd HH:mm:ss`, as Spark restricts them. */
import { fitsLong } from "./calendar.js";
import { formatterOf } from "./pattern-format.js";
import { parserOf, type WallTime } from "./pattern-parse.js";
import { badPattern, hasLetter, type Part, splitPattern } from "./pattern-parts.js";
import { fromLocal } from "./zone.js";

export interface DatePattern {
  readonly parts: readonly Part[];
  format(micros: bigint, zone: string): string;
  /** The instant that the text names. `zone` applies when it names none. Throws if the pattern can only print. */
  parse(text: string, zone: string): bigint | undefined;
  /** The wall time that the text names, whatever zone it gives. */
  parseLocal(text: string): bigint | undefined;
  /** Throws if the pattern has letters that Spark prints and does not read. */
  checkReadable(): void;
}

const MAX_CACHED = 1000;
const patterns = new Map<string, DatePattern>();

function compile(pattern: string): DatePattern {
  const parts = splitPattern(pattern);
  let parser: ((text: string) => WallTime | undefined) | undefined;
  const reader = (): NonNullable<typeof parser> => {
    if (parser) return parser;
    const letter = [..."EFqQ"].find((printOnly) => hasLetter(parts, printOnly));
    if (letter) throw badPattern(pattern, `'${letter}' can be printed but not read. Cut that part off the text first`, letter);
    parser = parserOf(parts);
    return parser;
  };
  const inRange = (micros: bigint | undefined): bigint | undefined =>
    micros !== undefined && fitsLong(micros) ? micros : undefined;
  return {
    parts,
    format: formatterOf(parts),
    parse(text, zone) {
      const time = reader()(text);
      return inRange(time && fromLocal(time.local, time.zone ?? zone));
    },
    parseLocal: (text) => inRange(reader()(text)?.local),
    checkReadable: reader,
  };
}

/** Throws Spark's error for a pattern that is not valid. */
export function datePattern(pattern: string): DatePattern {
  let compiled = patterns.get(pattern);
  if (!compiled) {
    if (patterns.size >= MAX_CACHED) patterns.clear();
    compiled = compile(pattern);
    patterns.set(pattern, compiled);
  }
  return compiled;
}
