import type { Plan } from "../../plan/plan.js";

const MAX_STEPS = 8;
const MAX_SQL = 60;

function stepName(plan: Plan): string {
  switch (plan.kind) {
    case "sql": {
      // Only a query's text is shown: a command such as SET may hold a secret.
      const text = /^\s*(select|with|from)\b/i.test(plan.text) ? plan.text.trim().replace(/\s+/g, " ") : "sql";
      return text.length > MAX_SQL ? `${text.slice(0, MAX_SQL)}…` : text;
    }
    case "table":
      return plan.name.join(".");
    case "read":
      return `${plan.format}${plan.streaming ? " stream" : ""}`;
    case "local":
      return `${plan.rows.length} local ${plan.rows.length === 1 ? "row" : "rows"}`;
    case "project":
      return "select";
    case "setOperation":
      return plan.operator;
    case "backendRelation":
      return "stored rows";
    default:
      // A deferred plan has no kind yet.
      return plan.kind ?? "…";
  }
}

/** The last steps that led to a plan, such as `json stream → filter → aggregate`. */
export function planOutline(plan: Plan): string {
  const steps: string[] = [];
  let node: Plan | undefined = plan;
  while (node && steps.length < MAX_STEPS) {
    steps.unshift(stepName(node));
    const { input, left } = node as { input?: Plan; left?: Plan };
    node = input ?? left;
  }
  return [...(node ? ["…"] : []), ...steps].join(" → ");
}
