/** Random numbers: DuckDB's without a seed, and Spark's own sequence with one. */
import { randomInt } from "node:crypto";
import { SparkError } from "../../../plan/errors.js";
import { type DataType, DOUBLE, INT, isFloating, LONG, STRING } from "../../../plan/types.js";
import { constant, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { cast } from "../../types/cast.js";
import { numericRank } from "../../types/cast-rules.js";
import { checkArrayLength } from "../collection/array-edits.js";
import { constantArgument, type FunctionCall, type FunctionDefinition, typeMismatch } from "../definition.js";
import { XorShiftRandom } from "./xorshift.js";

const VOLATILE = { nullable: false, volatile: true };

const ALPHABET = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

function generatorFor(seed: Typed): XorShiftRandom {
  if (seed.kind === "constant") return new XorShiftRandom(BigInt((seed.value as number | bigint | null) ?? 0));
  throw new SparkError("SEED_EXPRESSION_IS_UNFOLDABLE", `The seed "${seed.name}" must be a constant.`);
}

function randomText(call: FunctionCall): Typed {
  const length = constantArgument<number>(call, 0) ?? 0;
  if (length < 0) throw typeMismatch(call, "VALUE_OUT_OF_RANGE", `the length must not be negative, but is ${length}.`);
  checkArrayLength(call.name, length);
  const generator = generatorFor(call.args[1] ?? constant(randomInt(2 ** 31), INT));
  const character = (): string => ALPHABET[Math.abs((generator.nextBits(32) | 0) % ALPHABET.length)];
  return script(STRING, [], () => Array.from({ length }, character).join(""), VOLATILE);
}

function draw(seed: Typed | undefined, distribution: "uniform" | "normal"): Typed {
  if (!seed) {
    return distribution === "uniform"
      ? sql(DOUBLE, VOLATILE)`random()`
      : sql(DOUBLE, VOLATILE)`sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random())`;
  }
  const generator = generatorFor(seed);
  return script(DOUBLE, [], () => (distribution === "uniform" ? generator.nextDouble() : generator.nextGaussian()), VOLATILE);
}

function uniformType(a: DataType, b: DataType): DataType {
  if (a.kind === "decimal" && b.kind === "decimal") return a.precision >= b.precision && a.scale >= b.scale ? a : b;
  if (isFloating(a) || isFloating(b) || (a.kind !== "decimal" && b.kind !== "decimal"))
    return numericRank(a) > numericRank(b) ? a : b;
  return a.kind === "decimal" ? a : b;
}

function uniform(call: FunctionCall): Typed {
  const { args, settings } = call;
  const type = uniformType(args[0].type, args[1].type);
  const [least, most] = args.map((_, i) => constantArgument(call, i));
  if (least === null || most === null) return constant(null, type);
  const [low, high] = args.slice(0, 2).map((bound) => cast(bound, DOUBLE, settings));
  return cast(sql(DOUBLE)`${low} + (${high} - ${low}) * ${draw(args[2], "uniform")}`, type, settings);
}

const SEEDED = { params: [[INT, LONG]], required: 0, fold: "all" } as const;

export const randomDefinitions: FunctionDefinition[] = [
  {
    ...SEEDED,
    name: "rand",
    aliases: ["random"],
    display: (args) => `rand(${args.join()})`,
    resolve: ({ args: [seed] }) => draw(seed, "uniform"),
  },
  { ...SEEDED, name: "randn", resolve: ({ args: [seed] }) => draw(seed, "normal") },
  { name: "randstr", params: [INT, [INT, LONG]], required: 1, fold: "all", resolve: randomText },
  { name: "uniform", params: ["numeric", "numeric", [INT, LONG]], required: 2, fold: "all", resolve: uniform },
];
