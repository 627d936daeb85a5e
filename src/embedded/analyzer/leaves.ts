/** Plans that have no input: literal rows, ranges, table functions and readers. */
import { SparkError, unsupported } from "../../plan/errors.js";
import { callOf } from "../../plan/expression.js";
import type { Range, Read, TableFunction, Values } from "../../plan/plan.js";
import { fieldOf, LONG, sqlString, structOf } from "../../plan/types.js";
import { connectorFor } from "../connectors/registry.js";
import { FUNCTIONS } from "../functions/registry.js";
import { ONLY_ON_SPARK } from "../functions/unsupported.js";
import { newField } from "../ir/build.js";
import { contains, isVolatile, ONE_ROW } from "../ir/walk.js";
import { suggest } from "../suggest.js";
import { cast } from "../types/cast.js";
import { coerce, commonType } from "../types/coercion.js";
import { checkCount } from "./arguments.js";
import { resolveGenerator } from "./call.js";
import { resolveValues } from "./common.js";
import { fold } from "./constants.js";
import { type Context, inTurn, scopeOver, type Table } from "./context.js";
import { generate, generation, resolveOutput } from "./select-list.js";
import { scanTable, streamTable, tableOf } from "./tables.js";

function requestOf(plan: Read): Read {
  const { path, ...options } = plan.options;
  if (path === undefined) return plan;
  if (plan.paths.length === 0) return { ...plan, options, paths: [path] };
  throw new SparkError("_LEGACY_ERROR_TEMP_1306", 'The path is given twice: to load(), and as the option "path". Remove one.');
}

export async function analyzeRead(plan: Read, context: Context): Promise<Table> {
  const { workspace, streams, pathsRead } = context.analysis;
  if (!plan.streaming) {
    const scan = await (await connectorFor(plan.format, "read")).read(requestOf(plan), workspace);
    for (const path of scan.paths ?? []) pathsRead.add(path);
    return scanTable(scan);
  }
  const definition =
    streams.get(plan) ?? (await (await connectorFor(plan.format, "readStream")).readStream(requestOf(plan), workspace));
  streams.set(plan, definition);
  return streamTable(definition);
}

export function analyzeRange({ start, end, step }: Omit<Range, "kind">): Table {
  if (step === 0n) throw new SparkError("FAILED_FUNCTION_CALL", "The step of a range cannot be 0.");
  // DuckDB refuses a step that points away from the end; Spark gives no rows.
  const stop = step > 0n === end > start ? end : start;
  const bounds = [start, stop, step].map((bound) => `CAST(${bound} AS BIGINT)`).join(", ");
  const schema = structOf([fieldOf("id", LONG, false)]);
  return scanTable({
    schema,
    description: `Range (${start}, ${end}, step=${step})`,
    select: async () => `SELECT * FROM range(${bounds})`,
  });
}

export async function analyzeValues({ rows }: Values, context: Context): Promise<Table> {
  const scope = scopeOver(tableOf(ONE_ROW), context);
  const resolved = await inTurn(rows, (row) => inTurn(row, (item) => resolveOutput(item, scope)));
  const invalid = (subClass: string, reason: string): SparkError =>
    new SparkError(`INVALID_INLINE_TABLE.${subClass}`, `VALUES is invalid: ${reason}`);
  const ragged = resolved.findIndex((row) => row.length !== rows[0].length);
  if (ragged >= 0)
    throw invalid("NUM_COLUMNS_MISMATCH", `row ${ragged + 1} has ${rows[ragged].length} columns, not ${rows[0].length}.`);
  const varying = resolved
    .flat()
    .find(({ value }) => isVolatile(value) || contains(value, (node) => node.kind === "aggregate" || node.kind === "subquery"));
  if (varying) throw invalid("CANNOT_EVALUATE_EXPRESSION_IN_INLINE_TABLE", `"${varying.name}" is not a constant.`);
  const output = rows[0].map((first, i) => {
    const values = resolved.map((row) => row[i].value);
    const types = [...new Map(values.map(({ type }) => [JSON.stringify(type), type])).values()];
    const type = commonType(types, context.settings, { promoteStrings: false });
    if (!type)
      throw invalid("INCOMPATIBLE_TYPES_IN_INLINE_TABLE", `column ${i + 1} mixes ${types.map(sqlString).join(" and ")}.`);
    const nullable = values.some((value) => value.nullable);
    return newField(first.kind === "alias" ? first.names[0] : `col${i + 1}`, type, nullable);
  });
  return tableOf({
    kind: "values",
    output,
    rows: resolved.map((row) => row.map(({ value }, i) => cast(value, output[i].type, context.settings))),
  });
}

export async function analyzeTableFunction({ name, args }: TableFunction, context: Context): Promise<Table> {
  const scope = scopeOver(tableOf(ONE_ROW), context);
  if (name === "range") {
    checkCount(name, args.length, 1, 4);
    const bounds = await inTurn(await resolveValues(args, scope), async (arg) => {
      const bound = await fold(coerce(arg, LONG, context.settings) ?? arg, context);
      if (bound.kind === "constant" && bound.type.kind === "long" && bound.value !== null) return bound.value as bigint;
      const errorClass = bound.kind === "constant" ? "UNEXPECTED_INPUT_TYPE" : "NON_FOLDABLE_ARGUMENT";
      throw new SparkError(errorClass, `range takes constant integers, not "${arg.name}".`);
    });
    const [start, end, step = 1n] = bounds.length === 1 ? [0n, bounds[0]] : bounds;
    return analyzeRange({ start, end, step });
  }
  const generator = await resolveGenerator(callOf(name, ...args), scope);
  if (generator) return tableOf(generate(ONE_ROW, generation(generator, undefined)));
  if (ONLY_ON_SPARK.has(name)) throw unsupported(`The table function \`${name}\``);
  const known = ["range", ...[...FUNCTIONS].filter(([, { kind }]) => kind === "generator").map(([other]) => other)];
  throw new SparkError("UNRESOLVABLE_TABLE_VALUED_FUNCTION", `There is no table function \`${name}\`.${suggest(name, known, 3)}`);
}
