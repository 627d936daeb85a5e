import { SparkSession } from "millrace";
import { afterAll, beforeEach } from "vitest";
import { type Caller, setHost } from "../../dist/src/hosting.js";

/** A session in UTC, and what its calls have printed and warned of in the current test. */
export async function openSession(): Promise<{ spark: SparkSession; printed: string[]; warnings: string[]; caller: Caller }> {
  const [printed, warnings]: string[][] = [[], []];
  const caller: Caller = {
    print: (text) => void printed.push(text),
    notify: (notice) => void warnings.push(notice.message),
    track: (action) => action,
  };
  beforeEach(() => {
    setHost({ currentCaller: () => caller });
    printed.length = warnings.length = 0;
  });
  const spark = await SparkSession.builder().config("spark.sql.session.timeZone", "UTC").create();
  afterAll(() => spark.stop());
  return { spark, printed, warnings, caller };
}

export function gate(): { opened: Promise<void>; open: () => void } {
  let open = (): void => {};
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { opened, open };
}
