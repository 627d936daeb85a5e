import type { SaveMode, WriteCommand } from "../../plan/backend.js";
import type { QuerySpec, SinkSpec, Trigger } from "../../plan/streaming.js";
import type { Message } from "../transport/messages.js";
import { encodeOptions, type PlanSession } from "./plans.js";
import { quoteParts } from "./types.js";

const SAVE_MODES: Record<SaveMode, string> = {
  append: "APPEND",
  overwrite: "OVERWRITE",
  errorifexists: "ERROR_IF_EXISTS",
  ignore: "IGNORE",
};

export function encodeWrite(
  { format, mode, partitionBy, options, target }: WriteCommand,
  input: Message,
  session: PlanSession,
): Message {
  const destination =
    target.kind === "path"
      ? { path: target.path && session.path(target.path) }
      : {
          table: {
            table_name: quoteParts(target.name),
            save_method: `TABLE_SAVE_METHOD_${target.kind === "insertInto" ? "INSERT_INTO" : "SAVE_AS_TABLE"}`,
          },
        };
  const rest = {
    source: format,
    mode: `SAVE_MODE_${SAVE_MODES[mode]}`,
    partitioning_columns: partitionBy,
    options: encodeOptions(options, session),
  };
  return { write_operation: { input, ...destination, ...rest } };
}

function encodeTrigger(trigger: Trigger): Message {
  if (trigger.kind === "processingTime") return { processing_time_interval: `${trigger.intervalMs} milliseconds` };
  return trigger.kind === "once" ? { once: true } : { available_now: true };
}

function encodeSink(sink: SinkSpec, relay: Message | undefined, session: PlanSession): Message {
  if (sink.kind === "format") return { format: sink.format, path: sink.path && session.path(sink.path) };
  return sink.kind === "table"
    ? { format: sink.format, table_name: quoteParts(sink.name) }
    : { foreach_batch: { python_function: relay } };
}

/** `relay` is the Python function that stands in for a sink written in TypeScript. */
export function encodeStart(spec: QuerySpec, input: Message, relay: Message | undefined, session: PlanSession): Message {
  return {
    write_stream_operation_start: {
      input,
      output_mode: spec.outputMode,
      query_name: spec.name,
      options: encodeOptions(spec.options, session),
      partitioning_column_names: spec.partitionBy,
      ...encodeTrigger(spec.trigger),
      ...encodeSink(spec.sink, relay, session),
    },
  };
}
