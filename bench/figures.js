export function quantile(values, share) {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (sorted.length - 1) * share;
  return sorted[Math.floor(at)] + (sorted[Math.ceil(at)] - sorted[Math.floor(at)]) * (at % 1);
}

export const median = (values) => quantile(values, 0.5);
export const geometricMean = (values) => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

export const duration = (seconds) =>
  seconds < 0.5 ? `${Number((seconds * 1000).toPrecision(3))} ms` : `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
export const megabytes = (bytes) => `${Math.round(bytes / 2 ** 20)} MB`;
export const times = (ratio) => `${ratio.toFixed(1)}×`;
export const verdict = (isMet, target) => `${target}: ${isMet ? "met" : "missed"}`;

/** Prints a row of a Markdown table. */
export function row(...cells) {
  console.log(`| ${cells.join(" | ")} |`);
}

export function table(...titles) {
  console.log();
  row(...titles);
  row(...titles.map(() => "---"));
}

/** Runs `measure` several times, one after the other. */
export async function repeat(count, measure) {
  const results = [];
  while (results.length < count) results.push(await measure());
  return results;
}

/** No time is reported for a wrong or an empty answer. */
export function checkEqual(title, runsByEngine) {
  const answers = Object.entries(runsByEngine).flatMap(([engine, runs]) => runs.map(({ answer }) => ({ engine, ...answer })));
  if (answers[0].rows > 0 && answers.every(({ text }) => text === answers[0].text)) return;
  throw new Error(
    `${title}: the answers differ or are empty.\n${answers.map(({ engine, text }) => `  ${engine}: ${text}`).join("\n")}`,
  );
}
