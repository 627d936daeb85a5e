/** Parses SQL text with the session's settings, after replacing its `${name}` references as Spark does. */
import { SparkError } from "../plan/errors.js";
import type { Expression } from "../plan/expression.js";
import type { SqlText } from "../plan/plan.js";
import type { Statement } from "../plan/statement.js";
import { parseExpression, parseStatement } from "../sql/index.js";
import { checkLength } from "../sql/limits.js";
import { redacted } from "./conf.js";
import type { Settings } from "./settings.js";

const REFERENCE = /\$\{(?:(\w+):)?([^\s}]{1,1000})\}/g;
const SETTING_PREFIXES: readonly (string | undefined)[] = [undefined, "spark", "sparkconf", "hivevar", "hiveconf"];

/** An unknown setting is empty; a reference of any other unknown kind has no value, and stays as it is. */
function referenced(prefix: string | undefined, name: string, settings: Settings): string | undefined {
  if (SETTING_PREFIXES.includes(prefix)) return settings.get(name) ?? "";
  return prefix === "env" ? process.env[name] : undefined;
}

function substituted(text: string, settings: Settings, within: readonly string[] = []): string {
  if (settings.get("spark.sql.variable.substitute")?.toLowerCase() === "false") return text;
  let length = text.length;
  return text.replace(REFERENCE, (reference, prefix: string | undefined, name: string) => {
    if (within.includes(reference))
      throw new SparkError("INVALID_CONF_VALUE.REQUIREMENT", `${reference} refers to itself. Set it to another value.`);
    const value = referenced(prefix, name, settings);
    if (typeof value !== "string") return reference;
    const replacement = substituted(redacted(name, value), settings, [...within, reference]);
    length += replacement.length;
    checkLength(length);
    return replacement;
  });
}

/** A DataFrame is parsed for each action, and keeps the values that it first saw. */
const texts = new WeakMap<SqlText, string>();

export function statementOf(plan: SqlText, settings: Settings): Statement {
  const text = texts.get(plan) ?? substituted(plan.text, settings);
  texts.set(plan, text);
  return parseStatement(text, { timeZone: settings.timeZone, ansi: settings.ansi, args: plan.args });
}

export function expressionOf(text: string, settings: Settings): Expression {
  return parseExpression(substituted(text, settings), settings);
}
