/** The Java client's `ssl.*` settings, as Node's TLS options. */
import { readFile } from "node:fs/promises";
import { type ConnectionOptions, createSecureContext, type SecureContextOptions } from "node:tls";
import { messageOf, SparkError } from "../../plan/errors.js";
import { option } from "../../plan/options.js";
import type { Options } from "../../plan/plan.js";

type Store = "truststore" | "keystore";

interface StoreEntry {
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

const JKS_MAGIC = "feedfeed";
const PEM_BLOCK = /-----BEGIN ([A-Z0-9 ]+)-----(.*?)-----END \1-----/gs;

function unusable(store: Store, problem: string): SparkError {
  return new SparkError("INVALID_OPTION_VALUE", `The ${store} of the kafka.ssl.${store}.* options cannot be used: ${problem}.`);
}

/** Java also takes PEM on one line, as a properties file gives it; OpenSSL does not. */
function pemBlocks(text: string, label: RegExp): string[] {
  return [...text.matchAll(PEM_BLOCK)]
    .filter(([, name]) => label.test(name))
    .map(
      ([, name, body]) =>
        `-----BEGIN ${name}-----\n${body.replace(/\s/g, "").replace(/.{1,64}/g, "$&\n")}-----END ${name}-----\n`,
    );
}

function isPem(content: Buffer): boolean {
  return content.includes("-----BEGIN ");
}

/** The store's file, or else the PEM text of the `inline` options. Its kind is told from its content. */
async function contentOf(options: Options, store: Store, inline: readonly string[]): Promise<Buffer | undefined> {
  const location = option(options, `kafka.ssl.${store}.location`);
  if (location) return readFile(location).catch((error) => Promise.reject(unusable(store, messageOf(error))));
  const text = inline.flatMap((name) => option(options, `kafka.ssl.${store}.${name}`) ?? []).join("\n");
  if (text && !isPem(Buffer.from(text))) throw unusable(store, "its text is not PEM");
  return text ? Buffer.from(text) : undefined;
}

async function javaEntries(content: Buffer, options: Options, store: Store): Promise<StoreEntry[]> {
  const { toPem } = await import("jks-js");
  try {
    const password = option(options, `kafka.ssl.${store}.password`);
    return Object.values(
      toPem(content, password as string, store === "keystore" ? option(options, "kafka.ssl.key.password") : undefined),
    );
  } catch {
    const convert = store === "truststore" ? ", or give it as PEM: keytool -list -rfc -keystore FILE > trusted.pem" : "";
    throw unusable(store, `it is not JKS, PKCS12 or PEM, or the password is wrong. Check kafka.ssl.${store}.password${convert}`);
  }
}

async function trusted(options: Options): Promise<SecureContextOptions> {
  const content = await contentOf(options, "truststore", ["certificates"]);
  if (!content) return {};
  const text = isPem(content)
    ? content.toString()
    : (await javaEntries(content, options, "truststore")).map(({ ca, cert }) => ca ?? cert).join("\n");
  const ca = pemBlocks(text, /CERTIFICATE/);
  if (ca.length === 0) throw unusable("truststore", "it holds no certificate");
  // Like Java, trust every certificate of the store, and not only roots.
  return { ca, allowPartialTrustChain: true };
}

async function identity(options: Options): Promise<SecureContextOptions> {
  const content = await contentOf(options, "keystore", ["key", "certificate.chain"]);
  if (!content) return {};
  if (isPem(content)) {
    const [[key], chain] = [/PRIVATE KEY/, /CERTIFICATE/].map((label) => pemBlocks(content.toString(), label));
    if (!key || chain.length === 0) throw unusable("keystore", "it needs both a private key and a certificate");
    return { key, cert: chain.join(""), passphrase: option(options, "kafka.ssl.key.password") };
  }
  if (content.toString("hex", 0, 4) !== JKS_MAGIC)
    return { pfx: content, passphrase: option(options, "kafka.ssl.keystore.password") };
  const entry = (await javaEntries(content, options, "keystore")).find(({ key }) => key);
  if (!entry) throw unusable("keystore", "it holds no private key");
  return { key: entry.key, cert: entry.cert };
}

export async function tlsOptions(options: Options): Promise<ConnectionOptions> {
  const context = { ...(await trusted(options)), ...(await identity(options)) };
  const checksName = option(options, "kafka.ssl.endpoint.identification.algorithm") !== "";
  try {
    return { secureContext: createSecureContext(context), ...(!checksName && { checkServerIdentity: () => undefined }) };
  } catch (error) {
    throw unusable("keystore", `${messageOf(error)}. Check kafka.ssl.keystore.password and kafka.ssl.key.password`);
  }
}
