/** The 32-bit MurmurHash3 as Spark has it: unlike the original, it mixes each trailing byte as a whole word. */

function rotate(word: number, by: number): number {
  return (word << by) | (word >>> (32 - by));
}

function mix(state: number, word: number): number {
  const scrambled = Math.imul(rotate(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593);
  return (Math.imul(rotate(state ^ scrambled, 13), 5) + 0xe6546b64) | 0;
}

export function murmur3(bytes: Buffer, seed: number): number {
  let state = seed;
  let at = 0;
  for (; at + 4 <= bytes.length; at += 4) state = mix(state, bytes.readInt32LE(at));
  for (; at < bytes.length; at++) state = mix(state, bytes.readInt8(at));
  state ^= bytes.length;
  state = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
  state = Math.imul(state ^ (state >>> 13), 0xc2b2ae35);
  return state ^ (state >>> 16);
}
