import { inject } from "vitest";

/** The Spark Connect server of this test run, which starts when a test first asks for it. */
export async function sharedSpark() {
  const response = await fetch(`${inject("servicesUrl")}/spark`);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}
