/**
 * A backtracking matcher with Java's rules. JavaScript's `RegExp` differs in what groups keep inside a loop and in references
 * to unset groups, and has no possessive counts or inline flags.
 */
import { unsupported } from "../../../../plan/errors.js";
import { type CharSet, charSet, foldCase, has } from "./char-set.js";
import { LINE_ENDS, wordCharacters } from "./classes.js";
import { type Anchor, type Regex, type RegexNode, type Repeat, widthOf } from "./syntax.js";

/** Matches the rest of a pattern from an index. */
type Step = (at: number) => boolean;

export interface Match {
  readonly start: number;
  readonly end: number;
  /** Each group's text, from the whole match on; empty for a group that took no part. */
  readonly groups: readonly string[];
}

const UNSET = [0, -1] as const;
const WORD_PART = /[\p{L}\p{Nd}_]|\p{Mn}(?<=[\p{L}\p{Nd}]\p{Mn}+)/uy;

export class Matcher {
  readonly regex: Regex;
  readonly #first: Step;
  readonly #spans: (readonly [start: number, end: number])[];
  #text = "";
  #previousEnd = 0;
  #end = 0;

  constructor(regex: Regex) {
    this.regex = regex;
    this.#spans = new Array(regex.groupCount + 1);
    this.#first = this.#compile(regex.root, this.#accept);
  }

  /** The first `limit` matches that do not overlap. */
  matches(text: string, limit = Number.POSITIVE_INFINITY): Match[] {
    this.#text = text;
    this.#previousEnd = 0;
    const found: Match[] = [];
    for (let start = 0; start <= text.length && found.length < limit; ) {
      if (!this.#matchesAt(start)) {
        start += this.#widthAt(start);
        continue;
      }
      const end = this.#end;
      this.#spans[0] = [start, end];
      found.push({ start, end, groups: this.#spans.map((span) => (span === UNSET ? "" : text.slice(...span))) });
      this.#previousEnd = end;
      start = Math.max(end, start + 1);
    }
    return found;
  }

  readonly #accept: Step = (at) => {
    this.#end = at;
    return true;
  };

  #matchesAt(start: number): boolean {
    this.#spans.fill(UNSET);
    try {
      return this.#first(start);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw unsupported("Repeating a group this many times in one match", "Repeat a character class instead of a group.");
    }
  }

  #widthAt(at: number): number {
    return (this.#text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1;
  }

  #isAt(set: CharSet, at: number): boolean {
    return has(set, this.#text.codePointAt(at) ?? -1);
  }

