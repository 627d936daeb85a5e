/** `hash` and `xxhash64` of any values, and the digests of bytes. */
import { createHash, createHmac } from "node:crypto";
import { crc32 } from "node:zlib";
import type { CalendarInterval, Datum, DatumRow } from "../../../plan/datum.js";
import { SparkError } from "../../../plan/errors.js";
import { BINARY, containsType, type DataType, INT, LONG, STRING } from "../../../plan/types.js";
import { constant, script, sql } from "../../ir/build.js";
import { type FunctionDefinition, typeMismatch } from "../definition.js";
import { murmur3 } from "./murmur.js";
import { xxhash64 } from "./xxhash.js";

type Hash<State> = (bytes: Buffer, seed: State) => State;

const LONG_DECIMAL_DIGITS = 18;
const HMAC_ALGORITHMS = /^(sha-?(1|224|256|384|512)|md5)$/i;

// Hashing is synchronous, so one pair of buffers serves every number.
const four = Buffer.alloc(4);
const eight = Buffer.alloc(8);

function intBytes(value: number): Buffer {
  four.writeInt32LE(value);
  return four;
}

function longBytes(value: bigint): Buffer {
  eight.writeBigInt64LE(value);
  return eight;
}

/** Java's `BigInteger.toByteArray`: the fewest bytes that keep the sign, highest first. */
function bigIntegerBytes(value: bigint): Buffer {
  let bits = 8;
  while (BigInt.asIntN(bits, value) !== value) bits += 8;
  return Buffer.from(
    BigInt.asUintN(bits, value)
      .toString(16)
      .padStart(bits / 4, "0"),
    "hex",
  );
}

function bytesOf(value: Datum, type: DataType): Buffer {
  if (type.kind === "decimal" && type.precision > LONG_DECIMAL_DIGITS) return bigIntegerBytes(value as bigint);
  if (typeof value === "bigint") return longBytes(value);
  if (typeof value === "string" || value instanceof Uint8Array) return Buffer.from(value);
  // Every NaN hashes alike, and -0.0 like 0.0.
  const number = Number(value);
  if (type.kind === "float") {
    if (Number.isNaN(number)) return intBytes(0x7fc00000);
    four.writeFloatLE(number + 0);
    return four;
  }
  if (type.kind !== "double") return intBytes(number);
  if (Number.isNaN(number)) return longBytes(0x7ff8n << 48n);
  eight.writeDoubleLE(number + 0);
  return eight;
}

/** Each value's hash seeds the next; a null leaves the seed as it is. */
function hashValue<State>(hash: Hash<State>, value: Datum, type: DataType, seed: State): State {
  if (value === null) return seed;
  if (type.kind === "array") return (value as DatumRow).reduce((state, item) => hashValue(hash, item, type.element, state), seed);
  if (type.kind === "struct")
    return type.fields.reduce((state, field, i) => hashValue(hash, (value as DatumRow)[i], field.type, state), seed);
  if (type.kind !== "calendarInterval") return hash(bytesOf(value, type), seed);
  const { months, days, micros } = value as CalendarInterval;
  return [days, months].reduce((state, count) => hash(intBytes(count), state), hash(longBytes(micros), seed));
}

function valueHash<State extends number | bigint>(
  name: string,
  type: DataType,
  hash: Hash<State>,
  seed: State,
): FunctionDefinition {
  return {
    name,
    params: ["any"],
    rest: "any",
    resolve(call) {
      const types = call.args.map((arg) => arg.type);
      for (const kind of ["map", "variant"]) {
        if (types.some((given) => containsType(given, (part) => part.kind === kind))) {
          throw typeMismatch(
            call,
            `HASH_${kind.toUpperCase()}_TYPE`,
            `equal values of a ${kind} may hash differently. Hash its \`to_json\`.`,
          );
        }
      }
      const hashRow = (...values: Datum[]): State =>
        types.reduce((state, given, i) => hashValue(hash, values[i], given, state), seed);
      return script(type, call.args, hashRow, { takesNulls: true, nullable: false });
    },
  };
}

function sha2(bytes: Uint8Array, bits: number): string | null {
  return [0, 224, 256, 384, 512].includes(bits)
    ? createHash(`sha${bits || 256}`)
        .update(bytes)
        .digest("hex")
    : null;
}

function hmac(key: Uint8Array, message: Uint8Array, algorithm: string): Uint8Array {
  if (!HMAC_ALGORITHMS.test(algorithm)) {
    throw new SparkError(
      "INVALID_PARAMETER_VALUE.HMAC_ALGORITHM",
      `\`hmac\` takes SHA-1, SHA-224, SHA-256, SHA-384, SHA-512 or MD5, not '${algorithm}'.`,
    );
  }
  if (key.length === 0) throw new SparkError("INVALID_PARAMETER_VALUE.HMAC_CRYPTO_ERROR", "The key of `hmac` must not be empty.");
  return createHmac(algorithm.replace("-", ""), key).update(message).digest();
}

export const hashDefinitions: FunctionDefinition[] = [
  valueHash("hash", INT, murmur3, 42),
  valueHash("xxhash64", LONG, xxhash64, 42n),
  { name: "md5", params: [BINARY], resolve: ({ args: [bytes] }) => sql(STRING)`md5(${bytes})` },
  { name: "sha1", aliases: ["sha"], params: [BINARY], resolve: ({ args: [bytes] }) => sql(STRING)`sha1(${bytes})` },
  {
    name: "sha2",
    params: [BINARY, INT],
    resolve({ args }) {
      const [bytes, bits] = args;
      const isNative = bits.kind === "constant" && (bits.value === 256 || bits.value === 0);
      return isNative ? sql(STRING, { nullable: true })`sha256(${bytes})` : script(STRING, args, sha2, { nullable: true });
    },
  },
  { name: "crc32", params: [BINARY], resolve: ({ args }) => script(LONG, args, (bytes: Uint8Array) => BigInt(crc32(bytes))) },
  {
    name: "hmac",
    params: [BINARY, BINARY, STRING],
    required: 2,
    display: ([key, message, algorithm = "SHA-256"]) => `hmac(${key}, ${message}, ${algorithm})`,
    resolve: ({ args: [key, message, algorithm = constant("SHA-256", STRING)] }) =>
      script(BINARY, [key, message, algorithm], hmac),
  },
];
