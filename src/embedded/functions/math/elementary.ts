/** Powers, logarithms and trigonometry. DuckDB raises outside a function's domain, where Java gives NaN and Spark's logarithms null. */
import { DOUBLE, INT, LONG } from "../../../plan/types.js";
import { constant, type Fragment, fragment, type Insert, list, raw, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import type { FunctionDefinition, ScalarDefinition } from "../definition.js";

const NAN = constant(Number.NaN, DOUBLE);
const NULLABLE = { nullable: true };

function double(value: number): Typed {
  return constant(value, DOUBLE);
}

/** Spark prints most of these in capitals. */
function capitalised(name: string): Pick<ScalarDefinition, "name" | "display"> {
  return { name, display: (args) => `${name.toUpperCase()}(${args.join(", ")})` };
}

function unary(name: string, body: (x: Typed) => Fragment): ScalarDefinition {
  return { ...capitalised(name), params: [DOUBLE], resolve: ({ args: [x] }) => sql(DOUBLE, NULLABLE)`${body(x)}` };
}

function unaryScript(name: string, fn: (x: number) => number | null): ScalarDefinition {
  return { ...capitalised(name), params: [DOUBLE], resolve: ({ args }) => script(DOUBLE, args, fn, NULLABLE) };
}

function applied(name: string, x: Insert): Fragment {
  return fragment`${raw(name)}(${x})`;
}

function nanIf(outside: Fragment, value: Fragment): Fragment {
  return fragment`CASE WHEN ${outside} THEN ${NAN} ELSE ${value} END`;
}

function periodic(name: string, x: Typed): Fragment {
  return nanIf(fragment`NOT isfinite(${x})`, applied(name, x));
}

function logarithm(name: string, x: Typed): Fragment {
  return fragment`CASE WHEN ${x} > 0 THEN ${applied(name, x)} END`;
}

/** Unlike C's, Java's `pow` gives NaN for 1 to an infinite or NaN power. */
function power(name: string): ScalarDefinition {
  return {
    name,
    params: [DOUBLE, DOUBLE],
    resolve: ({ args: [x, y] }) =>
      sql(DOUBLE)`${nanIf(fragment`NOT isfinite(${y}) AND abs(${x}) = 1`, fragment`pow(${x}, ${y})`)}`,
  };
}

function sign(name: string): ScalarDefinition {
  return {
    name,
    params: [[DOUBLE, "yearMonthInterval", "dayTimeInterval"]],
    resolve: ({ args: [x] }) =>
      sql(
        DOUBLE,
      )`CASE WHEN ${x} = 0 OR isnan(CAST(${x} AS DOUBLE)) THEN CAST(${x} AS DOUBLE) ELSE CAST(sign(${x}) AS DOUBLE) END`,
  };
}

const LARGEST_FACTORIAL = 20;

function factorials(): bigint[] {
  const values = [1n];
  for (let n = 1; n <= LARGEST_FACTORIAL; n++) values.push(values[n - 1] * BigInt(n));
  return values;
}

export const elementaryDefinitions: FunctionDefinition[] = [
  { ...capitalised("e"), params: [], resolve: () => double(Math.E) },
  { ...capitalised("pi"), params: [], resolve: () => double(Math.PI) },
  ...["exp", "cbrt", "atan", "sinh", "cosh", "tanh"].map((name) => unary(name, (x) => applied(name, x))),
  ...["sin", "cos", "tan"].map((name) => unary(name, (x) => periodic(name, x))),
  ...Object.entries({ csc: "sin", sec: "cos", cot: "tan" }).map(([name, of]) =>
    unary(name, (x) => fragment`1 / ${periodic(of, x)}`),
  ),
  ...["asin", "acos"].map((name) => unary(name, (x) => nanIf(fragment`abs(${x}) > 1`, applied(name, x)))),
  unary("sqrt", (x) => nanIf(fragment`${x} < 0`, applied("sqrt", x))),
  unary("degrees", (x) => fragment`${x} * ${double(180 / Math.PI)}`),
  unary("radians", (x) => fragment`${x} * ${double(Math.PI / 180)}`),
  unary("log10", (x) => logarithm("log10", x)),
  unary("log2", (x) => fragment`${logarithm("ln", x)} / ${double(Math.LN2)}`),
  { ...unary("ln", (x) => logarithm("ln", x)), display: undefined },
  unaryScript("log1p", (x) => (x <= -1 ? null : Math.log1p(x))),
  unaryScript("expm1", Math.expm1),
  unaryScript("asinh", Math.asinh),
  unaryScript("acosh", Math.acosh),
  unaryScript("atanh", Math.atanh),
  {
    name: "log",
    params: [DOUBLE, DOUBLE],
    required: 1,
    display: (args) => `LOG(${args.length === 1 ? "E(), " : ""}${args.join(", ")})`,
    resolve: ({ args }) => sql(DOUBLE, NULLABLE)`${list(args.map((x) => logarithm("ln", x)).reverse(), " / ")}`,
  },
  power("pow"),
  { ...power("power"), ...capitalised("power") },
  sign("sign"),
  { ...sign("signum"), ...capitalised("signum") },
  {
    ...capitalised("atan2"),
    params: [DOUBLE, DOUBLE],
    // Adding zero turns -0.0 into 0.0, as Spark does.
    resolve: ({ args: [y, x] }) => sql(DOUBLE)`atan2(${y} + ${double(0)}, ${x} + ${double(0)})`,
  },
  { ...capitalised("hypot"), params: [DOUBLE, DOUBLE], resolve: ({ args }) => script(DOUBLE, args, Math.hypot) },
  {
    name: "factorial",
    params: [INT],
    resolve: ({ args: [n] }) =>
      sql(
        LONG,
        NULLABLE,
      )`CASE WHEN ${n} BETWEEN 0 AND ${LARGEST_FACTORIAL} THEN CAST([${list(factorials())}][${n} + 1] AS BIGINT) END`,
  },
];
