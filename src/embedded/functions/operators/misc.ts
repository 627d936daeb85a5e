/** Errors on demand, the casts that are written as functions, and facts about the session. */

import { userInfo } from "node:os";
import { unsupported } from "../../../plan/errors.js";
import {
  BINARY,
  BOOLEAN,
  BYTE,
  DATE,
  type DataType,
  DOUBLE,
  decimalOf,
  FLOAT,
  INT,
  LONG,
  NULL,
  SHORT,
  STRING,
  simpleString,
  TIMESTAMP,
} from "../../../plan/types.js";
import { SPARK_VERSION } from "../../../plan/version.js";
import { constant, raise, script, sql } from "../../ir/build.js";
import { cast } from "../../types/cast.js";
import type { FunctionCall, FunctionDefinition } from "../definition.js";

const VOLATILE = { nullable: false, volatile: true };

const CAST_FUNCTIONS: readonly DataType[] = [
  BOOLEAN,
  BYTE,
  SHORT,
  INT,
  LONG,
  FLOAT,
  DOUBLE,
  decimalOf(10, 0),
  DATE,
  TIMESTAMP,
  BINARY,
  STRING,
];

function castFunction(type: DataType): FunctionDefinition {
  return {
    name: type.kind === "decimal" ? "decimal" : simpleString(type),
    params: ["any"],
    display: ([value]) => value,
    resolve: ({ args: [value], settings }) => cast(value, type, settings),
  };
}

function fact(name: string, text: (call: FunctionCall) => string): FunctionDefinition {
  return { name, params: [], resolve: (call) => constant(text(call), STRING) };
}

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under an id that has no account.
    return process.env.USER ?? "unknown";
  }
}

function assertionText([condition, message]: readonly string[]): string {
  return message ?? `'${condition}' is not true!`;
}

export const miscDefinitions: FunctionDefinition[] = [
  ...CAST_FUNCTIONS.map(castFunction),
  { name: "typeof", params: ["any"], resolve: ({ args: [value] }) => constant(simpleString(value.type), STRING) },
  {
    name: "raise_error",
    params: [STRING],
    display: ([message]) => `raise_error(USER_RAISED_EXCEPTION, map(errorMessage, ${message}))`,
    resolve: ({ args: [message] }) => sql(NULL, { nullable: true })`CAST(${raise("USER_RAISED_EXCEPTION", message)} AS BOOLEAN)`,
  },
  {
    name: "assert_true",
    params: [BOOLEAN, STRING],
    required: 1,
    display: (args) => `assert_true(${args[0]}, ${assertionText(args)})`,
    resolve({ args: [condition, message] }) {
      const error = raise("USER_RAISED_EXCEPTION", message ?? assertionText([condition.name]));
      return sql(NULL, { nullable: true })`CASE WHEN ${condition} THEN CAST(NULL AS BOOLEAN) ELSE ${error} END`;
    },
  },
  fact("version", () => `${SPARK_VERSION} millrace`),
  ...["current_user", "session_user", "user"].map((name) => fact(name, userName)),
  fact("current_catalog", () => "spark_catalog"),
  { ...fact("current_schema", (call) => call.currentDatabase), aliases: ["current_database"], display: () => "current_schema()" },
  { name: "spark_partition_id", params: [], display: () => "SPARK_PARTITION_ID()", resolve: () => constant(0, INT) },
  {
    name: "monotonically_increasing_id",
    params: [],
    resolve() {
      let next = 0n;
      return script(LONG, [], () => next++, VOLATILE);
    },
  },
  {
    name: "uuid",
    params: [LONG],
    required: 0,
    resolve({ args }) {
      if (args.length > 0) throw unsupported("`uuid` with a seed", "Call it without one, or hash a key with `md5`.");
      return sql(STRING, VOLATILE)`CAST(uuid() AS VARCHAR)`;
    },
  },
];
