import { Bytes, copyRoughly, zeroed } from "./bytes";

export const MOST_ENTRIES: i32 = 4096;
const SLOT_BITS: i32 = 14;
const SLOTS: i32 = 1 << SLOT_BITS;
/** 2^64 divided by the golden ratio. */
const SCRAMBLER: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;

function hash(text: usize, length: usize): i32 {
  let mixed: u64 = length;
  let at: usize = 0;
  for (; at + 8 <= length; at += 8) mixed = rotl<u64>((mixed ^ load<u64>(text + at)) * SCRAMBLER, 29);
  const tail = load<u64>(text + at) & (((<u64>1) << (8 * (length - at))) - 1);
  return <i32>(((mixed ^ tail) * SCRAMBLER) >> (64 - SLOT_BITS));
}

function isSame(a: usize, b: usize, length: usize): bool {
  let at: usize = 0;
  for (; at + 16 < length; at += 16) if (v128.any_true(v128.xor(v128.load(a + at), v128.load(b + at)))) return false;
  return at + ctz(~i8x16.bitmask(i8x16.eq(v128.load(a + at), v128.load(b + at)))) >= length;
}

/** Appends a text in Parquet's plain encoding: its length in four bytes, then the text. */
export function appendText(to: Bytes, text: usize, length: usize): void {
  const at = to.extend(4 + length);
  store<u32>(at, length);
  copyRoughly(at + 4, text, length);
}

/** Numbers distinct texts from 0. */
export class Dictionary {
  size: i32 = 0;
  /** The texts, as `appendText` writes them. */
  readonly entries: Bytes = new Bytes();
  private readonly starts: usize = heap.alloc(4 * MOST_ENTRIES);
  /** An entry's number plus one, or 0. */
  private readonly slots: usize = zeroed(2 * SLOTS);

  /** The address of an entry's length. */
  entry(index: i32): usize {
    return this.entries.start + load<u32>(this.starts + 4 * index);
  }

  /** The text's number, or else the complement of the slot where `add` is to put it. */
  find(text: usize, length: usize): i32 {
    let slot = hash(text, length);
    while (true) {
      const index = <i32>load<u16>(this.slots + 2 * slot) - 1;
      if (index < 0) return ~slot;
      const entry = this.entry(index);
      if (load<usize>(entry) === length && isSame(entry + 4, text, length)) return index;
      slot = (slot + 1) & (SLOTS - 1);
    }
  }

  /** `missing` is what `find` gave. There must be fewer than `MOST_ENTRIES`. */
  add(missing: i32, text: usize, length: usize): i32 {
    store<u32>(this.starts + 4 * this.size, this.entries.length);
    store<u16>(this.slots + 2 * ~missing, this.size + 1);
    appendText(this.entries, text, length);
    return this.size++;
  }
}
