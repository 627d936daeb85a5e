import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { FrameBudget } from "../../dist/kernel/display/card/frame-budget.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Ten cards that always have something new. The function says how often each is drawn in the next so many seconds. */
function restlessCards(budget: FrameBudget) {
  const cards = Array.from({ length: 10 }, () => {
    const card = { readyAt: 0, draw: vi.fn(() => budget.request(card)) };
    budget.request(card);
    return card;
  });
  return (seconds: number) => {
    for (const card of cards) card.draw.mockClear();
    vi.advanceTimersByTime(seconds * 1000 - 1);
    return cards.map((card) => card.draw.mock.calls.length);
  };
}

const total = (counts: number[]) => counts.reduce((sum, count) => sum + count);

test("cards share ten frames in three seconds evenly", () => {
  expect(restlessCards(new FrameBudget())(30)).toEqual(Array(10).fill(10));
});

test("frames slow down while the user is away, and speed up when they are back", () => {
  const budget = new FrameBudget();
  const drawnIn = restlessCards(budget);
  drawnIn(31 * 60);
  expect(total(drawnIn(60))).toBe(12);
  drawnIn(3 * 3600);
  expect(total(drawnIn(600))).toBe(10);
  budget.userSeen();
  expect(total(drawnIn(3))).toBe(10);
});

test("a card that is resting does not hold up the others", () => {
  const budget = new FrameBudget();
  const [resting, ready] = [5000, 0].map((ms) => ({ readyAt: performance.now() + ms, draw: vi.fn() }));
  for (const card of [resting, ready]) budget.request(card);
  vi.advanceTimersByTime(4999);
  expect([resting.draw.mock.calls.length, ready.draw.mock.calls.length]).toEqual([0, 1]);
  vi.advanceTimersByTime(1);
  expect(resting.draw).toHaveBeenCalledOnce();
});
