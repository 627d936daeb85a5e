/** One connection to one broker, and what its failures mean. */
import { isIP } from "node:net";
import type { ConnectionOptions as TlsOptions } from "node:tls";
import { Connection, type SASLCustomAuthenticator, saslPlain, saslScramSha } from "@platformatic/kafka";
import { SparkError, unsupported } from "../../plan/errors.js";
import { type Address, addressText, type ClientOptions, type Login } from "./client-options.js";
import { Transient } from "./errors.js";
import { apiVersions, encodeRequest, type Request, saslAuthenticate } from "./requests.js";

type Failure = Error & { code?: string; apiId?: string; reason?: string; errors?: Failure[] };

const NETWORK_CODES: Readonly<Record<string, string>> = {
  ECONNREFUSED: "nothing listens there",
  ENOTFOUND: "the host name is unknown",
  EAI_AGAIN: "the host name could not be looked up",
  EHOSTUNREACH: "there is no route to it",
  ENETUNREACH: "there is no route to it",
};

class LoginRefused extends Error {}

function send<Answer>(connection: Connection, request: Request<Answer>, version: number): Promise<Answer> {
  return new Promise((resolve, reject) =>
    connection.send<Answer>(
      request.key,
      version,
      () => encodeRequest(request, version),
      (_id, _key, _version, reader) => request.read(reader, version),
      false,
      false,
      (error, answer) => (error ? reject(error) : resolve(answer as Answer)),
    ),
  );
}

/** The library's exchanges, over a version of the request that more brokers know. */
function authenticator({ mechanism, username, password }: Login): SASLCustomAuthenticator {
  return (_mechanism, connection, libraryStep, _username, _password, _token, done) => {
    const ownStep = (_: Connection, bytes: Buffer, next: typeof done): void =>
      void send(connection, saslAuthenticate(bytes), 1)
        .then((answer) => (answer.errorCode ? next(new LoginRefused()) : next(null, answer)))
        .catch(done);
    const step = Object.assign(ownStep, libraryStep);
    if (mechanism === "PLAIN") saslPlain.authenticate(step, connection, username, password, done);
    else {
      const hash = mechanism === "SCRAM-SHA-256" ? "SHA-256" : "SHA-512";
      saslScramSha.authenticate(step, connection, hash, username, password, saslScramSha.defaultCrypto, done);
    }
  };
}

function causesOf(error: Failure): Failure[] {
  return [error, ...[error.cause ?? [], error.errors ?? []].flat().flatMap((cause) => causesOf(cause as Failure))];
}

/** The library's errors are not kept as causes, so that nothing of a login can reach an output. */
function explain(error: Failure, address: string, { protocol, login }: ClientOptions): SparkError | Transient {
  const causes = causesOf(error);
  const root = causes.at(-1) as Failure;
  const loginFailure = (problem: string): SparkError =>
    new SparkError("MILLRACE_KAFKA_AUTHENTICATION_FAILED", `The Kafka broker at ${address} ${problem}.`);
  if (root.apiId === "UNSUPPORTED_SASL_MECHANISM")
    return loginFailure(`does not offer the SASL mechanism ${login?.mechanism}. Check kafka.sasl.mechanism`);
  if (root.apiId === "ILLEGAL_SASL_STATE") return loginFailure("does not use SASL on that port. Check kafka.security.protocol");
  if (root instanceof LoginRefused || root.code === "PLT_KFK_AUTHENTICATION")
    return loginFailure(`refused the ${login?.mechanism} login. Check the username and password in kafka.sasl.jaas.config`);
  if (/CERT|UNABLE_TO_VERIFY|UNKNOWN_CA|HANDSHAKE_FAILURE/.test(root.code ?? "")) {
    const fix = root.code?.includes("ALERT")
      ? "It wants a client certificate that it trusts: set kafka.ssl.keystore.location"
      : root.code === "ERR_TLS_CERT_ALTNAME_INVALID"
        ? "Connect by a name that its certificate has"
        : "Name the authority that signed its certificate in kafka.ssl.truststore.location";
    return new SparkError(
      "MILLRACE_KAFKA_TLS_FAILED",
      `TLS with the Kafka broker at ${address} failed: ${root.reason ?? root.message}. ${fix}.`,
    );
  }
  const what =
    NETWORK_CODES[root.code ?? ""] ??
    (/timed out/.test(root.message)
      ? "it did not answer in time"
      : `it closed the connection, as it does if it stops, or if that port does not speak ${protocol} (kafka.security.protocol)`);
  return new Transient(`${address}: ${what}`, true);
}

/** It connects at once, and is of no more use after its first failure. */
export class BrokerConnection {
  readonly #address: string;
  readonly #options: ClientOptions;
  readonly #connection: Connection;
  readonly #versions: Promise<Map<number, number>>;
  #failure: SparkError | Transient | undefined;

  constructor(address: Address, options: ClientOptions, tls: TlsOptions | undefined) {
    const { login } = options;
    this.#address = addressText(address);
    this.#options = options;
    this.#connection = new Connection(options.clientId, {
      connectTimeout: options.connectTimeoutMs,
      requestTimeout: options.requestTimeoutMs,
      tls,
      tlsServerName: !isIP(address.host),
      sasl: login && { mechanism: login.mechanism, authenticate: authenticator(login) },
    });
    this.#connection.on("error", (error) => this.#fail(error));
    this.#connection.on("close", () => this.#fail(new Error("closed")));
    this.#versions = this.#greet(address);
    // Each request reports the failure, but there may be none.
    this.#versions.catch(() => {});
  }

  get isBroken(): boolean {
    return this.#failure !== undefined;
  }

  /** Whether the broker knows a request. */
  async offers({ key, versions }: Request<unknown>): Promise<boolean> {
    return ((await this.#versions).get(key) ?? -1) >= versions[0];
  }

  async request<Answer>(request: Request<Answer>): Promise<Answer> {
    if (!(await this.offers(request)))
      throw unsupported(
        `The broker at ${this.#address}, which lacks a request of Kafka 2.2 (key ${request.key}),`,
        "Check the port.",
      );
    const version = Math.min(request.versions[1], (await this.#versions).get(request.key) as number);
    return send(this.#connection, request, version).catch((error) => Promise.reject(this.#fail(error)));
  }

  close(): void {
    this.#fail(new Error("closed"));
  }

  async #greet({ host, port }: Address): Promise<Map<number, number>> {
    const limit = setTimeout(() => this.#fail(new Error("timed out")), this.#options.connectTimeoutMs);
    try {
      await this.#connection.connect(host, port);
      return await send(this.#connection, apiVersions, 0);
    } catch (error) {
      throw this.#fail(error as Error);
    } finally {
      clearTimeout(limit);
    }
  }

  /** The first failure is the cause of the others. */
  #fail(error: Error): SparkError | Transient {
    if (this.#failure) return this.#failure;
    this.#failure = explain(error, this.#address, this.#options);
    this.#connection.close(() => {});
    this.#connection.socket?.destroy();
    return this.#failure;
  }
}
