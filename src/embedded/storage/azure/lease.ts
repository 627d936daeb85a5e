/** Locks as leases on a blob, which Azure takes back from a holder that stops renewing them. */
import { setTimeout as sleep } from "node:timers/promises";
import type { BlobLeaseClient, BlockBlobClient } from "@azure/storage-blob";
import { SparkError } from "../../../plan/errors.js";
import type { Lock } from "../storage.js";
import { azureError, hasStatus } from "./errors.js";

/** The shortest that Azure grants. */
const LEASE_SECONDS = 15;
const RENEW_EVERY_MS = 3000;
/** After this long without a renewal, a write first waits for one. */
const TRUSTED_MS = 7500;
const RETRY_EVERY_MS = 500;

/** This process's leases, by the address of the folder that each is in. */
const held = new Map<string, Lease>();

/** Throws if the blob is in a folder whose lock this process has lost. */
export async function confirmLeaseOver(blob: BlockBlobClient): Promise<void> {
  for (const [folder, lease] of held) if (addressOf(blob).startsWith(folder)) await lease.confirm();
}

/** A killed holder looks like a live one until its lease has run out, so refusing takes that long. */
export async function tryLease(blob: BlockBlobClient, path: string): Promise<Lock | undefined> {
  const folder = addressOf(blob).replace(/[^/]*$/, "");
  if (held.has(folder)) return undefined;
  await blob.upload("", 0, { conditions: { ifNoneMatch: "*" } }).catch((error) => {
    if (!hasStatus(error, 409, 412)) throw error;
  });
  const client = blob.getBlobLeaseClient();
  let deadline: number | undefined;
  for (;;) {
    const askedMs = Date.now();
    try {
      await client.acquireLease(LEASE_SECONDS);
      return new Lease(client, folder, path, askedMs);
    } catch (error) {
      if (!hasStatus(error, 409)) throw error;
    }
    deadline ??= Date.now() + (LEASE_SECONDS + 1) * 1000;
    if (askedMs > deadline) return undefined;
    await sleep(RETRY_EVERY_MS);
  }
}

function addressOf({ url }: BlockBlobClient): string {
  return decodeURIComponent(url.split("?")[0]);
}

class Lease implements Lock {
  readonly #client: BlobLeaseClient;
  readonly #folder: string;
  readonly #path: string;
  readonly #timer: NodeJS.Timeout;
  /** By the wall clock, which also counts the time that the machine slept. */
  #renewedMs: number;
  #lost: SparkError | undefined;

  constructor(client: BlobLeaseClient, folder: string, path: string, askedMs: number) {
    this.#client = client;
    this.#folder = folder;
    this.#path = path;
    this.#renewedMs = askedMs;
    // A renewal that fails is reported by `confirm`, if it still matters then.
    this.#timer = setInterval(() => this.#renew().catch(() => undefined), RENEW_EVERY_MS).unref();
    held.set(folder, this);
  }

  async confirm(): Promise<void> {
    while (!this.#lost && Date.now() - this.#renewedMs > TRUSTED_MS) await this.#renew();
    if (this.#lost) throw this.#lost;
  }

  async release(): Promise<void> {
    clearInterval(this.#timer);
    // One that cannot be given back runs out.
    await this.#client.releaseLease({ abortSignal: AbortSignal.timeout(TRUSTED_MS) }).catch(() => undefined);
    held.delete(this.#folder);
  }

  /** Azure also renews a lease that has run out, provided that nobody has taken it since. */
  async #renew(): Promise<void> {
    const askedMs = Date.now();
    try {
      await this.#client.renewLease({ abortSignal: AbortSignal.timeout(TRUSTED_MS) });
      this.#renewedMs = Math.max(this.#renewedMs, askedMs);
    } catch (error) {
      if (!hasStatus(error, 404, 409, 412)) throw azureError("write", this.#path, error);
      this.#lost = new SparkError(
        "CONCURRENT_QUERY",
        `This query has lost its lock ${this.#path}, so it writes no more. Another run has taken over, or the lease was broken.`,
      );
    }
  }
}