  #before(at: number): number {
    return at - this.#widthAt(at - 2);
  }

  #compile(node: RegexNode, next: Step): Step {
    switch (node.kind) {
      case "set":
        return (at) => this.#isAt(node.set, at) && next(at + this.#widthAt(at));
      case "sequence":
        return node.items.reduceRight((rest: Step, item) => this.#compile(item, rest), next);
      case "choice": {
        const options = node.items.map((item) => this.#compile(item, next));
        return (at) => options.some((option) => option(at));
      }
      case "group":
        return this.#group(node.index, node.body, next);
      case "atomic": {
        const body = this.#compile(node.body, this.#accept);
        return (at) => body(at) && next(this.#end);
      }
      case "look": {
        const body = node.behind ? this.#lookBehind(node.body) : this.#compile(node.body, this.#accept);
        return (at) => body(at) !== node.negated && next(at);
      }
      case "reference":
        return this.#reference(node.index, node.flags, next);
      case "anchor": {
        const holds = this.#anchor(node.anchor, node.flags);
        return (at) => holds(at) && next(at);
      }
      case "repeat":
        return node.body.kind === "set" ? this.#run(node, node.body.set, next) : this.#loop(node, next);
    }
  }

  #group(index: number, node: RegexNode, next: Step): Step {
    let start = 0;
    const body = this.#compile(node, (at) => {
      const earlier = this.#spans[index];
      this.#spans[index] = [start, at];
      if (next(at)) return true;
      this.#spans[index] = earlier;
      return false;
    });
    return (at) => {
      const outer = start;
      start = at;
      const matched = body(at);
      start = outer;
      return matched;
    };
  }

  #lookBehind(node: RegexNode): Step {
    const [min, max] = widthOf(node);
    let end = 0;
    const body = this.#compile(node, (at) => at === end);
    return (at) => {
      end = at;
      for (let start = at, count = 0; start >= 0 && count <= max; start = this.#before(start), count++) {
        if (count >= min && body(start)) return true;
      }
      return false;
    };
  }

  #reference(index: number, flags: string, next: Step): Step {
    const fold = (character: string): string =>
      String.fromCodePoint(foldCase(character.codePointAt(0) ?? 0, flags.includes("u")));
    const comparable = (text: string): string => (flags.includes("i") ? text.replace(/./gsu, fold) : text);
    return (at) => {
      const span = this.#spans[index] ?? UNSET;
      const end = at + span[1] - span[0];
      return span !== UNSET && comparable(this.#text.slice(...span)) === comparable(this.#text.slice(at, end)) && next(end);
    };
  }

  #anchor(anchor: Anchor, flags: string): Step {
    const unix = flags.includes("d");
    const lineEnds = unix ? charSet("\n") : LINE_ENDS;
    const isPairAt = (at: number): boolean => !unix && at >= 0 && this.#text.startsWith("\r\n", at);
    const endsLine: Step = (at) => at === this.#text.length || (this.#isAt(lineEnds, at) && !isPairAt(at - 1));
    switch (anchor) {
      case "start":
        return (at) => at === 0;
      case "end":
        return (at) => at === this.#text.length;
      case "previousMatch":
        return (at) => at === this.#previousEnd;
      case "lineStart":
        return (at) => at < this.#text.length && (at === 0 || (this.#isAt(lineEnds, at - 1) && !isPairAt(at - 1)));
      case "lineEnd":
        return endsLine;
      case "lastLineEnd":
        return (at) => this.#text.length - at <= (isPairAt(at) ? 2 : 1) && endsLine(at);
      default: {
        const isWord = this.#wordTest(flags.includes("U"));
        return (at) => (isWord(this.#before(at)) !== isWord(at)) === (anchor === "boundary");
      }
    }
  }

  /** As in Java 17, a boundary knows the letters and digits of every script, though `\w` does not. */
  #wordTest(unicode: boolean): Step {
    if (unicode) return (at) => this.#isAt(wordCharacters(true), at);
    return (at) => {
      WORD_PART.lastIndex = at;
      return at >= 0 && WORD_PART.test(this.#text);
    };
  }

  /** Repeats one character without recursion, so that it can be as long as the text. */
  #run({ min, max, lazy }: Repeat, set: CharSet, next: Step): Step {
    return (start) => {
      let [at, count] = [start, 0];
      for (; ; at += this.#widthAt(at), count++) {
        if (lazy && count >= min && next(at)) return true;
        if (count === max || !this.#isAt(set, at)) break;
      }
      for (; !lazy && count >= min; at = Math.max(this.#before(at), start), count--) if (next(at)) return true;
      return false;
    };
  }

  #loop(node: Repeat, next: Step): Step {
    let count = 0;
    let roundStart = -1;
    const withRound = (round: number, at: number, step: Step): boolean => {
      const [outerCount, outerStart] = [count, roundStart];
      [count, roundStart] = [round, at];
      const matched = step(at);
      [count, roundStart] = [outerCount, outerStart];
      return matched;
    };
    const decide: Step = (at) => {
      const again = (): boolean => count < node.max && withRound(count + 1, at, body);
      if (count < node.min) return again();
      return node.lazy ? next(at) || again() : again() || next(at);
    };
    // A round that matched nothing ends the loop.
    const body = this.#compile(node.body, (at) => (at === roundStart ? next(at) : decide(at)));
    return (at) => withRound(0, at, decide);
  }
}
