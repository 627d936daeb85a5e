import { gunzipSync, gzipSync } from "node:zlib";
import { compressionsAlgorithms } from "@platformatic/kafka";

/** In the order of their ids in a batch's attributes. */
export const CODEC_NAMES = ["none", "gzip", "snappy", "lz4", "zstd"] as const;

export interface Codec {
  compress(bytes: Buffer): Buffer;
  decompress(bytes: Buffer): Buffer;
}

const { snappy, lz4 } = compressionsAlgorithms;
const XERIAL_MAGIC = Buffer.from("\x82SNAPPY\0", "latin1");
const XERIAL_HEADER_BYTES = 16;
const LARGEST_ZSTD_OUTPUT = 1 << 30;

/** Java writes Snappy as a header and then blocks with their lengths; other clients write one bare block. */
function decompressSnappy(bytes: Buffer): Buffer {
  if (!bytes.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC)) return snappy.decompressSync(bytes);
  const blocks: Buffer[] = [];
  for (let at = XERIAL_HEADER_BYTES; at < bytes.length; ) {
    const end = at + 4 + bytes.readUInt32BE(at);
    blocks.push(snappy.decompressSync(bytes.subarray(at + 4, end)));
    at = end;
  }
  return blocks.length === 1 ? blocks[0] : Buffer.concat(blocks);
}

/** Node has Zstandard only from version 22.15. */
async function loadZstd(): Promise<Codec> {
  const zstd = await (await import("@hpcc-js/wasm-zstd")).Zstd.load();
  const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return {
    compress: (bytes) => asBuffer(zstd.compress(bytes)),
    decompress(bytes) {
      // Java's frames do not state their size, so an output that fills its room may have been cut short.
      for (let room = 16 * bytes.length + (256 << 10); room <= LARGEST_ZSTD_OUTPUT; room *= 4) {
        zstd.reset();
        const output = zstd.decompressChunk(bytes, room);
        if (output.length > room) break;
        if (output.length < room) return asBuffer(output);
      }
      throw new Error("not a Zstandard frame of a usable size");
    },
  };
}

const BUILT_IN: readonly Codec[] = [
  { compress: (bytes) => bytes, decompress: (bytes) => bytes },
  { compress: (bytes) => gzipSync(bytes), decompress: (bytes) => gunzipSync(bytes) },
  { compress: (bytes) => snappy.compressSync(bytes), decompress: decompressSnappy },
  { compress: (bytes) => lz4.compressSync(bytes), decompress: (bytes) => lz4.decompressSync(bytes) },
];

/** Codecs by id, with at least those of `ids` that exist. */
export async function loadCodecs(ids: ReadonlySet<number>): Promise<readonly Codec[]> {
  return ids.has(CODEC_NAMES.indexOf("zstd")) ? [...BUILT_IN, await loadZstd()] : BUILT_IN;
}
