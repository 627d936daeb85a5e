/** Bitwise operators, and numbers in other bases. */
import { SparkError } from "../../../plan/errors.js";
import { BINARY, BOOLEAN, BYTE, INT, isIntegral, LONG, STRING } from "../../../plan/types.js";
import { type Fragment, fragment, raise, raw, script, sql, typeName } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { cast } from "../../types/cast.js";
import { commonType } from "../../types/coercion.js";
import { bitsOf, widened, wrapped } from "../../types/integers.js";
import type { FunctionDefinition } from "../definition.js";
import { differentOperands, infix, wrongType } from "../operators/operands.js";

function bitwise(name: string, body: (a: Typed, b: Typed) => Fragment): FunctionDefinition {
  return {
    name,
    params: ["any", "any"],
    display: infix(name),
    resolve(call) {
      const { args, settings } = call;
      const common = commonType(
        args.map(({ type }) => type),
        settings,
        { promoteStrings: settings.ansi },
      );
      if (!common) throw differentOperands(call);
      const type = common.kind === "null" ? INT : common;
      if (!isIntegral(type)) throw wrongType(call, "integers", type);
      return sql(type)`${body(cast(args[0], type, settings), cast(args[1], type, settings))}`;
    },
  };
}

/** Java takes a distance modulo the width, and lets bits fall off the end. */
function shift(name: string, symbol: string, body: (value: Typed, distance: Fragment) => Typed): FunctionDefinition {
  return {
    name,
    aliases: [symbol],
    params: [[INT, LONG], INT],
    display: (args, call) => (call.name === symbol ? infix(symbol)(args) : `${name}(${args.join(", ")})`),
    resolve: ({ args: [value, distance] }) => body(value, fragment`(${distance} & ${bitsOf(value.type) - 1})`),
  };
}

/** Reads digits up to the first that the base lacks, as an unsigned 64-bit number. A negative target base prints it signed. */
function convertBase(text: string, from: number, to: number, ansi: boolean): string | null {
  const trimmed = text.replace(/^ +/, "").replace(/(?<! ) +$/, "");
  if (trimmed === "" || [from, Math.abs(to)].some((base) => base < 2 || base > 36)) return null;
  const negative = trimmed.startsWith("-");
  const largest = BigInt.asUintN(64, -1n);
  let value = 0n;
  for (const character of trimmed.slice(Number(negative))) {
    const digit = Number.parseInt(character, from);
    if (Number.isNaN(digit) || value > largest) break;
    value = value * BigInt(from) + BigInt(digit);
  }
  if (value > largest && ansi)
    throw new SparkError("ARITHMETIC_OVERFLOW", `'${text}' has more than the 64 bits that \`conv\` takes.`);
  const signed = value > largest ? -1n : BigInt.asIntN(64, value);
  const digits = (number: bigint): string => BigInt.asUintN(64, number).toString(Math.abs(to)).toUpperCase();
  if (to > 0 && !negative) return digits(signed);
  if (to > 0) return digits(signed < 0n ? -1n : -signed);
  return signed < 0n ? `-${digits(-signed)}` : `${negative ? "-" : ""}${digits(signed)}`;
}

export const bitDefinitions: FunctionDefinition[] = [
  bitwise("&", (a, b) => fragment`${a} & ${b}`),
  bitwise("|", (a, b) => fragment`${a} | ${b}`),
  bitwise("^", (a, b) => fragment`xor(${a}, ${b})`),
  { name: "~", params: ["integral"], display: ([value]) => `~${value}`, resolve: ({ args: [x] }) => sql(x.type)`~${x}` },
  shift("shiftleft", "<<", (x, by) =>
    wrapped(fragment`${widened(x)} * (CAST(1 AS ${raw(x.type.kind === "long" ? "HUGEINT" : "BIGINT")}) << ${by})`, x.type),
  ),
  shift("shiftright", ">>", (x, by) => sql(x.type)`CAST(${x} >> ${by} AS ${typeName(x.type)})`),
  shift("shiftrightunsigned", ">>>", (x, by) =>
    wrapped(fragment`(${widened(x)} & ${BigInt.asUintN(bitsOf(x.type), -1n)}) >> ${by}`, x.type),
  ),
  {
    name: "bit_count",
    params: [["integral", BOOLEAN]],
    resolve: ({ args: [x] }) => sql(INT)`CAST(bit_count(CAST(${x} AS BIGINT)) AS INTEGER)`,
  },
  {
    name: "bit_get",
    aliases: ["getbit"],
    params: ["integral", INT],
    resolve({ name, args: [x, position] }) {
      const bits = bitsOf(x.type);
      const error = raise(
        "INVALID_PARAMETER_VALUE.BIT_POSITION_RANGE",
        `\`${name}\` takes a position from 0 to ${bits - 1}, not `,
        position,
        ".",
      );
      return sql(
        BYTE,
      )`CASE WHEN ${position} NOT BETWEEN 0 AND ${bits - 1} AND ${x} IS NOT NULL THEN ${error} ELSE CAST((${x} >> ${position}) & 1 AS TINYINT) END`;
    },
  },
  { name: "bin", params: [LONG], resolve: ({ args: [x] }) => sql(STRING)`bin(${x})` },
  { name: "hex", params: [[LONG, BINARY, STRING]], resolve: ({ args: [x] }) => sql(STRING)`hex(${x})` },
  {
    name: "unhex",
    params: [STRING],
    resolve: ({ args: [text] }) =>
      sql(BINARY, { nullable: true })`CASE WHEN regexp_full_match(${text}, '[0-9A-Fa-f]*') THEN unhex(${text}) END`,
  },
  {
    name: "conv",
    params: [STRING, INT, INT],
    resolve: ({ args, settings }) =>
      script(STRING, args, (text: string, from: number, to: number) => convertBase(text, from, to, settings.ansi), {
        nullable: true,
      }),
  },
];
