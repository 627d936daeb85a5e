/** Bits, hashes and ciphers. */
import type { Many } from "../arguments.js";
import type { Column } from "../column.js";
import { type Col, define, type Num, type Val } from "./define.js";

/** The value with every bit flipped. */
export const bitwise_not: (col: Col) => Column = define("~", "col");
/** The same as `bitwise_not`. */
export const bitwiseNOT: typeof bitwise_not = bitwise_not;
/** The number of bits that are set. */
export const bit_count: (col: Col) => Column = define("bit_count", "col");
/** The bit at `pos`, counted from 0 at the right. */
export const bit_get: (col: Col, pos: Num) => Column = define("bit_get", "col pos");
/** The bit at `pos`, counted from 0 at the right. */
export const getbit: typeof bit_get = define("getbit", "col pos");
/** Shifts the bits left. */
export const shiftleft: (col: Col, numBits: Val<number>) => Column = define("shiftleft", "col 'numBits");
/** The same as `shiftleft`. */
export const shiftLeft: typeof shiftleft = shiftleft;
/** Shifts the bits right and keeps the sign. */
export const shiftright: (col: Col, numBits: Val<number>) => Column = define("shiftright", "col 'numBits");
/** The same as `shiftright`. */
export const shiftRight: typeof shiftright = shiftright;
/** Shifts the bits right and fills with zeros. */
export const shiftrightunsigned: (col: Col, numBits: Val<number>) => Column = define("shiftrightunsigned", "col 'numBits");
/** The same as `shiftrightunsigned`. */
export const shiftRightUnsigned: typeof shiftrightunsigned = shiftrightunsigned;
/** The position within its bitmap for a value. */
export const bitmap_bit_position: (col: Col) => Column = define("bitmap_bit_position", "col");
/** The number of the bitmap for a value. */
export const bitmap_bucket_number: (col: Col) => Column = define("bitmap_bucket_number", "col");
/** The number of bits set in a bitmap. */
export const bitmap_count: (col: Col) => Column = define("bitmap_count", "col");
/** The 32-bit Murmur3 hash of the values. */
export const hash: (...cols: Many<Col>) => Column = define("hash", "cols...");
/** The 64-bit xxHash hash of the values. */
export const xxhash64: (...cols: Many<Col>) => Column = define("xxhash64", "cols...");
/** The CRC-32 checksum, as a bigint. */
export const crc32: (col: Col) => Column = define("crc32", "col");
/** The MD5 digest, in hexadecimal. */
export const md5: (col: Col) => Column = define("md5", "col");
/** The SHA-1 digest, in hexadecimal. */
export const sha1: (col: Col) => Column = define("sha1", "col");
/** The SHA-1 digest, in hexadecimal. */
export const sha: typeof sha1 = define("sha", "col");
/** The SHA-2 digest of 224, 256, 384 or 512 bits, in hexadecimal. */
export const sha2: (col: Col, numBits: Val<number>) => Column = define("sha2", "col 'numBits");
/** The keyed digest of a message. */
export const hmac: (key: Col, message: Col, algorithm?: Col) => Column = define("hmac", "key message algorithm?");
/** Encrypts with AES. The key has 16, 24 or 32 bytes. */
export const aes_encrypt: (
  input: Col,
  key: Col,
  mode?: Col | Partial<Record<"mode" | "padding" | "iv" | "aad", Col>>,
  padding?: Col,
  iv?: Col,
  aad?: Col,
) => Column = define("aes_encrypt", "input key mode? padding? iv? aad?", {
  defaults: { mode: "GCM", padding: "DEFAULT", iv: "", aad: "" },
});
/** Decrypts what `aes_encrypt` made. */
export const aes_decrypt: (
  input: Col,
  key: Col,
  mode?: Col | { mode?: Col; padding?: Col; aad?: Col },
  padding?: Col,
  aad?: Col,
) => Column = define("aes_decrypt", "input key mode? padding? aad?", { defaults: { mode: "GCM", padding: "DEFAULT", aad: "" } });
/** Decrypts what `aes_encrypt` made, or gives null. */
export const try_aes_decrypt: (
  input: Col,
  key: Col,
  mode?: Col | { mode?: Col; padding?: Col; aad?: Col },
  padding?: Col,
  aad?: Col,
) => Column = define("try_aes_decrypt", "input key mode? padding? aad?", {
  defaults: { mode: "GCM", padding: "DEFAULT", aad: "" },
});
