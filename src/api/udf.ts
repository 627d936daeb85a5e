import type { UserFunction } from "../plan/expression.js";
import { callback, keyword, text } from "./arguments.js";
import { Column } from "./column.js";
import { type ColumnOrName, columnExpression } from "./expressions.js";
import type { SessionCore } from "./session/core.js";
import { type DataType, type DataTypeLike, planType, publicType } from "./types/data-types.js";

/** A synchronous function that takes and returns the values of `collect()`. It is also called for nulls. */
export type ScalarFunction = (...args: never[]) => unknown;

/** A TypeScript function that can be applied to columns. */
export interface UserDefinedFunction {
  /** Applies it to each row's values of these columns. */
  (...cols: ColumnOrName[]): Column;
  /** The type of its results. */
  readonly returnType: DataType;
  /** Whether the same arguments always give the same result. */
  readonly deterministic: boolean;
  /** The same function, marked as one whose calls must not be merged or moved. */
  asNondeterministic(): UserDefinedFunction;
  /** The same function under another name, which generated column names use. */
  withName(name: string): UserDefinedFunction;
}

const definitions = new WeakMap<object, UserFunction>();

function wrap(definition: UserFunction): UserDefinedFunction {
  const apply = (...cols: ColumnOrName[]): Column =>
    new Column({
      kind: "udf",
      udf: definition,
      args: cols.map((col) => columnExpression(col, `An argument of ${definition.name}`)),
    });
  definitions.set(apply, definition);
  return Object.assign(apply, {
    returnType: publicType(definition.returnType),
    deterministic: definition.deterministic,
    asNondeterministic: () => wrap({ ...definition, deterministic: false }),
    withName: (name: string) => wrap({ ...definition, name: text(name, "The function's name") }),
  });
}

/** Makes a TypeScript function usable on columns. `returnType` is a type or DDL text, and `string` unless given. */
export function udf(fn: ScalarFunction, returnType?: DataTypeLike | { readonly returnType?: DataTypeLike }): UserDefinedFunction {
  const { name } = callback(fn, "The first argument of udf");
  const type = planType(keyword<DataTypeLike>("udf", "returnType", returnType) ?? "string");
  return wrap({ name: name || "<lambda>", fn, returnType: type, deterministic: true });
}

/** Makes TypeScript functions callable from SQL. */
export class UDFRegistration {
  readonly #core: SessionCore;

  /** @internal */
  constructor(core: SessionCore) {
    this.#core = core;
  }

  /** Registers the result of `F.udf`, or a plain function with its `returnType`, under a name. */
  register(
    name: string,
    f: UserDefinedFunction | ScalarFunction,
    returnType?: DataTypeLike | { readonly returnType?: DataTypeLike },
  ): Promise<UserDefinedFunction> {
    const type = keyword<DataTypeLike>("register", "returnType", returnType);
    const base = definitions.get(f) ?? (definitions.get(udf(f)) as UserFunction);
    const definition = {
      ...base,
      name: text(name, "The function's name"),
      ...(type && { returnType: planType(type) }),
    };
    return this.#core.act(async (engine) => {
      await engine.execute({ kind: "registerUdf", udf: definition });
      return wrap(definition);
    });
  }
}
