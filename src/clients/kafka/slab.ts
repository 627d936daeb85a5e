/** Memory that is used again and again. A fresh buffer for each fetch would cost a full garbage collection every few fetches. */
export class Slab {
  #bytes = Buffer.alloc(0);
  #used = 0;

  /** The copy holds until `reset`. */
  copy(bytes: Buffer): Buffer {
    const start = this.#used;
    this.#used += bytes.length;
    if (this.#used > this.#bytes.length) return Buffer.from(bytes);
    bytes.copy(this.#bytes, start);
    return this.#bytes.subarray(start, this.#used);
  }

  /** It grows to what was needed last time. */
  reset(): this {
    if (this.#used > this.#bytes.length) this.#bytes = Buffer.allocUnsafe(this.#used + (this.#used >> 3));
    this.#used = 0;
    return this;
  }
}
