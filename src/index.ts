/** Millrace's public API. */
import { useBackends } from "./api/session/core.js";
import { openBackend, openStorage } from "./backends.js";
import { useStorage } from "./dstream/storage.js";

export { Column } from "./api/column.js";
export type { Row } from "./api/dataframe/actions.js";
export { DataFrame } from "./api/dataframe/dataframe.js";
export type { RelationalGroupedDataset } from "./api/dataframe/grouped.js";
export { GroupStateTimeout, type KeyValueGroupedDataset } from "./api/dataframe/keyed.js";
export type { ColumnOrLiteral, ColumnOrName } from "./api/expressions.js";
export * as functions from "./api/functions/index.js";
export type { DataFrameReader, DataStreamReader } from "./api/io/reader.js";
export type { DataFrameWriter } from "./api/io/writer.js";
export { SparkSession } from "./api/session/session.js";
export * from "./api/streaming/listener.js";
export type { StreamingQueryManager } from "./api/streaming/manager.js";
export { StreamingQuery } from "./api/streaming/query.js";
export { Trigger } from "./api/streaming/trigger.js";
export type { DataStreamWriter } from "./api/streaming/writer.js";
export { ArrayType, DataType, DecimalType, MapType, StructField, StructType } from "./api/types/data-types.js";
export * from "./api/types/simple-types.js";
export type { UserDefinedFunction } from "./api/udf.js";
export { Window, type WindowSpec } from "./api/window.js";
export { StreamingContext } from "./dstream/context.js";
export type { DStream } from "./dstream/dstream.js";
export type { KafkaMessage } from "./dstream/inputs/definitions.js";
export type { RDD } from "./dstream/rdd.js";
export { Receiver } from "./dstream/receiver.js";
export type { BatchInfo } from "./dstream/status.js";
export { Duration, Milliseconds, Minutes, Seconds, type Time } from "./dstream/time.js";
export { SparkError } from "./plan/errors.js";
export type { GroupState } from "./plan/group-state.js";
export type { ForeachWriter, Notice, StreamingQueryProgress, StreamingQueryStatus } from "./plan/streaming.js";

useBackends(openBackend);
useStorage(openStorage);
