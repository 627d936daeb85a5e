import { UsageError } from "../usage-error.js";
import type { Magic, MagicInput } from "./magic.js";

const WORD = /[ \t]*((?:"[^"\n]*"|'[^'\n]*'|\S)+)/y;

/**
 * Reads the flags that follow a magic's name, from `start`. They end with the line, or at the first word that is not one,
 * so nothing in a body is ever taken for a flag.
 */
export function parseArguments(magic: Magic, code: string, start: number): Omit<MagicInput, "cell"> {
  const flags: Record<string, string | boolean> = {};
  let at = start;
  const nextWord = (): string | undefined => {
    WORD.lastIndex = at;
    const match = WORD.exec(code);
    if (match) at = WORD.lastIndex;
    return match?.[1];
  };
  while (/^[ \t]+--?[a-z]/i.test(code.slice(at))) {
    const [, dashes, name, attached] = /^(--?)((?<=--)[^=]*|.)=?(.*)$/.exec(nextWord() ?? "") ?? [];
    const found = Object.entries(magic.flags ?? {}).find(([long, { short }]) => name === (dashes === "--" ? long : short));
    if (!found || (attached && !found[1].value))
      throw new UsageError(`%%${magic.name} has no flag ${dashes}${name}${attached}. Usage: ${usageOf(magic)}`);
    const [long, flag] = found;
    const value = flag.value ? attached || nextWord() : true;
    if (value === undefined) throw new UsageError(`${dashes}${name} needs a value. Usage: ${usageOf(magic)}`);
    flags[long] = value === true ? value : unquote(value);
  }
  at += /^[ \t]*(\r?\n)?/.exec(code.slice(at))?.[0].length ?? 0;
  const body = code.slice(at);
  const words = magic.hasBody ? [] : (body.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map(unquote);
  if (words.length > (magic.maxWords ?? 0)) throw new UsageError(`%%${magic.name} takes no more text. Example: ${magic.example}`);
  return { flags, words, body, bodyLine: code.slice(0, at).split("\n").length };
}

export function usageOf({ name, flags = {} }: Magic): string {
  const parts = Object.entries(flags).map(
    ([long, { short, value }]) => `[${short ? `-${short}` : `--${long}`}${value ? ` ${value}` : ""}]`,
  );
  return [`%%${name}`, ...parts].join(" ");
}

function unquote(word: string): string {
  return word.replace(/^(["'])(.*)\1$/, "$2");
}
