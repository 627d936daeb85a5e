/** Room after the end of any data, since it is read and written 16 bytes at a time. */
export const SLACK: usize = 32;

/** A buffer that grows. */
export class Bytes {
  start: usize = heap.alloc(SLACK);
  length: usize = 0;
  private capacity: usize = 0;

  /** Makes it longer, and returns the address of the new part. */
  extend(count: usize): usize {
    const length = this.length;
    if (length + count > this.capacity) this.grow(length + count);
    this.length = length + count;
    return this.start + length;
  }

  private grow(needed: usize): void {
    this.capacity = max<usize>(2 * needed, 1024);
    this.start = heap.realloc(this.start, this.capacity + SLACK);
  }
}

export function zeroed(length: usize): usize {
  const start = heap.alloc(length);
  memory.fill(start, 0, length);
  return start;
}

/** May overwrite up to 15 bytes more. For short text it is far quicker than `memory.copy`. */
export function copyRoughly(to: usize, from: usize, length: usize): void {
  for (let i: usize = 0; i < length; i += 16) v128.store(to + i, v128.load(from + i));
}
