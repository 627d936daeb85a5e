// Who may talk to the server.
import { createHash, timingSafeEqual } from "node:crypto";
import { readFileSync } from "node:fs";
import type { IncomingHttpHeaders } from "node:http";
import { BlockList, isIP } from "node:net";
import { CommandError } from "../command.js";
import { Refusal } from "./refusal.js";

const loopback = new BlockList();
loopback.addSubnet("127.0.0.0", 8);
loopback.addAddress("::1", "ipv6");

export function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family ? loopback.check(host, family === 4 ? "ipv4" : "ipv6") : host.toLowerCase() === "localhost";
}

function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

export class Access {
  /** The digest of each accepted credential, and its user. A token has none. */
  readonly #accepted: { readonly digest: Buffer; readonly user: string | null }[] = [];

  /** `usersFile` has a line `user:password` for each user. */
  constructor(token: string | undefined, usersFile: string | undefined) {
    if (token !== undefined) {
      if (!/^[!-~]+$/.test(token)) throw new CommandError("The token must be one word of ASCII. Try: openssl rand -hex 32");
      this.#accepted.push({ digest: digest(`bearer ${token}`), user: null });
    }
    if (usersFile === undefined) return;
    const lines = readFileSync(usersFile, "utf8").split(/\r?\n/).filter(Boolean);
    if (lines.length === 0 || !lines.every((line) => /^[^:]+:./.test(line)))
      throw new CommandError(`${usersFile} must have a line user:password for each user.`);
    for (const line of lines) this.#accepted.push({ digest: digest(`basic ${line}`), user: line.split(":")[0] });
  }

  get needsCredentials(): boolean {
    return this.#accepted.length > 0;
  }

  /** Throws unless the request may be served. Returns its user, if it has one. */
  admit(headers: IncomingHttpHeaders): string | null {
    // The server has no pages, so any page is a foreign one. "none" is an address that the user typed.
    if (headers.origin !== undefined || (headers["sec-fetch-site"] ?? "none") !== "none")
      throw new Refusal(403, "Requests from web pages are not accepted.");
    if (this.needsCredentials) return this.#userOf(headers.authorization ?? "");
    // A page can point its own name at 127.0.0.1, and then sends no Origin. It still has no credentials.
    const host = /^(?:\[(.+)\]|([^:]+))(?::\d+)?$/.exec(headers.host ?? "");
    if (!isLoopback(host?.[1] ?? host?.[2] ?? ""))
      throw new Refusal(403, "Without a token or users, this server answers only to localhost and loopback addresses.");
    return null;
  }

  #userOf(authorization: string): string | null {
    const [word, value = ""] = authorization.trim().split(/ +/);
    const scheme = word.toLowerCase();
    const given = digest(`${scheme} ${scheme === "basic" ? Buffer.from(value, "base64").toString() : value}`);
    const match = this.#accepted.find((accepted) => timingSafeEqual(accepted.digest, given));
    if (!match) throw new Refusal(401, "Send the header Authorization: Bearer TOKEN, or a user and password by basic auth.");
    return match.user;
  }
}
