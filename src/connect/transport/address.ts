import { randomUUID } from "node:crypto";
import { userInfo } from "node:os";
import { SparkError } from "../../plan/errors.js";

const DEFAULT_PORT = "15002";
const PRINTABLE = /^[ -~]*$/;
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

/** A parsed `sc://host:port/;name=value;…`. */
export interface Address {
  /** `host:port`, which is all that may be shown of it. */
  readonly target: string;
  readonly isLoopback: boolean;
  readonly useSsl: boolean;
  readonly userId: string;
  readonly userAgent: string;
  readonly sessionId: string;
  /** Whether the user chose the session, which then outlives this client. */
  readonly isNamedSession: boolean;
  /** The token's included. */
  readonly headers: Readonly<Record<string, string>>;
}

/** Never repeats the text, which may hold a token. */
function invalid(reason: string): SparkError {
  return new SparkError("INVALID_CONNECT_URL", `${reason} The form is sc://host:port/;name=value;name=value.`);
}

function parseParameter(text: string, position: number): [string, string] {
  const match = /^([\w.-]+)=(.*)$/s.exec(text);
  try {
    const value = match && decodeURIComponent(match[2]);
    if (match && value !== null && PRINTABLE.test(value)) return [match[1].toLowerCase(), value];
  } catch {
    // Reported below.
  }
  throw invalid(`Parameter ${position + 1} of the connection string is not name=value with a percent-encoded ASCII value.`);
}

/** gRPC's own refusal of a header would repeat the token. */
function tokenFromEnvironment(): string | undefined {
  const token = process.env.SPARK_CONNECT_AUTHENTICATE_TOKEN?.trim();
  if (!token || PRINTABLE.test(token)) return token || undefined;
  throw new SparkError("INVALID_CONNECT_URL", "SPARK_CONNECT_AUTHENTICATE_TOKEN must be one line of ASCII text.");
}

function systemUser(): string {
  try {
    return userInfo().username;
  } catch {
    return "millrace";
  }
}

export function parseAddress(text: string): Address {
  const match = /^sc:\/\/(\[[0-9a-f:]+\]|[\w.-]+)(?::(\d{1,5}))?\/?(?:;(.*))?$/is.exec(text.trim());
  if (!match || Number(match[2]) > 65535) throw invalid("The connection string has no valid host and port.");
  const [, host, port = DEFAULT_PORT, tail = ""] = match;
  const parameters = Object.fromEntries(tail.split(";").filter(Boolean).map(parseParameter));
  const { use_ssl, token = tokenFromEnvironment(), user_id, user_agent, session_id, ...headers } = parameters;
  if (session_id !== undefined && !UUID.test(session_id)) throw invalid("session_id must be a UUID.");
  if (use_ssl !== undefined && !/^(true|false)$/i.test(use_ssl)) throw invalid("use_ssl must be true or false.");
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/i.test(host);
  return {
    target: `${host}:${port}`,
    isLoopback,
    // A token never crosses a network in the clear.
    useSsl: use_ssl?.toLowerCase() === "true" || (token !== undefined && !isLoopback),
    userId: user_id ?? systemUser(),
    userAgent: user_agent ?? "millrace",
    sessionId: session_id ?? randomUUID(),
    isNamedSession: session_id !== undefined,
    headers: token === undefined ? headers : { ...headers, authorization: `Bearer ${token}` },
  };
}

/** All that is needed to rejoin the session, but for the token and the headers, which may be credentials. */
export function shownAddress({ target, useSsl, userId, sessionId }: Address): string {
  return `sc://${target}/;${useSsl ? "use_ssl=true;" : ""}user_id=${encodeURIComponent(userId)};session_id=${sessionId}`;
}
