import { readFileSync } from "node:fs";
import { CommandError } from "../command.js";
import type { Conf } from "./job.js";

const ESCAPES: Readonly<Record<string, string>> = { t: "\t", n: "\n", r: "\r", f: "\f" };

/** The flags that `confFromFlags` reads. */
export const CONF_FLAGS = {
  conf: { type: "string", short: "c", multiple: true },
  "properties-file": { type: "string" },
} as const;

/** Java's properties format, which is that of spark-defaults.conf. */
export function parseProperties(text: string): Conf {
  const entries: [string, string][] = [];
  const lines = text.split(/\r\n|\r|\n/).map((line) => line.trimStart());
  for (let i = 0; i < lines.length; i++) {
    let line = lines[i];
    if (/^([#!]|$)/.test(line)) continue;
    while (line.replaceAll("\\\\", "").endsWith("\\")) line = line.slice(0, -1) + (lines[++i] ?? "");
    const [, key, value] = /^((?:\\.|[^\s=:\\])*)\s*[=:]?\s*(.*)$/s.exec(line) as RegExpExecArray;
    entries.push([unescaped(key), unescaped(value.replace(/(\\.)|[ \t]+$/gs, "$1"))]);
  }
  return Object.fromEntries(entries);
}

function unescaped(text: string): string {
  return text.replace(/\\(?:u([0-9a-fA-F]{4})|(.))/gs, (_, code, letter) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : (ESCAPES[letter] ?? letter),
  );
}

/** `--conf` over `--properties-file`. */
export function confFromFlags(flags: { conf?: string[]; "properties-file"?: string }): Conf {
  const file = flags["properties-file"];
  const pairs = (flags.conf ?? []).map((pair) => {
    const at = pair.indexOf("=");
    // The text is not repeated, as it may be a secret.
    if (at < 1) throw new CommandError("--conf takes KEY=VALUE.", { isUsage: true });
    return [pair.slice(0, at), pair.slice(at + 1)];
  });
  return { ...(file === undefined ? {} : parseProperties(readFileSync(file, "utf8"))), ...Object.fromEntries(pairs) };
}
