import type { Plan } from "../../plan/plan.js";
import { flag, keyword } from "../arguments.js";
import type { SessionCore } from "../session/core.js";
import { awaitCommand, claimFailures } from "../session/engine.js";
import { currentCaller, ignore } from "../session/lanes.js";

export type Eager = boolean | { readonly eager?: boolean };

/** The plan of `input`'s fixed rows. Like a SQL command, fixing them takes its turn now, and actions on the plan wait for it. */
export function checkpointPlan(core: SessionCore, input: Plan, eager: Eager | undefined, isLocal: boolean): Plan {
  const isEager = flag(keyword("checkpoint", "eager", eager) ?? true, "eager");
  const plan = { kind: "backendRelation" as const, handle: undefined as unknown };
  claimFailures(input);
  const outcome = core.enqueue(async (engine) => {
    plan.handle = await engine.backend.checkpoint(await engine.prepare(input), { isEager, isLocal }, engine.options);
  });
  awaitCommand(plan, outcome, currentCaller().track(outcome.then(ignore)));
  return plan;
}
