/** Cuts text into sentences and words by the rules of Java's `BreakIterator`, which are older than Unicode's own. */
import { unsupported } from "../../../plan/errors.js";
import { arrayOf, STRING } from "../../../plan/types.js";
import { script } from "../../ir/build.js";
import { byDefault, withDefaults } from "../forms.js";

const SPACE = String.raw`\t\r\f\n\u2028\p{Zs}`;
const CLOSING = String.raw`\p{Pe}\p{Pf}"'`;
const TERMINAL = "!?。！？";
const OPENING = String.raw`(?:["']|[^\p{L}\p{N}${SPACE}${CLOSING}${TERMINAL}.．,\u2029])`;
const AFTER_PERIOD = String.raw`[${SPACE}]{2,}|[${SPACE}](?=(?!\p{Ll})\p{L})|[${SPACE}]?(?=${OPENING}+(?:\p{L}|$))`;
const SENTENCE = new RegExp(
  String.raw`(?=.).*?(?:[.．][.．${CLOSING}]*(?:${AFTER_PERIOD})|[${TERMINAL}][${TERMINAL}.．${CLOSING}]*[${SPACE}]*\u2029?|[।॥][${SPACE}]*|\u2029|$)`,
  "gsu",
);

const UNSPACED_SCRIPTS = [
  String.raw`\u3005\u4e00-\u9fa5\uf900-\ufa2d`,
  String.raw`\u30a1-\u30fe`,
  String.raw`\u3041-\u309e\u30fc`,
];
const LETTERS = String.raw`(?:(?![${UNSPACED_SCRIPTS.join("")}])[\p{L}\p{Mc}][\p{Mn}\p{Me}]*)+`;
const WORD = String.raw`${LETTERS}(?:[\p{Pd}\p{Pc}\u00ad\u2027"'.]${LETTERS})*[।॥]?`;
const NUMBER = String.raw`\p{N}+(?:["',\u066b.]\p{N}+)*`;
const TOKEN = new RegExp(
  [
    String.raw`(?:[\p{Sc}#.](?=\p{N}))?(?:${WORD}|${NUMBER})+(?:(?<=\p{N})[%&¢\u066a‰‱])?`,
    ...UNSPACED_SCRIPTS.map((letters) => `[${letters}]+`),
  ].join("|"),
  "gu",
);

function cut(text: string | null, language: string | null): string[][] | null {
  if (language?.toLowerCase() === "th") throw unsupported("`sentences` for Thai");
  const words = (sentence: string): string[] => (sentence.match(TOKEN) ?? []).filter((token) => /^[\p{L}\p{Nd}]/u.test(token));
  return text === null ? null : (text.match(SENTENCE) ?? []).map(words);
}

export const sentences = withDefaults([byDefault("", STRING), byDefault("", STRING)], {
  name: "sentences",
  params: [STRING, STRING, STRING],
  resolve: ({ args }) => script(arrayOf(arrayOf(STRING, false), false), args, cut, { takesNulls: true, nullable: true }),
});
