import type { Datum } from "../../plan/datum.js";
import { messageOf, SparkError } from "../../plan/errors.js";
import type { Expression, UserFunction } from "../../plan/expression.js";
import { onDatums } from "../../plan/user-function.js";
import { script } from "../ir/build.js";
import { identityOf, joinKey, keyOf } from "../ir/key.js";
import type { Typed } from "../ir/typed.js";
import { finished, resolveValues } from "./common.js";
import type { Scope } from "./context.js";

/** A call of a user's TypeScript function. */
export async function resolveUdf(udf: UserFunction, expressions: readonly Expression[], scope: Scope): Promise<Typed> {
  const args = await resolveValues(expressions, scope);
  const apply = onDatums(
    udf.fn,
    args.map((arg) => arg.type),
    udf.returnType,
    scope.context.settings.timeZone,
  );
  const call = (...datums: Datum[]): Datum => {
    try {
      return apply(...datums);
    } catch (cause) {
      throw new SparkError("FAILED_EXECUTE_UDF", `The function \`${udf.name}\` failed: ${messageOf(cause)}`, { cause });
    }
  };
  const value = script(udf.returnType, args, call, { nullable: true, takesNulls: true, volatile: !udf.deterministic });
  return finished(value, `${udf.name}(${args.map((arg) => arg.name).join(", ")})`, joinKey(identityOf(udf.fn), args.map(keyOf)));
}
