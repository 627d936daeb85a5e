import { MAGICS, type MagicCall } from "../magics/registry.js";
import { STREAMS_ACTIONS } from "../magics/streams.js";
import type { Completions } from "../protocol/language.js";
import type { Session } from "../spark/session.js";
import { SETTING_KEYS } from "../spark/settings.js";
import { type Candidate, sqlCandidates, typed } from "./sql-completion.js";

/** Completes in a cell that starts with a magic: its name, its flags, or its body. */
export async function completeMagic(
  { magic, end }: MagicCall,
  code: string,
  cursor: number,
  session: Session,
): Promise<Completions> {
  const before = code.slice(0, cursor);
  const offer = (word: RegExp, candidates: readonly Candidate[]): Completions => {
    const start = before.search(word);
    const prefix = before.slice(start).toLowerCase();
    const matching = candidates.filter(({ text }) => text.toLowerCase().replace(/^`/, "").startsWith(prefix));
    return { matches: [...new Map(matching.map((match) => [match.text, match])).values()], start, end: cursor };
  };
  if (cursor <= end) {
    const signs = before.includes("%%") ? "%%" : "%";
    const names = MAGICS.map(({ name, hasBody }) => (hasBody ? "%%" : signs) + name);
    return offer(/%*\w*$/, typed("magic", names));
  }
  const afterName = before.slice(end);
  const flags = Object.entries(magic?.flags ?? {});
  if (/^[^\n]*[ \t]-[\w-]*$/.test(afterName)) {
    const spellings = flags.flatMap(([long, { short }]) => (short ? [`--${long}`, `-${short}`] : [`--${long}`]));
    return offer(/-[\w-]*$/, typed("flag", spellings));
  }
  const word = /[\p{L}\p{N}_]*$/u;
  const flagName = /^[^\n]*[ \t]--?(\w+)[ =]\w*$/.exec(afterName)?.[1];
  const flag = flags.find(([long, { short }]) => flagName && [long, short].includes(flagName))?.[1];
  if (flag?.value?.includes("|")) return offer(word, typed("keyword", flag.value.split("|")));
  switch (magic?.name) {
    case "sql":
      return offer(word, await sqlCandidates(session.spark, code.slice(end), before.search(word) - end));
    case "configure":
      return offer(word, typed("property", SETTING_KEYS));
    case "streams": {
      const names = session.spark.streams.active.flatMap(({ name }) => name ?? []);
      return offer(word, /\w\s/.test(afterName) ? typed("query", [...names, "all"]) : typed("keyword", STREAMS_ACTIONS));
    }
    default:
      return offer(word, []);
  }
}
