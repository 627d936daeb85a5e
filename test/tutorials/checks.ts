// What the tutorials say that a reader will see. It holds on both back ends.
import { expect } from "vitest";
import type { RanNotebook } from "../support/notebooks.js";

export const TUTORIAL_CHECKS: Record<string, (notebook: RanNotebook) => void> = {
  "01-thermostat"({ cell }) {
    const firstHour = ["{2016-07-26 02:00:00, 2016-07-26 03:00:00}", "92", "95.0", "98"];
    expect(cell("select * from temps").rows[2]).toEqual(firstHour);
    expect(cell('queryName("temps")').text).toMatch(/temps: running.*2016-07-2\d/s);
    expect(cell("const steps").rows.slice(2)).toEqual([
      ["95 at second 1", "95", "95"],
      ["98 at second 3", "95, 98", "96.5"],
      ["98 at second 6", "95, 98, 98", "96.5, 98"],
    ]);
    expect(cell("%streams").text).toMatch(/temps.*running.*each_reading.*stopped.*averages.*stopped/s);
  },

  "02-socket-words"({ cell }) {
    expect(cell("withLength").rows.slice(-2)).toEqual([["Hello world"], ["Hello world 11"]]);
    expect(cell("from word_counts").rows.slice(2).map(String)).toEqual(["Hello,3", "stream,2", "world,2", "again,1"]);
    const windows = cell("from recent_words").rows.slice(2);
    expect(windows.map((row) => row.slice(2).join())).toEqual(["Goodbye,1", "Goodbye,1"]);
    expect(Date.parse(windows[1][0]) - Date.parse(windows[0][0])).toBe(5000);
  },

  "03-event-time"({ cell }) {
    const [first, second] = [
      ["2025-03-01 12:00:00", "3", "60"],
      ["2025-03-01 12:10:00", "3", "20"],
    ];
    expect(cell('"12:01"').text).toContain("No rows.");
    expect(cell("first.notices").text).toMatch(/Append mode holds 1 window.*12:03/);
    expect(cell('"12:16"').rows.slice(2)).toEqual([first]);
    expect(cell('"12:12"').text).toContain("Dropped as late: 1");
    expect(cell("const first").text).toMatch(/1 row came too late/);
    expect(cell("const second").text).toContain("The same query: true. The same run: false.");
    expect(cell("const second").rows.slice(2)).toEqual([first, second]);
  },

  "07-dashboard"({ cell }) {
    expect(cell("amount >= 45").text).toMatch(/append mode.*(grinder|kettle)/s);
    expect(cell("--name by_city").text).toMatch(/complete mode.*line chart of orders by window and city/s);
    expect(cell("const byProduct").text).toContain("bar chart of takings by product");
    expect(Number(/takings so far: ([\d,]+)/.exec(cell("--chart number").text)?.[1].replaceAll(",", ""))).toBeGreaterThanOrEqual(
      100,
    );
    expect(cell("--chart pie").text).toMatch(/pie chart.*Lisbon.*Nairobi.*Osaka/s);
    expect(cell("select rank()").rows[2][0]).toBe("1");
    expect(cell("--chart area").html).toContain('alt="area chart of orders by window"');
    expect(cell("const hourly").text).toMatch(/No rows yet.*Append mode holds [12] window/s);
  },

  "08-deployment"({ cell }) {
    expect(cell("const submitted").text).toMatch(/Query paid finished batch 0.*Query paid stopped/s);
    expect(cell("SIGKILL").text).toMatch(/finished batch 1.*Restart 1.*finished batch 2/s);
    expect(cell("count(DISTINCT id)").rows.at(-1)).toEqual(["150", "150"]);
    expect(cell('"DELETE"').text).toContain("deleted");
  },
};
