/** Where a container is and how to sign in, from Hadoop's settings alone: nothing is ever looked up elsewhere. */
import { SparkError, unsupported } from "../../../plan/errors.js";
import type { Settings } from "../../settings.js";
import type { BlobAddress } from "./address.js";

export interface ClientSecret {
  readonly kind: "oauth";
  readonly tokenUrl: string;
  readonly clientId: string;
  readonly secret: string;
}

export type Credential = { readonly kind: "key" | "sas"; readonly secret: string } | ClientSecret;

export interface Access {
  readonly account: string;
  readonly containerUrl: string;
  readonly credential: Credential;
}

const ENDPOINT = "spark.millrace.azure.endpoint";
const KEY = "fs.azure.account.key";
const FIXED_SAS = "fs.azure.sas.fixed.token";
const AUTH_TYPE = "fs.azure.account.auth.type";
const PROVIDER = "fs.azure.account.oauth.provider.type";
const CLIENT = "fs.azure.account.oauth2.client";

const WAY_ROUND = "Use an account key, a SAS or an OAuth client secret, or run the query on Spark.";

export function accessTo({ root, container, account, domain }: BlobAddress, settings: Settings): Access {
  const host = root.slice(root.indexOf("@") + 1);
  // One account has both names, and its credentials hold for both.
  const suffixes = [host, `${account}.blob.${domain}`, `${account}.dfs.${domain}`].map((name) => `.${name}`);
  const first = (keys: readonly string[]): string | undefined =>
    keys.map((key) => (settings.get(key) ?? settings.get(`spark.hadoop.${key}`))?.trim()).find((value) => value !== undefined);
  const own = (key: string): string | undefined => first(suffixes.map((suffix) => key + suffix));
  const any = (key: string): string | undefined => own(key) ?? first([key]);
  const missing = (key: string, more = ""): never => {
    throw new SparkError("MILLRACE_AZURE_CREDENTIALS", `${root} needs the setting ${key}.${host}${more}.`);
  };

  const containerSas = own(`fs.azure.sas.${container}`) ?? own(`${FIXED_SAS}.${container}`);
  const sas = containerSas ?? any(FIXED_SAS);
  const prefersSas = containerSas !== undefined || (sas !== undefined && own(KEY) === undefined);
  const type = any(AUTH_TYPE) ?? (prefersSas ? "SAS" : "SharedKey");
  const credential = (): Credential => {
    switch (type.toLowerCase()) {
      case "sharedkey":
        return { kind: "key", secret: any(KEY) || missing(KEY, `, or a SAS in fs.azure.sas.${container}.${host}`) };
      case "sas":
        return { kind: "sas", secret: (sas ?? missing(FIXED_SAS)).replace(/^\?/, "") };
      case "oauth": {
        const provider = any(PROVIDER);
        if (provider && !provider.endsWith(".ClientCredsTokenProvider")) throw unsupported(`The provider ${provider}`, WAY_ROUND);
        const [endpoint, clientId, secret] = ["endpoint", "id", "secret"].map(
          (name) => any(`${CLIENT}.${name}`) || missing(`${CLIENT}.${name}`),
        );
        return { kind: "oauth", tokenUrl: checkedUrl(`${CLIENT}.endpoint`, endpoint), clientId, secret };
      }
      default:
        throw unsupported(`Setting ${AUTH_TYPE} to ${type}`, WAY_ROUND);
    }
  };
  const endpoint = settings.get(`${ENDPOINT}.${account}`) ?? settings.get(ENDPOINT);
  const service = endpoint === undefined ? `https://${account}.blob.${domain}` : checkedUrl(ENDPOINT, endpoint);
  return { account, containerUrl: `${service}/${container}`, credential: credential() };
}

/** A credential never crosses a network in the clear. */
function checkedUrl(key: string, text: string): string {
  if (/^(https:\/\/[^/?#@]+|http:\/\/(localhost|127(\.\d+){3}|\[::1\])(:\d+)?)(\/[^?#]*)?$/i.test(text) && URL.canParse(text))
    return text.replace(/\/$/, "");
  throw new SparkError("INVALID_CONF_VALUE.TYPE_MISMATCH", `${key} must be an https URL, or http on loopback, without a query.`);
}
