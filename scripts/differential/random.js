import { createHash } from "node:crypto";

/** Choices that depend only on the seed. */
export class Random {
  #seed;
  #draws = 0;

  constructor(seed) {
    this.#seed = seed;
  }

  /** A whole number from 0 to `limit - 1`. */
  below(limit) {
    return (
      createHash("md5")
        .update(`${this.#seed}/${this.#draws++}`)
        .digest()
        .readUInt32BE() % limit
    );
  }

  chance(percent) {
    return this.below(100) < percent;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  /** From `least` to `most` results of `make`. */
  several(least, most, make) {
    return Array.from({ length: least + this.below(most - least + 1) }, (_, i) => make(i));
  }
}
