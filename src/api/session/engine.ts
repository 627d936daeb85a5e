import type { Backend, CallOptions, Command, Result } from "../../plan/backend.js";
import type { DatumRow } from "../../plan/datum.js";
import type { Plan } from "../../plan/plan.js";
import type { StructField } from "../../plan/types.js";
import type { Caller } from "./caller.js";
import { abortable } from "./lanes.js";

/** What must happen before a back end may see a plan node. */
interface Preparation {
  /** Told at once when an action will report this node's failure. */
  claim?(): void;
  run(engine: Engine): Promise<void>;
}

const preparations = new WeakMap<object, Preparation>();

/** The preparations that the nodes under `root` still need. */
function preparationsOf(root: object): Preparation[] {
  const found: Preparation[] = [];
  const nodes = new Set<object>([root]);
  for (const node of nodes) {
    const preparation = preparations.get(node);
    if (preparation) found.push(preparation);
    const { kind } = node as { kind?: string };
    if (kind === "local" || kind === "literal" || kind === "backendRelation") continue;
    for (const child of Object.values(node)) if (typeof child === "object" && child !== null) nodes.add(child);
  }
  // Inputs first, so that a long chain is not prepared by deep recursion.
  return found.reverse();
}

/** Says that an action on `plan` will report the failure of any SQL command in it. */
export function claimFailures(plan: Plan): void {
  for (const preparation of preparationsOf(plan)) preparation.claim?.();
}

/** Makes actions on the plan of a SQL command or a checkpoint wait for its `outcome`. `reported` is the rejection that nobody has handled yet. */
export function awaitCommand(plan: Plan, outcome: Promise<void>, reported: Promise<void>): void {
  preparations.set(plan, { claim: () => void reported.catch(() => {}), run: () => outcome });
}

/**
 * A plan that can be built only with the engine's help, as from its input's schema. The first action fills the node in, in
 * place, because a node's identity is its id. `build` must return a new node.
 */
export function deferredPlan(input: Plan | undefined, build: (engine: Engine) => Promise<Plan>): Plan {
  const node: { input?: Plan } = { input };
  preparations.set(node, {
    async run(engine) {
      if (!preparations.has(node)) return;
      const built = await build(engine);
      await engine.prepare(built);
      if (!preparations.delete(node)) return;
      delete node.input;
      Object.assign(node, built);
    },
  });
  return node as Plan;
}

/** The back end as one call sees it: with the caller's signal and warnings attached, and deferred plans built. */
export class Engine {
  readonly options: CallOptions;

  constructor(
    readonly backend: Backend,
    readonly caller: Caller,
  ) {
    this.options = {
      signal: caller.signal,
      onNotice: (notice) => caller.notify(notice),
      onProgress: caller.progress?.bind(caller),
    };
  }

  async prepare(plan: Plan): Promise<Plan> {
    for (const preparation of preparationsOf(plan)) await abortable(preparation.run(this), this.caller.signal);
    return plan;
  }

  async fields(plan: Plan): Promise<readonly StructField[]> {
    return (await this.backend.describe(await this.prepare(plan), this.options)).schema.fields;
  }

  async isStreaming(plan: Plan): Promise<boolean> {
    return (await this.backend.describe(await this.prepare(plan), this.options)).isStreaming;
  }

  async run(plan: Plan): Promise<Result> {
    return this.backend.run(await this.prepare(plan), this.options);
  }

  async rows(plan: Plan): Promise<readonly DatumRow[]> {
    return (await this.run(plan)).rows();
  }

  async execute(command: Command): Promise<void> {
    if ("plan" in command) await this.prepare(command.plan);
    await this.backend.execute(command, this.options);
  }

  /** Runs a SQL command, and gives the plan of its result. */
  async command(text: string): Promise<Plan> {
    const plan = { kind: "sql", text } as const;
    await this.execute({ kind: "sql", plan });
    return plan;
  }

  async timeZone(): Promise<string> {
    return (await this.backend.getConf("spark.sql.session.timeZone")) ?? "UTC";
  }

  /** Compares column names as the session does. */
  async nameMatcher(): Promise<(a: string, b: string) => boolean> {
    const isExact = (await this.backend.getConf("spark.sql.caseSensitive"))?.toLowerCase() === "true";
    return (a, b) => (isExact ? a === b : a.toLowerCase() === b.toLowerCase());
  }
}
