/** One connection to one broker, and what its failures mean. */
import type { ConnectionOptions as TlsOptions } from "node:tls";
import { SparkError, unsupported } from "../../plan/errors.js";
import { type Address, addressText, type ClientOptions } from "./client-options.js";
import { Transient } from "./errors.js";
import { LoginRefused, logIn } from "./login.js";
import { apiVersions, type Request } from "./requests.js";
import { TimedOut, Wire } from "./wire.js";

type Failure = Error & { readonly code?: string; readonly reason?: string };

const NETWORK_CODES: Readonly<Record<string, string>> = {
  ECONNREFUSED: "nothing listens there",
  ENOTFOUND: "the host name is unknown",
  EAI_AGAIN: "the host name could not be looked up",
  EHOSTUNREACH: "there is no route to it",
  ENETUNREACH: "there is no route to it",
};
/** A login that runs out is renewed after this share of its time. */
const RENEWED_AFTER = 0.8;

function tlsFix(code: string): string {
  if (code.includes("ALERT")) return "It wants a client certificate that it trusts: set kafka.ssl.keystore.location";
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID") return "Connect by a name that its certificate has";
  return "Name the authority that signed its certificate in kafka.ssl.truststore.location";
}

/** The error is not kept as a cause, so that nothing of a login can reach an output. */
function explain(error: Failure, address: string, { protocol }: ClientOptions): SparkError | Transient {
  const { code = "", reason = error.message } = error;
  if (error instanceof LoginRefused)
    return new SparkError("MILLRACE_KAFKA_AUTHENTICATION_FAILED", `The Kafka broker at ${address} ${error.message}.`);
  if (/CERT|UNABLE_TO_VERIFY|UNKNOWN_CA|HANDSHAKE_FAILURE/.test(code))
    return new SparkError(
      "MILLRACE_KAFKA_TLS_FAILED",
      `TLS with the Kafka broker at ${address} failed: ${reason}. ${tlsFix(code)}.`,
    );
  if (error instanceof TimedOut) return new Transient(`${address}: it did not answer in time`, true);
  const closed = `it closed the connection, as it does if it stops, or if that port does not speak ${protocol} (kafka.security.protocol)`;
  return new Transient(`${address}: ${NETWORK_CODES[code] ?? closed}`, true);
}

/** It connects at once, and is of no more use after its first failure. */
export class BrokerConnection {
  readonly #address: string;
  readonly #options: ClientOptions;
  readonly #wire: Wire;
  /** The newest version of each request that the broker knows. It is pending while a login is under way. */
  #versions: Promise<Map<number, number>>;
  #renewAtMs = Number.POSITIVE_INFINITY;

  constructor(address: Address, options: ClientOptions, tls: TlsOptions | undefined) {
    this.#address = addressText(address);
    this.#options = options;
    this.#wire = new Wire(address, options, tls);
    this.#versions = this.#loggedIn(this.#wire.ask(apiVersions, 0, options.connectTimeoutMs));
    // Each request reports the failure, but there may be none.
    this.#versions.catch(() => {});
  }

  get isBroken(): boolean {
    return this.#wire.failure !== undefined;
  }

  /** Whether the broker knows a request. */
  async offers({ key, versions }: Request<unknown>): Promise<boolean> {
    return ((await this.#versions).get(key) ?? -1) >= versions[0];
  }

  async request<Answer>(request: Request<Answer>): Promise<Answer> {
    if (performance.now() >= this.#renewAtMs) this.#versions = this.#loggedIn(this.#versions);
    const newest = (await this.#versions).get(request.key) ?? -1;
    if (newest < request.versions[0])
      throw unsupported(
        `The broker at ${this.#address}, which lacks a request of Kafka 2.2 (key ${request.key}),`,
        "Check the port.",
      );
    return this.#wire.ask(request, Math.min(request.versions[1], newest)).catch((error) => this.#fail(error));
  }

  close(): void {
    this.#wire.fail(new Error("closed"));
  }

  async #loggedIn(greeting: Promise<Map<number, number>>): Promise<Map<number, number>> {
    this.#renewAtMs = Number.POSITIVE_INFINITY;
    try {
      const versions = await greeting;
      const startedMs = performance.now();
      const lifetimeMs = this.#options.login ? await logIn(this.#wire, this.#options.login) : 0;
      if (lifetimeMs > 0) this.#renewAtMs = startedMs + lifetimeMs * RENEWED_AFTER;
      return versions;
    } catch (error) {
      return this.#fail(error as Error);
    }
  }

  #fail(error: Error): never {
    this.#wire.fail(error);
    throw explain(this.#wire.failure as Error, this.#address, this.#options);
  }
}
