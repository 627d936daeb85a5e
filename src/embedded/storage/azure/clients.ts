import { ContainerClient, StorageSharedKeyCredential } from "@azure/storage-blob";
import type { Access, ClientSecret } from "./access.js";

interface Token {
  readonly token: string;
  readonly expiresOnTimestamp: number;
}

const RESOURCE = "https://storage.azure.com/";
const TOKEN_TIMEOUT_MS = 30_000;
const MOST_CLIENTS = 64;
const OPTIONS = { retryOptions: { maxTries: 6, retryDelayInMs: 250, maxRetryDelayInMs: 8000 } };

/** Kept between statements, for their connections and tokens. */
const clients = new Map<string, ContainerClient>();

export function clientFor(access: Access): ContainerClient {
  const key = JSON.stringify(access);
  if (!clients.has(key) && clients.size >= MOST_CLIENTS) clients.clear();
  const client = clients.get(key) ?? newClient(access);
  clients.set(key, client);
  return client;
}

function newClient({ account, containerUrl, credential }: Access): ContainerClient {
  const { secret } = credential;
  if (credential.kind === "oauth") return new ContainerClient(containerUrl, { getToken: () => fetchToken(credential) }, OPTIONS);
  if (credential.kind === "key")
    return new ContainerClient(containerUrl, new StorageSharedKeyCredential(account, secret), OPTIONS);
  return new ContainerClient(secret ? `${containerUrl}?${secret}` : containerUrl, undefined, OPTIONS);
}

/** OAuth's client credentials grant. The SDK keeps the token until it is about to expire. */
async function fetchToken({ tokenUrl, clientId, secret }: ClientSecret): Promise<Token> {
  const audience = tokenUrl.includes("/v2.0/") ? ["scope", `${RESOURCE}.default`] : ["resource", RESOURCE];
  const body = new URLSearchParams({ grant_type: "client_credentials", client_id: clientId, client_secret: secret });
  body.set(audience[0], audience[1]);
  const signal = AbortSignal.timeout(TOKEN_TIMEOUT_MS);
  const response = await fetch(tokenUrl, { method: "POST", body, redirect: "error", signal }).catch(() => {
    throw new Error(`${tokenUrl} does not answer`);
  });
  const answer = (await response.json().catch(() => ({}))) as Partial<Record<"access_token" | "expires_in" | "error", string>>;
  if (!answer.access_token)
    throw new Error(`${tokenUrl} gave no token (${answer.error ?? response.status}). Check the client's id and secret`);
  return { token: answer.access_token, expiresOnTimestamp: Date.now() + Number(answer.expires_in ?? 0) * 1000 };
}
