import { execFile } from "node:child_process";
import path from "node:path";
import { promisify } from "node:util";
import { QUICK_JVM, startKafka } from "../../../scripts/services/kafka.js";

export const STORE_PASSWORD = "store-secret";
export const PASSWORD = "open-sesame";

/** Of a SCRAM-SHA-512 login on the listener SASL. */
export const LOGIN_LIFETIME_MS = 4000;

export function jaas(module: "plain.PlainLoginModule" | "scram.ScramLoginModule", options = ""): string {
  return `org.apache.kafka.common.security.${module} required ${options};`;
}

/** One self-signed key serves the broker and its clients, in each form that a user may have it in. */
async function makeStores(folder: string): Promise<void> {
  const keytool = (line: string) =>
    promisify(execFile)("keytool", [...QUICK_JVM.map((flag) => `-J${flag}`), "-noprompt", ...line.split(" ")], { cwd: folder });
  const store = (file: string): string => `-alias node -keystore ${file} -storepass ${STORE_PASSWORD}`;
  await keytool(`-genkeypair -keyalg RSA -dname CN=broker -ext san=ip:127.0.0.1 ${store("key.p12")}`);
  await keytool(`-exportcert -rfc -file trust.pem ${store("key.p12")}`);
  await Promise.all([
    keytool(`-importcert -file trust.pem -storetype PKCS12 ${store("trust.p12")}`),
    keytool(`-importcert -file trust.pem -storetype JKS ${store("trust.jks")}`),
    keytool(
      `-importkeystore -srckeystore key.p12 -srcstorepass ${STORE_PASSWORD} -destkeystore key.jks -deststoretype JKS -deststorepass ${STORE_PASSWORD}`,
    ),
  ]);
}

/** Beside PLAINTEXT it listens with SASL, with SASL over TLS (SECURE), and with TLS that wants a client certificate (MUTUAL). */
export async function startTestBroker(folder: string) {
  await makeStores(folder);
  const logins = ["sasl", "secure"].flatMap((name) => [
    [`listener.name.${name}.plain.sasl.jaas.config`, jaas("plain.PlainLoginModule", `user_reader="${PASSWORD}"`)],
    [`listener.name.${name}.scram-sha-256.sasl.jaas.config`, jaas("scram.ScramLoginModule")],
    [`listener.name.${name}.scram-sha-512.sasl.jaas.config`, jaas("scram.ScramLoginModule")],
  ]);
  return startKafka({
    protocols: { SASL: "SASL_PLAINTEXT", SECURE: "SASL_SSL", MUTUAL: "SSL" },
    formatArgs: ["256", "512"].flatMap((bits) => ["--add-scram", `SCRAM-SHA-${bits}=[name=reader,password=${PASSWORD}]`]),
    properties: {
      ...Object.fromEntries(logins),
      "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
      "listener.name.secure.sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512",
      "listener.name.sasl.scram-sha-512.connections.max.reauth.ms": LOGIN_LIFETIME_MS,
      "listener.name.mutual.ssl.client.auth": "required",
      "ssl.keystore.location": path.join(folder, "key.p12"),
      "ssl.keystore.password": STORE_PASSWORD,
      "ssl.truststore.location": path.join(folder, "trust.jks"),
      "ssl.truststore.password": STORE_PASSWORD,
      "log.cleaner.backoff.ms": 200,
      // Records with old timestamps must stay.
      "log.retention.ms": -1,
      "broker.heartbeat.interval.ms": 500,
    },
  });
}
