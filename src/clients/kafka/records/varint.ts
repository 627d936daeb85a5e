/** Signed numbers in zigzag form, seven bits to a byte. */

export class VarintReader {
  bytes: Buffer;
  at: number;

  constructor(bytes: Buffer, at: number) {
    this.bytes = bytes;
    this.at = at;
  }

  /** Past the end it reads zeros, so callers check `at` afterwards. */
  next(): number {
    const { bytes } = this;
    let byte = bytes[this.at++];
    let bits = byte & 0x7f;
    for (let shift = 7; byte > 0x7f; shift += 7) {
      if (shift === 28) return this.#finishLong(bits);
      byte = bytes[this.at++];
      bits |= (byte & 0x7f) << shift;
    }
    return (bits >>> 1) ^ -(bits & 1);
  }

  /** Passes over a length and that many bytes, and returns the length, which is negative for null. */
  skipBytes(): number {
    const length = this.next();
    if (length > 0) this.at += length;
    return length;
  }

  #finishLong(lowBits: number): number {
    let half = lowBits >>> 1;
    for (let scale = 2 ** 27, byte = 0x80; byte > 0x7f && scale < 2 ** 63; scale *= 128) {
      byte = this.bytes[this.at++];
      half += (byte & 0x7f) * scale;
    }
    return lowBits & 1 ? -half - 1 : half;
  }
}

/** Writes a 32-bit number, and returns the position after it. */
export function writeVarint(bytes: Buffer, at: number, value: number): number {
  let [position, bits] = [at, ((value << 1) ^ (value >> 31)) >>> 0];
  for (; bits > 0x7f; bits >>>= 7) bytes[position++] = bits | 0x80;
  bytes[position] = bits;
  return position + 1;
}

export function varintSize(value: number): number {
  return Math.ceil((32 - Math.clz32((value << 1) ^ (value >> 31))) / 7) || 1;
}
