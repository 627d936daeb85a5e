/** URLs as `java.net.URI` reads them, which is far stricter than a browser. */
import { isIPv6 } from "node:net";
import { SparkError } from "../../../plan/errors.js";
import { STRING } from "../../../plan/types.js";
import { script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import type { FunctionCall, FunctionDefinition } from "../definition.js";
import { extractAll } from "./regex/operations.js";

/** Text of unreserved characters, escapes, visible characters beyond ASCII and the given punctuation. */
function textOf(punctuation: string): RegExp {
  return new RegExp(String.raw`^(?:[\w!.~'()*${punctuation}\-]|%\p{AHex}{2}|[^\p{ASCII}\p{Cc}\p{Z}])*$`, "u");
}

const PARTS = /^(?:([^:/?#]*):)?((?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?)(?:#(.*))?$/s;
const SCHEME = /^[a-z][a-z0-9+.-]*$/i;
const ANY_TEXT = textOf(String.raw`;/?:@&=+$,\[\]`);
const PATH = textOf(";/:@&=+$,");
const REGISTRY_NAME = textOf(";:@&=+$,");
const USER = textOf(";:&=+$,");
const SERVER = /^(?:([^@]*)@)?(\[[^\]]*\]|[^:]*)(?::(\d*))?$/;
const LABEL = /^[a-z0-9](?:[a-z0-9-]*[a-z0-9])?$/i;

type Parts = Readonly<Record<string, string | undefined>>;

function isHost(host: string): boolean {
  if (host.startsWith("[")) return isIPv6(host.slice(1, -1));
  if (/^\d+(?:\.\d+){3}$/.test(host)) return host.split(".").every((byte) => Number(byte) < 256);
  const labels = host.replace(/\.$/, "").split(".");
  return labels.every((label) => LABEL.test(label)) && (labels.length === 1 || /^[a-z]/i.test(labels[labels.length - 1]));
}

/** An authority that is no valid server, such as one with an underscore, is allowed but has no host. */
function authorityParts(authority: string): Parts | undefined {
  const [, user, host = "", port = ""] = SERVER.exec(authority) ?? [];
  if (isHost(host) && USER.test(user ?? "") && Number(port) < 2 ** 31)
    return { AUTHORITY: authority, USERINFO: user, HOST: host };
  return REGISTRY_NAME.test(authority) ? { AUTHORITY: authority } : undefined;
}

function partsOf(url: string): Parts | undefined {
  const [, scheme, specific, authority, path, query, fragment] = PARTS.exec(url) as (string | undefined)[];
  if (!SCHEME.test(scheme ?? "a") || !ANY_TEXT.test(fragment ?? "")) return undefined;
  const outer = { PROTOCOL: scheme, REF: fragment };
  if (scheme && !specific?.startsWith("/")) return specific && ANY_TEXT.test(specific) ? outer : undefined;
  const server = authority ? authorityParts(authority) : {};
  const endsAtSlashes = specific === "//" && fragment === undefined;
  if (!server || endsAtSlashes || !PATH.test(path ?? "") || !ANY_TEXT.test(query ?? "")) return undefined;
  return { ...outer, ...server, PATH: path, QUERY: query, FILE: query === undefined ? path : `${path}?${query}` };
}

function parseUrl({ name, args, settings }: FunctionCall): Typed {
  const extract = (url: string, part: string, key?: string): string | null => {
    if (key !== undefined && part !== "QUERY") return null;
    const parts = partsOf(url);
    if (!parts && settings.ansi && name === "parse_url")
      throw new SparkError("INVALID_URL", `The URL is invalid: ${url}. Use \`try_parse_url\` to get NULL instead.`);
    const value = parts && Object.hasOwn(parts, part) ? parts[part] : undefined;
    // Spark reads the key as a regular expression.
    return (key === undefined || value === undefined ? value : extractAll(value, `(&|^)${key}=([^&]*)`, 2, 1)[0]) ?? null;
  };
  return script(STRING, args, extract, { nullable: true });
}

function urlDecode({ name, args }: FunctionCall): Typed {
  const decode = (text: string): string | null => {
    if (!/%(?![0-9a-f]{2})/i.test(text))
      return text.replaceAll("+", " ").replace(/(?:%..)+/g, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
    if (name === "try_url_decode") return null;
    throw new SparkError(
      "CANNOT_DECODE_URL",
      `Cannot decode ${text}: a % needs two hex digits. Use \`try_url_decode\` to get NULL instead.`,
    );
  };
  return script(STRING, args, decode, { nullable: true });
}

export const urls: FunctionDefinition[] = [
  { name: "parse_url", aliases: ["try_parse_url"], params: [STRING, STRING, STRING], required: 2, resolve: parseUrl },
  {
    name: "url_encode",
    params: [STRING],
    resolve: ({ args: [text] }) =>
      sql(STRING)`replace(replace(replace(url_encode(${text}), '%20', '+'), '%2A', '*'), '~', '%7E')`,
  },
  { name: "url_decode", aliases: ["try_url_decode"], params: [STRING], resolve: urlDecode },
];
