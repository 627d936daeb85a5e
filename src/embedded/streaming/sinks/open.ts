import type { QuerySpec } from "../../../plan/streaming.js";
import type { SinkContext, StreamSink } from "../../connectors/connector.js";
import { connectorFor } from "../../connectors/registry.js";
import { foreachBatchSink, foreachSink } from "./functions.js";

/** A sink that is known to exist, and has not touched anything yet. */
export interface SinkOpener {
  readonly allowsTemporaryCheckpoint: boolean;
  open(context: Omit<SinkContext, "format" | "path">): Promise<StreamSink>;
}

export async function sinkOpener({ sink, options }: QuerySpec): Promise<SinkOpener> {
  switch (sink.kind) {
    case "foreach":
      return { allowsTemporaryCheckpoint: true, open: async () => foreachSink(sink.writer) };
    case "foreachBatch":
      return { allowsTemporaryCheckpoint: true, open: async () => foreachBatchSink(sink.label, sink.fn) };
    case "format": {
      const { format, path = options.path } = sink;
      const connector = await connectorFor(format, "writeStream");
      return {
        allowsTemporaryCheckpoint: connector.allowsTemporaryCheckpoint === true,
        open: (context) => connector.writeStream({ ...context, format, path }),
      };
    }
    case "table":
      return {
        allowsTemporaryCheckpoint: false,
        async open(context) {
          const table = await context.catalog.tableForStream(sink.name, context.schema, sink.format, context.partitionBy);
          const { format, location: path, partitionBy } = table;
          return (await connectorFor(format, "writeStream")).writeStream({
            ...context,
            format,
            path,
            partitionBy,
            options: { ...table.options, ...options },
          });
        },
      };
  }
}
