const MINUTE = 60_000;
/** The time between frames, over all cards, by how long the user has been silent. A server keeps all that a closed page misses. */
const GAPS = [
  { silentMs: 180 * MINUTE, gapMs: 60_000 },
  { silentMs: 30 * MINUTE, gapMs: 5000 },
  { silentMs: 0, gapMs: 300 },
];

export interface Drawable {
  /** It is not drawn before this time of `performance.now()`. */
  readonly readyAt: number;
  draw(): unknown;
}

/** Gives the cards their turns to draw, in the order in which they asked. */
export class FrameBudget {
  readonly #waiting = new Set<Drawable>();
  #drawnAt = Number.NEGATIVE_INFINITY;
  #userSeenAt = performance.now();
  #timer: NodeJS.Timeout | undefined;

  request(card: Drawable): void {
    if (this.#waiting.has(card)) return;
    this.#waiting.add(card);
    this.#schedule();
  }

  withdraw(card: Drawable): void {
    if (this.#waiting.delete(card)) this.#schedule();
  }

  userSeen(): void {
    this.#userSeenAt = performance.now();
    this.#schedule();
  }

  #schedule(): void {
    clearTimeout(this.#timer);
    if (this.#waiting.size === 0) return;
    const now = performance.now();
    const gapMs = GAPS.find(({ silentMs }) => now - this.#userSeenAt >= silentMs)?.gapMs ?? 0;
    const readyAt = Math.min(...[...this.#waiting].map((card) => card.readyAt));
    this.#timer = setTimeout(() => this.#drawNext(), Math.max(0, Math.max(readyAt, this.#drawnAt + gapMs) - now));
  }

  #drawNext(): void {
    const card = [...this.#waiting].find(({ readyAt }) => readyAt <= performance.now());
    if (card) {
      this.#waiting.delete(card);
      this.#drawnAt = performance.now();
      card.draw();
    }
    this.#schedule();
  }
}

export const frameBudget: FrameBudget = new FrameBudget();
