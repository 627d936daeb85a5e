/** Streaming queries on the embedded engine. `docs/streaming.md` has the rules that they follow. */

import { clockNamed, MANUAL_CLOCK } from "../../plan/clock.js";
import type { QuerySpec } from "../../plan/streaming.js";
import type { Catalog } from "../catalog/catalog.js";
import type { StreamContext, StreamSource } from "../connectors/connector.js";
import type { Engine } from "../engine/engine.js";
import { Workspace } from "../engine/workspace.js";
import type { Relation } from "../ir/relation.js";
import { schemaOf } from "../ir/walk.js";
import type { Settings } from "../settings.js";
import { Advisor } from "./advisor.js";
import { openCheckpoint } from "./checkpoint/open.js";
import { Dataflow } from "./dataflow.js";
import { NoticeBoard } from "./notices.js";
import { StreamingQuery } from "./query.js";
import { sinkOpener } from "./sinks/open.js";

export { runStatefulMapOnce } from "./operators/group-state.js";

export interface QueryRequest {
  readonly spec: QuerySpec;
  /** Analyzed, with the user's column names. */
  readonly relation: Relation;
  readonly engine: Engine;
  readonly settings: Settings;
  readonly catalog: Catalog;
}

/** All that is opened here is closed with `owner`. What is most likely to refuse comes before what changes anything. */
async function assemble({ spec, relation, engine, settings, catalog }: QueryRequest, owner: Workspace): Promise<StreamingQuery> {
  const dataflow = new Dataflow(relation, spec.outputMode, owner);
  const opener = await sinkOpener(spec);
  const checkpoint = await openCheckpoint(spec, opener.allowsTemporaryCheckpoint, dataflow, owner);
  const clock = clockNamed(settings.get(MANUAL_CLOCK));
  const board = new NoticeBoard();
  const stopping = new AbortController();
  const context: StreamContext = {
    settings,
    stopping: stopping.signal,
    now: () => clock.now(),
    notify: (notice) => board.post(notice),
    withdraw: (code) => board.withdraw(code),
  };

  let query: StreamingQuery | undefined;
  const sources: StreamSource[] = [];
  for (const [i, definition] of dataflow.sources.entries()) {
    const folder = `${checkpoint.folder}/sources/${i}`;
    const source = await definition.open({ ...context, folder, isTemporary: checkpoint.isTemporary, wake: () => query?.wake() });
    owner.onClose(() => source.close());
    sources.push(source);
  }

  const workspace = await Workspace.open(engine, settings, { onNotice: context.notify });
  owner.onClose(() => workspace.close());
  const { committed, pending } = checkpoint.resumption;
  const sink = await opener.open({
    ...context,
    schema: schemaOf(relation.output),
    outputMode: spec.outputMode,
    partitionBy: spec.partitionBy,
    options: spec.options,
    queryId: checkpoint.queryId,
    queryName: spec.name,
    checkpoint: checkpoint.folder,
    confirmLock: () => checkpoint.confirmLock(),
    lastPlannedBatch: (pending ?? committed)?.id,
    catalog,
    workspace,
  });
  owner.onClose(() => sink.close());
  query = new StreamingQuery(
    spec,
    { dataflow, checkpoint, sources, sink, board, advisor: new Advisor(board), owner },
    clock,
    stopping,
  );
  await checkpoint.begin();
  return query;
}

export async function startQuery(request: QueryRequest): Promise<StreamingQuery> {
  const owner = await Workspace.open(request.engine, request.settings);
  try {
    const query = await assemble(request, owner);
    query.start();
    return query;
  } catch (error) {
    await owner.close();
    throw error;
  }
}
