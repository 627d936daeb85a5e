import { expect, test } from "vitest";
import { ProgressAdvisor } from "../../dist/src/connect/streaming/advisor.js";

/** An advisor, and a way to give it batches that follow each other without a pause unless one is asked for. */
function advised(outputMode: string, intervalMs = 0) {
  const notices = new Map();
  const advisor = new ProgressAdvisor({ outputMode, trigger: { kind: "processingTime", intervalMs } }, (code, notice) =>
    notice ? notices.set(code, notice.message) : notices.delete(code),
  );
  const recent = [];
  let now = 0;
  const batch = ({ state = undefined, pause = 0, ...figures } = {}) => {
    const progress = {
      timestamp: new Date(now + pause).toISOString(),
      batchDuration: 100,
      numInputRows: 1,
      durationMs: { addBatch: 1 },
      stateOperators: state ? [{ numRowsTotal: 0, numRowsRemoved: 0, numRowsDroppedByWatermark: 0, ...state }] : [],
      sink: { description: "FileSink", numOutputRows: -1 },
      ...figures,
    };
    now += pause + progress.batchDuration;
    recent.push(progress);
    advisor.reviewProgress(progress, recent);
    return Object.fromEntries(notices);
  };
  return { advisor, notices, batch };
}

test("a query that waits and has read nothing says so, until it has", () => {
  const { advisor, notices, batch } = advised("append");
  advisor.reviewStatus({ message: "Initializing sources", isDataAvailable: false });
  expect(notices.size).toBe(0);
  advisor.reviewStatus({ message: "Waiting for data to arrive", isDataAvailable: false });
  expect([...notices.keys()]).toEqual(["NO_DATA"]);
  expect(batch()).toEqual({});
});

test("late rows add up, and held windows are told only in append mode", () => {
  const state = { operatorName: "stateStoreSave", numRowsTotal: 2, numRowsDroppedByWatermark: 2 };
  const figures = { state, eventTime: { watermark: "2025-03-01T12:11:00.000Z" } };
  const { batch } = advised("append");
  batch(figures);
  expect(batch(figures)).toEqual({
    LATE_ROWS: expect.stringMatching(/^4 rows came too late.*12:11/),
    WINDOWS_HELD: expect.stringMatching(/holds 2 windows.*12:11/),
  });
  expect(Object.keys(advised("update").batch(figures))).toEqual(["LATE_ROWS"]);
});

test("slow batches are a warning only when they leave no pause", () => {
  const slow = { batchDuration: 900, inputRowsPerSecond: 50, processedRowsPerSecond: 20 };
  const { batch } = advised("append");
  expect([1, 2, 3].map(() => batch({ ...slow, pause: 5000 }))).toEqual([{}, {}, {}]);
  batch(slow);
  expect(batch(slow).FALLING_BEHIND).toContain("50 rows a second arrive and 20 are processed");
  expect(batch()).toEqual({});
});

test.each([
  ["dedupe", undefined, ["UNBOUNDED_STATE"]],
  ["dedupe", { watermark: "2025-03-01T12:11:00.000Z" }, []],
  ["stateStoreSave", undefined, []],
])("a small, growing state of %s with the event time %j gives %j", (operatorName, eventTime, codes) => {
  const { batch } = advised("update");
  const notices = [1, 2, 3].map((numRowsTotal) => batch({ state: { operatorName, numRowsTotal }, eventTime }));
  expect(notices.map(Object.keys)).toEqual([[], [], codes]);
});

test("a memory table that grows large is a warning", () => {
  const { batch } = advised("append");
  const sink = { description: "MemorySink", numOutputRows: 60_000 };
  expect([batch({ sink }), batch({ sink })]).toEqual([{}, { LARGE_MEMORY_TABLE: expect.stringContaining("120,000 rows") }]);
});
