/** `+ - * / % div pmod`, their `try_` forms, and the signs. */
import type { CalendarInterval } from "../../../plan/datum.js";
import { CALENDAR_INTERVAL, type DataType, DOUBLE, isFloating, isIntegral, isNumeric, LONG } from "../../../plan/types.js";
import { script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { cast } from "../../types/cast.js";
import { type CastMode, isAnsiInterval, isDatetime } from "../../types/cast-rules.js";
import { commonType, operandDecimal } from "../../types/coercion.js";
import { widened, wrapped } from "../../types/integers.js";
import { plainCast } from "../../types/native-cast.js";
import { datetimeArithmetic } from "../datetime/arithmetic.js";
import type { FunctionCall, FunctionDefinition, ScalarDefinition } from "../definition.js";
import { decimalArithmetic, decimalQuotient } from "./decimals.js";
import { addOrMultiply, type Operator, positiveRemainder, quotient, remainder, unlessZero } from "./numbers.js";
import { differentOperands, infix, wrongType } from "./operands.js";

function isTemporal({ type }: Typed): boolean {
  return isDatetime(type) || isAnsiInterval(type) || type.kind === "calendarInterval";
}

function temporalResult(operator: Operator, { args: [left, right], settings }: FunctionCall, mode: CastMode): Typed | undefined {
  if (operator === "%" || operator === "pmod" || !(isTemporal(left) || isTemporal(right))) return undefined;
  if (operator !== "div") return datetimeArithmetic(operator, left, right, settings, mode === "try" ? "null" : "raise");
  const interval = commonType([left.type, right.type], settings, { promoteStrings: false });
  if (!interval || !isAnsiInterval(interval)) return undefined;
  const [a, b] = [left, right].map((value) => plainCast(cast(value, interval, settings), LONG));
  return unlessZero(operator, a, b, mode, (x, y) => quotient(x, y, mode));
}

/** The type that both operands take, or any decimal if each keeps a decimal type of its own. */
function operandType(operator: Operator, call: FunctionCall): DataType {
  const { args, settings } = call;
  const types = args.map(({ type }) => (type.kind === "string" && !settings.ansi ? DOUBLE : type));
  const common = commonType(types, settings);
  if (!common) throw differentOperands(call);
  if (common.kind === "null") return operator === "div" ? LONG : DOUBLE;
  if (operator === "div" && isFloating(common) && types[0].kind !== types[1].kind) throw differentOperands(call);
  if (!isNumeric(common) || (operator === "div" && isFloating(common))) {
    throw wrongType(call, operator === "div" ? "integers, decimals or intervals" : "numbers", common);
  }
  if (operator === "/") return common.kind === "decimal" && types[0].kind !== "null" ? common : DOUBLE;
  return operator === "div" && common.kind !== "decimal" ? LONG : common;
}

function divided(operator: "/" | "%" | "div" | "pmod", left: Typed, right: Typed, mode: CastMode): Typed {
  if (left.type.kind === "decimal")
    return operator === "div" ? decimalQuotient(left, right, mode) : decimalArithmetic(operator, left, right, mode);
  if (operator === "/") return sql(DOUBLE)`${left} / ${right}`;
  if (operator === "div") return quotient(left, right, mode);
  return operator === "%" ? remainder(left, right) : positiveRemainder(left, right);
}

/** With ANSI on, text beside an integer must be an integer, even in a division. */
function textAsNumber(text: Typed, { args, settings }: FunctionCall, mode: CastMode): Typed {
  if (!settings.ansi) return cast(text, DOUBLE, settings);
  return cast(text, args.some(({ type }) => isIntegral(type)) ? LONG : DOUBLE, settings, mode);
}

function arithmetic(operator: Operator, call: FunctionCall, mode: CastMode): Typed {
  const temporal = temporalResult(operator, call, mode);
  if (temporal) return temporal;
  const type = operandType(operator, call);
  const ownType = (value: Typed): DataType =>
    type.kind === "decimal" && value.type.kind !== "null" ? operandDecimal(value) : type;
  const [left, right] = call.args
    .map((value) => (value.type.kind === "string" ? textAsNumber(value, call, mode) : value))
    .map((value) => cast(value, ownType(value), call.settings));
  if (operator === "+" || operator === "-" || operator === "*") {
    return (type.kind === "decimal" ? decimalArithmetic : addOrMultiply)(operator, left, right, mode);
  }
  return unlessZero(operator, left, right, mode, (a, b) => divided(operator, a, b, mode));
}

function modeOf({ settings }: FunctionCall): CastMode {
  return settings.ansi ? "ansi" : "legacy";
}

function binary(name: string, operator: Operator): ScalarDefinition {
  return {
    name,
    params: ["any", "any"],
    resolve: (call) => arithmetic(operator, call, name.startsWith("try_") ? "try" : modeOf(call)),
  };
}

function symbolic(operator: Operator): Required<Pick<ScalarDefinition, "display">> & ScalarDefinition {
  return {
    ...binary(operator, operator),
    display: (args, call) => temporalResult(operator, call, modeOf(call))?.name || infix(operator)(args),
  };
}

/** With one operand it is `negative`, under another column name. */
function minus(): ScalarDefinition {
  const subtract = symbolic("-");
  return {
    ...subtract,
    required: 1,
    display: (args, call) => (args.length === 1 ? `(- ${args[0]})` : subtract.display(args, call)),
    resolve: (call) => (call.args.length === 1 ? call.invoke("negative", call.args[0]) : subtract.resolve(call)),
  };
}

/** The least integer has no opposite: ANSI raises, and otherwise it stays as it is. */
function negated(value: Typed, ansi: boolean): Typed {
  const { type } = value;
  if (type.kind === "calendarInterval") {
    return script(type, [value], ({ months, days, micros }: CalendarInterval) => ({
      months: -months,
      days: -days,
      micros: -micros,
    }));
  }
  return isIntegral(type) && !ansi ? wrapped(sql(type)`-${widened(value)}`, type) : sql(type)`-${value}`;
}

const SIGNED = ["numeric", "dayTimeInterval", "yearMonthInterval", CALENDAR_INTERVAL] as const;

export const arithmeticDefinitions: FunctionDefinition[] = [
  ...(["+", "*", "/", "%", "div"] as const).map(symbolic),
  minus(),
  binary("mod", "%"),
  binary("pmod", "pmod"),
  binary("try_add", "+"),
  binary("try_subtract", "-"),
  binary("try_multiply", "*"),
  binary("try_divide", "/"),
  binary("try_mod", "%"),
  {
    name: "negative",
    params: [SIGNED],
    resolve: ({ args: [value], settings }) => negated(value, settings.ansi),
  },
  { name: "positive", params: [SIGNED], display: ([value]) => `(+ ${value})`, resolve: ({ args: [value] }) => value },
  {
    name: "abs",
    params: [SIGNED.slice(0, -1)],
    resolve({ args: [value], settings }) {
      const { type } = value;
      return isIntegral(type) && !settings.ansi ? wrapped(sql(type)`abs(${widened(value)})`, type) : sql(type)`abs(${value})`;
    },
  },
];
