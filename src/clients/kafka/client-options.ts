/** The `kafka.*` options that say where the brokers are and how to log in. */
import { unsupported } from "../../plan/errors.js";
import { invalidOption, missingOption, option, wholeOption } from "../../plan/options.js";
import type { Options } from "../../plan/plan.js";
import { invalidJaas, parseJaas } from "./jaas.js";

const PROTOCOLS = ["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] as const;
const MECHANISMS = ["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] as const;
const ADDRESS = /^(?:\w+:\/\/)?(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i;
/** These name Java classes. */
const PLUG_INS = [
  "kafka.partitioner.class",
  "kafka.interceptor.classes",
  "kafka.sasl.client.callback.handler.class",
  "kafka.sasl.login.callback.handler.class",
  "kafka.sasl.login.class",
  "kafka.ssl.engine.factory.class",
  "kafka.config.providers",
];

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface Login {
  readonly mechanism: (typeof MECHANISMS)[number];
  readonly username: string;
  readonly password: string;
}

export interface ClientOptions {
  readonly bootstrap: readonly Address[];
  readonly clientId: string;
  readonly protocol: (typeof PROTOCOLS)[number];
  readonly login: Login | undefined;
  readonly connectTimeoutMs: number;
  readonly requestTimeoutMs: number;
  /** How long to wait for a cluster that has answered before. */
  readonly patienceMs: number;
  /** For `tlsOptions`, which reads files. */
  readonly all: Options;
}

export function addressText({ host, port }: Address): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

/** An option that is one of a few words, in any letter case. The first is the default. */
export function choice<Word extends string>(options: Options, name: string, words: readonly Word[]): Word {
  const text = option(options, name) ?? words[0];
  const word = words.find((candidate) => candidate.toLowerCase() === text.trim().toLowerCase());
  if (word === undefined) throw invalidOption(name, text, `one of ${words.join(", ")}`);
  return word;
}

function bootstrapOf(options: Options): Address[] {
  const name = "kafka.bootstrap.servers";
  const texts =
    option(options, name)
      ?.split(/[\s,]+/)
      .filter(Boolean) ?? [];
  if (texts.length === 0) throw missingOption(name, 'the addresses of some brokers, such as "host1:9092,host2:9092"');
  return texts.map((text) => {
    const [, inBrackets, host = inBrackets, port] = ADDRESS.exec(text) ?? [];
    // A connection string or a URL that was put here by mistake may hold a secret.
    if (!(Number(port) > 0 && Number(port) < 65_536))
      throw invalidOption(name, /[@=]/.test(text) ? "…" : text, "a list of host:port");
    return { host, port: Number(port) };
  });
}

function loginOf(options: Options): Login {
  const named = option(options, "kafka.sasl.mechanism");
  if (named === undefined) throw missingOption("kafka.sasl.mechanism", `one of ${MECHANISMS.join(", ")}`);
  const mechanism = MECHANISMS.find((known) => known === named.trim().toUpperCase());
  if (!mechanism)
    throw unsupported(`The SASL mechanism "${named}"`, `Use one of ${MECHANISMS.join(", ")}, or run the query on Spark.`);
  const text = option(options, "kafka.sasl.jaas.config");
  if (text === undefined) throw invalidJaas("is missing");
  const entry = parseJaas(text).options;
  if (entry.get("tokenauth") === "true") throw unsupported("Logging in to Kafka with a delegation token");
  const [username, password] = [entry.get("username"), entry.get("password")];
  if (!username || !password) throw invalidJaas("needs a username and a password");
  return { mechanism, username, password };
}

export function clientOptions(options: Options): ClientOptions {
  const plugIn = PLUG_INS.find((name) => options[name]);
  if (plugIn) throw unsupported(`The option "${plugIn}", which names Java code,`);
  const protocol = choice(options, "kafka.security.protocol", PROTOCOLS);
  const millis = (name: string): number | undefined => wholeOption(options, name, 1);
  return {
    bootstrap: bootstrapOf(options),
    clientId: option(options, "kafka.client.id") ?? "millrace",
    protocol,
    login: protocol.startsWith("SASL") ? loginOf(options) : undefined,
    connectTimeoutMs: millis("kafka.socket.connection.setup.timeout.ms") ?? 10_000,
    requestTimeoutMs: millis("kafka.request.timeout.ms") ?? 30_000,
    patienceMs:
      millis("kafkaConsumer.pollTimeoutMs") ??
      millis("kafka.delivery.timeout.ms") ??
      millis("kafka.default.api.timeout.ms") ??
      120_000,
    all: options,
  };
}
