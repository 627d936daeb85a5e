import duckdb, { type Connection, type DataChunk, type Vector } from "@duckdb/node-bindings";
import type { Datum } from "../../plan/datum.js";
import { internalError, messageOf, SparkError } from "../../plan/errors.js";
import { INT } from "../../plan/types.js";
import type { Script } from "../ir/typed.js";
import { physicalType } from "./physical.js";
import { logicalType, readVector, writeVector } from "./vectors.js";

interface Binding {
  readonly script: Script;
  failure?: SparkError;
}

const FAILURE_MARK = /millrace script (\d+) failed/;

/**
 * Lets DuckDB call TypeScript. DuckDB cannot drop a function, so there is one per signature, and its first argument says
 * which script to run. Scripts themselves come and go with their workspaces.
 */
export class ScriptRegistry {
  readonly #connection: Connection;
  readonly #functions = new Map<string, string>();
  readonly #bindings = new Map<number, Binding>();
  #lastId = 0;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  bind(script: Script): { readonly functionName: string; readonly id: number } {
    const id = ++this.#lastId;
    this.#bindings.set(id, { script });
    return { functionName: this.#functionFor(script), id };
  }

  release(id: number): void {
    this.#bindings.delete(id);
  }

  /** What a script threw, if that is why DuckDB failed with this message. */
  failureIn(message: string): SparkError | undefined {
    return this.#bindings.get(Number(FAILURE_MARK.exec(message)?.[1]))?.failure;
  }

  #functionFor({ type, args, volatile }: Script): string {
    const signature = [volatile === true, ...[{ type }, ...args].map((value) => physicalType(value.type))].join(";");
    const known = this.#functions.get(signature);
    if (known) return known;
    const name = `millrace_script_${this.#functions.size}`;
    const fn = duckdb.create_scalar_function();
    duckdb.scalar_function_set_name(fn, name);
    for (const parameter of [{ type: INT }, ...args]) duckdb.scalar_function_add_parameter(fn, logicalType(parameter.type));
    duckdb.scalar_function_set_return_type(fn, logicalType(type));
    duckdb.scalar_function_set_special_handling(fn);
    if (volatile) duckdb.scalar_function_set_volatile(fn);
    duckdb.scalar_function_set_function(fn, (info, input, output) => {
      if (duckdb.data_chunk_get_size(input) === 0) return;
      const id = readVector(duckdb.data_chunk_get_vector(input, 0), INT, 1)[0] as number;
      const binding = this.#bindings.get(id);
      try {
        if (!binding) throw internalError("A statement outlived its workspace.");
        runChunk(binding.script, input, output);
      } catch (error) {
        if (binding) binding.failure = error instanceof SparkError ? error : internalError(messageOf(error), error);
        duckdb.scalar_function_set_error(info, `millrace script ${id} failed`);
      }
    });
    duckdb.register_scalar_function(this.#connection, fn);
    duckdb.destroy_scalar_function_sync(fn);
    this.#functions.set(signature, name);
    return name;
  }
}

function runChunk({ fn, overVectors, args, type, takesNulls }: Script, input: DataChunk, output: Vector): void {
  const count = duckdb.data_chunk_get_size(input);
  const vectors = args.map((_, i) => duckdb.data_chunk_get_vector(input, i + 1));
  if (overVectors) {
    overVectors(vectors, output, count);
    return;
  }
  const columns = args.map((arg, i) => readVector(vectors[i], arg.type, count));
  const results = new Array<Datum>(count);
  const row = new Array<Datum>(args.length);
  for (let r = 0; r < count; r++) {
    for (let i = 0; i < row.length; i++) row[i] = columns[i][r];
    if (!takesNulls && row.includes(null)) results[r] = null;
    else results[r] = (row.length === 1 ? fn(row[0] as never) : fn(...(row as never[]))) ?? null;
  }
  writeVector(output, type, results);
}
