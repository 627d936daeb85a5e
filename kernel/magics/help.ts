import { renderTable } from "../display/table.js";
import { type Magic, shownAs } from "./magic.js";

export function helpFor(magics: () => readonly Magic[]): Magic {
  return {
    name: "help",
    summary: "Shows this table.",
    example: "%%help",
    run() {
      const columns = [{ name: "Magic" }, { name: "Example" }, { name: "Explanation" }];
      const rows = magics().map((magic) => [magic.name, magic.example, explain(magic)]);
      const text = magics().map((magic) => `${magic.example}\n${explain(magic).replace(/^/gm, "    ")}`);
      return shownAs({ ...renderTable({ columns, rows }), "text/plain": text.join("\n\n") });
    },
  };
}

export function explain({ summary, flags = {} }: Magic): string {
  const lines = Object.entries(flags).map(
    ([long, { short, value, help }]) => `${short ? `-${short}, ` : ""}--${long}${value ? ` ${value}` : ""}: ${help}`,
  );
  return [summary, ...lines].join("\n");
}
