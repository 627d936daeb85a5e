/** Java's login configuration: `LoginModule required name="value" …;`. No message quotes it, because it holds the password. */
import { SparkError } from "../../plan/errors.js";

export interface JaasEntry {
  readonly loginModule: string;
  readonly options: ReadonlyMap<string, string>;
}

interface Token {
  readonly text: string;
  readonly isSymbol: boolean;
}

const TOKEN =
  /\s+|\/\/[^\n]*|\/\*.*?\*\/|(?<symbol>[=;])|"(?<double>(?:[^"\\\n]|\\.)*)"|'(?<single>(?:[^'\\\n]|\\.)*)'|(?<word>[^\s=;"']+)/sy;
const ESCAPES: Readonly<Record<string, string>> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };
const CONTROL_FLAG = /^(required|requisite|sufficient|optional)$/i;

export function invalidJaas(problem: string): SparkError {
  const example = 'org.apache.kafka.common.security.plain.PlainLoginModule required username="NAME" password="SECRET";';
  return new SparkError("INVALID_OPTION_VALUE", `The option "kafka.sasl.jaas.config" ${problem}. Write it as: ${example}`);
}

function unescaped(text: string): string {
  return text.replace(/\\(?:([0-3][0-7]{2}|[0-7]{1,2})|(.))/gs, (_, octal?: string, other = "") =>
    octal ? String.fromCharCode(Number.parseInt(octal, 8)) : (ESCAPES[other] ?? other),
  );
}

function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < text.length; ) {
    const groups = TOKEN.exec(text)?.groups;
    if (!groups) throw invalidJaas("has a quote that is not closed");
    const quoted = groups.double ?? groups.single;
    const found = quoted === undefined ? (groups.symbol ?? groups.word) : unescaped(quoted);
    if (found !== undefined) tokens.push({ text: found, isSymbol: groups.symbol !== undefined });
  }
  return tokens;
}

export function parseJaas(text: string): JaasEntry {
  const tokens = tokenize(text);
  const end = tokens.findIndex((token) => token.isSymbol && token.text === ";");
  if (end < 0) throw invalidJaas("does not end with a semicolon");
  if (end < tokens.length - 1) throw invalidJaas("goes on after its semicolon");
  const [module, flag, ...rest] = tokens.slice(0, end);
  if (!flag || module.isSymbol || !CONTROL_FLAG.test(flag.text))
    throw invalidJaas('does not begin with a login module and "required"');
  const options = new Map<string, string>();
  for (let i = 0; i < rest.length; i += 3) {
    const [name, equals, value] = rest.slice(i, i + 3);
    if (!value || name.isSymbol || !equals.isSymbol || value.isSymbol) throw invalidJaas('has a part that is not name="value"');
    options.set(name.text, value.text);
  }
  return { loginModule: module.text, options };
}
