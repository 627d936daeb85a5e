import { randomUUID } from "node:crypto";
import { SparkError } from "../../../plan/errors.js";
import type { QuerySpec } from "../../../plan/streaming.js";
import type { Workspace } from "../../engine/workspace.js";
import type { Settings } from "../../settings.js";
import type { Dataflow } from "../dataflow.js";
import { flagSetting, invalidSetting } from "../settings.js";
import type { Checkpoint, WatermarkPolicy } from "./checkpoint.js";
import { DurableCheckpoint } from "./durable.js";

const POLICY = "spark.sql.streaming.multipleWatermarkPolicy";

function policyOf(settings: Settings): WatermarkPolicy {
  const policy = settings.get(POLICY)?.toLowerCase() ?? "min";
  if (policy === "min" || policy === "max") return policy;
  throw invalidSetting(POLICY, policy, "min or max");
}

function locationOf({ options, name }: QuerySpec, settings: Settings): string | undefined {
  if (options.checkpointlocation?.trim() === "") throw invalidSetting("checkpointLocation", "", "a folder");
  const root = settings.get("spark.sql.streaming.checkpointLocation");
  return options.checkpointlocation ?? (root ? `${root}/${name ?? randomUUID()}` : undefined);
}

/** No run can follow the one that has it, so it saves nothing. */
async function temporaryCheckpoint(watermarkPolicy: WatermarkPolicy, owner: Workspace): Promise<Checkpoint> {
  const nothing = async (): Promise<void> => {};
  return {
    queryId: randomUUID(),
    folder: await owner.scratchFolder(),
    isTemporary: true,
    watermarkPolicy,
    resumption: { nextWatermarkMs: 0 },
    begin: nothing,
    confirmLock: nothing,
    logPlan: nothing,
    prepareCommit: async () => nothing,
  };
}

/** Opens a query's checkpoint for as long as `owner` lasts, and brings the dataflow's state to where it was left. */
export async function openCheckpoint(
  spec: QuerySpec,
  mayBeTemporary: boolean,
  dataflow: Dataflow,
  owner: Workspace,
): Promise<Checkpoint> {
  const { settings } = owner;
  const location = locationOf(spec, settings);
  if (!location && !mayBeTemporary && !flagSetting(settings, "spark.sql.streaming.forceDeleteTempCheckpointLocation", false)) {
    throw new SparkError(
      "_LEGACY_ERROR_TEMP_1298",
      'checkpointLocation must be specified for this sink, through option("checkpointLocation", folder) or the setting "spark.sql.streaming.checkpointLocation".',
    );
  }
  for (const table of dataflow.tables) await table.create(owner);
  if (!location) return temporaryCheckpoint(policyOf(settings), owner);
  const checkpoint = await DurableCheckpoint.open(location, dataflow, policyOf(settings), owner);
  for (const operator of dataflow.operators.values()) await operator.restored?.(owner);
  return checkpoint;
}
