/** Functions that look at a string one character at a time. */
import { BOOLEAN, INT, LONG, STRING } from "../../../plan/types.js";
import { script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { constantArgument, type FunctionCall, type FunctionDefinition, typeMismatch } from "../definition.js";
import { byDefault, withDefaults } from "../forms.js";

const MASKED_KINDS = /(\p{Uppercase})|(\p{Lowercase})|(\p{Nd})|./gsu;

function mask(call: FunctionCall): Typed {
  const [upper, lower, digit, other] = [1, 2, 3, 4].map((index) => {
    const replacement = constantArgument<string>(call, index);
    if (replacement === null || [...replacement].length === 1) return replacement;
    throw typeMismatch(call, "INPUT_SIZE_NOT_ONE", `argument ${index + 1} must be one character.`);
  });
  const replace = (character: string, isUpper?: string, isLower?: string, isDigit?: string): string => {
    if (isUpper) return upper ?? character;
    if (isLower) return lower ?? character;
    return (isDigit ? digit : other) ?? character;
  };
  return script(STRING, [call.args[0]], (text: string) => text.replace(MASKED_KINDS, replace), { nullable: true });
}

function passesLuhn(text: string): boolean {
  if (!/^\d+$/.test(text)) return false;
  const weighted = [...text].reverse().map((digit, i) => Number(digit) * (1 + (i % 2)));
  return weighted.reduce((sum, value) => sum + (value > 9 ? value - 9 : value), 0) % 10 === 0;
}

export const characters: FunctionDefinition[] = [
  { name: "ascii", params: [STRING], resolve: ({ args: [text] }) => sql(INT)`ascii(${text})` },
  {
    name: "chr",
    aliases: ["char"],
    params: [LONG],
    resolve: ({ args: [code] }) => sql(STRING)`CASE WHEN ${code} < 0 THEN '' ELSE chr(CAST(${code} & 255 AS INTEGER)) END`,
  },
  {
    name: "quote",
    params: [STRING],
    resolve: ({ args: [text] }) => sql(STRING)`${"'"} || replace(${text}, ${"'"}, ${"\\'"}) || ${"'"}`,
  },
  { name: "luhn_check", params: [STRING], resolve: ({ args }) => script(BOOLEAN, args, passesLuhn) },
  withDefaults(
    ["X", "x", "n", null].map((value) => byDefault(value, STRING)),
    {
      name: "mask",
      params: [STRING, STRING, STRING, STRING, STRING],
      parameterNames: ["str", "upperChar", "lowerChar", "digitChar", "otherChar"],
      fold: [1, 2, 3, 4],
      resolve: mask,
    },
  ),
];
