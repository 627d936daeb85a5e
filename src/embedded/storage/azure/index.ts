/** Azure Blob Storage and Data Lake Storage, both through the Blob API. A folder is a prefix of blobs' names, or a marker blob. */
import { randomUUID } from "node:crypto";
import { createWriteStream } from "node:fs";
import { rm } from "node:fs/promises";
import nodePath from "node:path";
import type { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import type { BlockBlobClient, ContainerClient, Metadata } from "@azure/storage-blob";
import type { Settings } from "../../settings.js";
import type { FileInfo, FolderEntry, Lock, Storage } from "../storage.js";
import { escapeUriPath } from "../uri.js";
import { accessTo } from "./access.js";
import { type BlobAddress, parseBlobAddress } from "./address.js";
import { clientFor } from "./clients.js";
import { azureCode, azureError, hasStatus } from "./errors.js";
import { confirmLeaseOver, tryLease } from "./lease.js";

interface Place extends BlobAddress {
  readonly client: ContainerClient;
  readonly file: BlockBlobClient;
  /** What the names of the blobs inside it begin with. */
  readonly prefix: string;
}

/** How Hadoop, and an account with a hierarchical namespace, mark a blob that stands for a folder. */
function isMarker(metadata: Metadata | undefined): boolean {
  return Object.entries(metadata ?? {}).some(([key, value]) => /^(hdi|asv)_isfolder$/i.test(key) && value === "true");
}

function unlessMissing(error: unknown): undefined {
  if (hasStatus(error, 404) && azureCode(error) !== "ContainerNotFound") return undefined;
  throw error;
}

function bytesOf(content: Uint8Array | string): Uint8Array {
  return typeof content === "string" ? Buffer.from(content) : content;
}

async function download({ file }: Place): Promise<Readable> {
  return (await file.download()).readableStreamBody as Readable;
}

export class AzureStorage implements Storage {
  readonly isObjectStore = true;
  readonly #settings: Settings;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  resolve(path: string): string {
    return parseBlobAddress(path).path;
  }

  toUri(path: string): string {
    return escapeUriPath(this.resolve(path));
  }

  stat(path: string): Promise<FileInfo | undefined> {
    return this.#at("read", path, async (place) => {
      const blob = place.blob ? await place.file.getProperties().catch(unlessMissing) : undefined;
      const info = { path: place.path, size: blob?.contentLength ?? 0, modifiedMs: blob?.lastModified?.getTime() ?? 0 };
      if (blob) return { ...info, isFolder: isMarker(blob.metadata) };
      // A page may be empty without being the last.
      for await (const { segment } of place.client.listBlobsFlat({ prefix: place.prefix }).byPage({ maxPageSize: 1 }))
        if (segment.blobItems.length > 0) return { ...info, isFolder: true };
      return place.blob ? undefined : { ...info, isFolder: true };
    });
  }

  list(folder: string): Promise<readonly FolderEntry[]> {
    return this.#at("read", folder, async ({ client, prefix }) => {
      const entries = new Map<string, FolderEntry>();
      for await (const item of client.listBlobsByHierarchy("/", { prefix, includeMetadata: true })) {
        const name = item.name.slice(prefix.length).replace(/\/$/, "");
        const isFolder = item.kind === "prefix" || isMarker(item.metadata) || entries.has(name);
        if (name) entries.set(name, { name, isFolder });
      }
      return [...entries.values()];
    });
  }

  async folderVersion(): Promise<undefined> {
    return undefined;
  }

  read(path: string): Promise<Uint8Array | undefined> {
    return this.#at("read", path, (place) => download(place).then(buffer, unlessMissing));
  }

  write(path: string, content: Uint8Array | string): Promise<void> {
    return this.#at("write", path, async ({ file }) => void (await file.uploadData(bytesOf(content))));
  }

  create(path: string, content: Uint8Array | string): Promise<boolean> {
    return this.#at("write", path, async ({ file }) => {
      const writer = randomUUID();
      try {
        await file.uploadData(bytesOf(content), { conditions: { ifNoneMatch: "*" }, metadata: { writer } });
        return true;
      } catch (error) {
        if (!hasStatus(error, 409, 412)) throw error;
        // The SDK repeats a request whose answer was lost, and then finds its own blob in the way.
        return (await file.getProperties()).metadata?.writer === writer;
      }
    });
  }

  fetch(path: string, scratchFolder: () => Promise<string>): Promise<string> {
    return this.#at("read", path, async (place) => {
      const local = nodePath.join(await scratchFolder(), randomUUID());
      await pipeline(await download(place), createWriteStream(local));
      return local;
    });
  }

  publish(localFile: string, path: string): Promise<void> {
    return this.#at("write", path, async ({ file }) => {
      await file.uploadFile(localFile);
      await rm(localFile);
    });
  }

  /** The bytes pass through this process, because a copy on the server does not work with every kind of credential. */
  async move(from: string, to: string): Promise<void> {
    const content = await this.#at("read", from, download);
    await this.#at("write", to, ({ file }) => file.uploadStream(content)).finally(() => content.destroy());
    await this.remove(from);
  }

  remove(path: string): Promise<void> {
    return this.#at("write", path, async ({ client, blob, prefix }) => {
      const names = blob ? [blob] : [];
      for await (const { name } of client.listBlobsFlat({ prefix })) names.push(name);
      // With a hierarchical namespace, a folder can go only after what is in it.
      for (const name of names.sort().reverse()) await client.deleteBlob(name).catch(unlessMissing);
    });
  }

  tryLock(path: string): Promise<Lock | undefined> {
    return this.#at("write", path, (place) => tryLease(place.file, place.path));
  }

  async #at<T>(verb: "read" | "write", path: string, work: (place: Place) => Promise<T>): Promise<T> {
    const address = parseBlobAddress(path);
    const { blob } = address;
    try {
      const client = clientFor(accessTo(address, this.#settings));
      const file = client.getBlockBlobClient(blob || "/");
      if (verb === "write") await confirmLeaseOver(file);
      return await work({ ...address, client, file, prefix: blob && `${blob}/` });
    } catch (error) {
      throw azureError(verb, address.path, error);
    }
  }
}
