/** Spark sorts this many values before it first summarises them, so up to here their order does not matter. */
export const SUMMARY_CAPACITY = 50_000;

/**
 * The rank, from 1, of the value that a Greenwald-Khanna summary of `count` values returns for a quantile. Built in one go
 * from sorted values, the summary depends only on how many there are.
 */
export function summaryQuantile(count: number, fraction: number, error: number): number {
  if (fraction <= error) return 1;
  if (fraction >= 1 - error) return count;
  // From the top down, each kept sample absorbs those below it while its uncertainty stays within the budget.
  const samples = [{ rank: count, span: 1, slack: 0 }];
  for (let rank = count - 1; rank >= 1; rank--) {
    const lowest = samples[samples.length - 1];
    if (rank > 1 && 1 + lowest.span + lowest.slack < 2 * error * count) lowest.span++;
    else samples.push({ rank, span: 1, slack: rank === 1 ? 0 : Math.floor(2 * error * rank) });
  }
  const tolerance = Math.floor(samples.reduce((most, { span, slack }) => Math.max(most, span + slack), 0) / 2);
  const target = Math.ceil(fraction * count);
  return samples.findLast(({ rank, slack }) => rank + slack - tolerance <= target && target <= rank + tolerance)?.rank ?? count;
}
