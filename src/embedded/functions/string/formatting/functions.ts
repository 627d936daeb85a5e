/** Functions that lay values out as text by a format, and read them back. */
import type { Datum } from "../../../../plan/datum.js";
import { SparkError } from "../../../../plan/errors.js";
import { type DecimalType, decimalOf, INT, isFloating, isNumeric, STRING } from "../../../../plan/types.js";
import { constant, script } from "../../../ir/build.js";
import type { Typed } from "../../../ir/typed.js";
import { isDatetime } from "../../../types/cast-rules.js";
import { coerce } from "../../../types/coercion.js";
import { wrongInput } from "../../checks.js";
import { constantArgument, type FunctionCall, type FunctionDefinition } from "../../definition.js";
import { known } from "../../forms.js";
import { decodeBytes } from "../encoding.js";
import { isBinary } from "../forms.js";
import { decimalFormat, type NumberFormat, patternWithPlaces } from "./decimal-format.js";
import { formatPicture, parsePicture, pictureReader, resultType } from "./picture.js";
import { printf } from "./printf.js";

function formatString({ name, args }: FunctionCall): Typed {
  if (known<string>(args[0])?.includes("%0$"))
    throw new SparkError("INVALID_PARAMETER_VALUE.ZERO_INDEX", `\`${name}\` counts its arguments from %1$, not from %0$.`);
  const types = args.slice(1).map((arg) => arg.type);
  const format = (text: string | null, ...values: Datum[]): string | null => text && printf(text, values, types);
  return script(STRING, args, format, { takesNulls: true, nullable: args[0].nullable });
}

function formatNumber(call: FunctionCall): Typed {
  const { args } = call;
  const { type } = args[0];
  if (!isNumeric(type)) throw wrongInput(call, 0, "a number");
  const scale = type.kind === "decimal" ? type.scale : 0;
  let last: { readonly layout: number | string; readonly format: NumberFormat } | undefined;
  const format = (value: number | bigint, layout: number | string): string | null => {
    if (typeof layout === "number" && layout < 0) return null;
    if (last?.layout !== layout)
      last = {
        layout,
        format: decimalFormat(typeof layout === "number" ? patternWithPlaces(layout) : layout || patternWithPlaces(0)),
      };
    return last.format(isFloating(type) ? (value as number) : { unscaled: BigInt(value), scale });
  };
  return script(STRING, args, format, { nullable: true });
}

/** The function that `to_char` stands for on binary input. */
function binaryFunction(call: FunctionCall): string {
  const format = constantArgument<string>(call, 1)?.toLowerCase();
  if (format === "base64" || format === "hex") return format;
  if (format === "utf-8") return "decode";
  const subClass = format === undefined ? "NULL" : "BINARY_FORMAT";
  throw new SparkError(
    `INVALID_PARAMETER_VALUE.${subClass}`,
    `For binary, \`${call.name}\` takes the format 'base64', 'hex' or 'utf-8'.`,
  );
}

function toChar(call: FunctionCall): Typed | Promise<Typed> {
  const [value, format] = call.args;
  if (isDatetime(value.type)) return call.invoke("date_format", value, format);
  if (isBinary(value)) return binaryFunction(call) === "decode" ? decodeBytes(call) : call.invoke(binaryFunction(call), value);
  const number = coerce(value, "decimal", call.settings);
  if (!number) throw wrongInput(call, 0, "a number, a date, a timestamp or binary");
  const written = constantArgument<string>(call, 1);
  if (written === null) return constant(null, STRING);
  const [picture, { scale }] = [parsePicture(written), number.type as DecimalType];
  return script(STRING, [number], (unscaled: bigint) => formatPicture(picture, { unscaled, scale }));
}

function toCharName([value, format]: readonly string[], call: FunctionCall): string {
  if (!isBinary(call.args[0])) return `${isDatetime(call.args[0].type) ? "date_format" : "to_char"}(${value}, ${format})`;
  const inner = binaryFunction(call);
  return `${call.name === "to_char" ? inner : call.name}(${value}${inner === "decode" ? `, ${format}` : ""})`;
}

function toNumber(call: FunctionCall): Typed {
  const written = constantArgument<string>(call, 1);
  if (written === null) return constant(null, decimalOf(10, 0));
  const picture = parsePicture(written);
  const read = pictureReader(picture);
  const tolerant = call.name === "try_to_number";
  const convert = (text: string): bigint | null => {
    const value = read(text);
    if (value !== undefined || tolerant) return value ?? null;
    const message = `'${text}' does not match the format '${written}'. Use \`try_to_number\` to get NULL instead.`;
    throw new SparkError("INVALID_FORMAT.MISMATCH_INPUT", message);
  };
  return script(resultType(picture), [call.args[0]], convert, { nullable: tolerant || call.args[0].nullable });
}

export const formatting: FunctionDefinition[] = [
  { name: "format_string", aliases: ["printf"], params: [STRING], rest: "any", resolve: formatString },
  { name: "format_number", params: ["any", [INT, STRING]], resolve: formatNumber },
  { name: "to_char", aliases: ["to_varchar"], params: ["any", STRING], fold: [1], display: toCharName, resolve: toChar },
  { name: "to_number", aliases: ["try_to_number"], params: [STRING, STRING], fold: [1], resolve: toNumber },
];
