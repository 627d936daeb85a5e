/** The 64-bit xxHash. */

const PRIME_1 = 0x9e3779b185ebca87n;
const PRIME_2 = 0xc2b2ae3d27d4eb4fn;
const PRIME_3 = 0x165667b19e3779f9n;
const PRIME_4 = 0x85ebca77c2b2ae63n;
const PRIME_5 = 0x27d4eb2f165667c5n;
const STRIPE_BYTES = 32;

function rotate(value: bigint, by: bigint): bigint {
  const word = BigInt.asUintN(64, value);
  return BigInt.asUintN(64, word << by) | (word >> (64n - by));
}

function accumulate(lane: bigint, word: bigint): bigint {
  return BigInt.asUintN(64, rotate(lane + word * PRIME_2, 31n) * PRIME_1);
}

function hashStripes(bytes: Buffer, end: number, seed: bigint): bigint {
  const lanes = [seed + PRIME_1 + PRIME_2, seed + PRIME_2, seed, seed - PRIME_1];
  for (let at = 0; at < end; at += 8) lanes[(at / 8) % 4] = accumulate(lanes[(at / 8) % 4], bytes.readBigUInt64LE(at));
  const sum = rotate(lanes[0], 1n) + rotate(lanes[1], 7n) + rotate(lanes[2], 12n) + rotate(lanes[3], 18n);
  return lanes.reduce((state, lane) => BigInt.asUintN(64, (state ^ accumulate(0n, lane)) * PRIME_1 + PRIME_4), sum);
}

function fold(value: bigint, by: bigint): bigint {
  const word = BigInt.asUintN(64, value);
  return word ^ (word >> by);
}

/** The result is signed. */
export function xxhash64(bytes: Buffer, seed: bigint): bigint {
  const { length } = bytes;
  let at = length - (length % STRIPE_BYTES);
  let state = (at > 0 ? hashStripes(bytes, at, seed) : seed + PRIME_5) + BigInt(length);
  for (; at + 8 <= length; at += 8) state = rotate(state ^ accumulate(0n, bytes.readBigUInt64LE(at)), 27n) * PRIME_1 + PRIME_4;
  for (; at + 4 <= length; at += 4) state = rotate(state ^ (BigInt(bytes.readUInt32LE(at)) * PRIME_1), 23n) * PRIME_2 + PRIME_3;
  for (; at < length; at++) state = rotate(state ^ (BigInt(bytes[at]) * PRIME_5), 11n) * PRIME_1;
  return BigInt.asIntN(64, fold(fold(fold(state, 33n) * PRIME_2, 29n) * PRIME_3, 32n));
}
