/** Encodes and decodes the messages of `schema.ts`, and gives types to the responses. */
import protobuf from "protobufjs";
import { SCHEMA } from "./schema.js";

/** A message to send, with the field names of the schema. 64-bit integers and enums are strings. */
export type Message = { readonly [field: string]: unknown };

// Spark takes plans nested this deeply; the library's default would refuse a chain of fifty DataFrame calls.
const MOST_NESTING = 1024;
Object.assign(protobuf.util, { recursionLimit: MOST_NESTING });

export const ROOT: protobuf.Root = protobuf.parse(SCHEMA, { keepCase: true }).root;

export function encode(type: string, message: Message): Buffer {
  const codec = ROOT.lookupType(type);
  return codec.encode(codec.fromObject(message)).finish() as Buffer;
}

export function decode<T>(type: string, bytes: Uint8Array): T {
  const codec = ROOT.lookupType(type);
  return codec.toObject(codec.decode(bytes), { longs: String, enums: String, arrays: true, objects: true }) as T;
}

export interface TypeMessage {
  readonly [kind: string]: unknown;
  readonly decimal?: { readonly precision?: number; readonly scale?: number };
  readonly year_month_interval?: { readonly start_field?: number; readonly end_field?: number };
  readonly day_time_interval?: { readonly start_field?: number; readonly end_field?: number };
  readonly array?: { readonly element_type: TypeMessage; readonly contains_null?: boolean };
  readonly map?: { readonly key_type: TypeMessage; readonly value_type: TypeMessage; readonly value_contains_null?: boolean };
  readonly struct?: {
    readonly fields: readonly {
      readonly name?: string;
      readonly data_type: TypeMessage;
      readonly nullable?: boolean;
      readonly metadata?: string;
    }[];
  };
  readonly udt?: { readonly sql_type: TypeMessage };
  readonly time?: { readonly precision?: number };
}

export interface QueryId {
  readonly id: string;
  readonly run_id: string;
}

export interface QueryResult {
  readonly status?: {
    readonly status_message?: string;
    readonly is_data_available?: boolean;
    readonly is_trigger_active?: boolean;
    readonly is_active?: boolean;
  };
  readonly recent_progress?: { readonly recent_progress_json: readonly string[] };
  readonly explain?: { readonly result: string };
  readonly exception?: { readonly exception_message?: string; readonly error_class?: string; readonly stack_trace?: string };
}

export interface BusEvent {
  readonly event_json: string;
  readonly event_type: "QUERY_PROGRESS_EVENT" | "QUERY_TERMINATED_EVENT" | "QUERY_IDLE_EVENT";
}

export interface ExecuteResponse {
  readonly response_id: string;
  readonly server_side_session_id?: string;
  readonly result_complete?: object;
  readonly schema?: TypeMessage;
  readonly arrow_batch?: { readonly data: Uint8Array };
  readonly sql_command_result?: { readonly relation: Message };
  readonly checkpoint_command_result?: { readonly relation: { readonly relation_id: string } };
  readonly write_stream_operation_start_result?: { readonly query_id: QueryId; readonly name?: string };
  readonly streaming_query_command_result?: QueryResult;
  readonly streaming_query_manager_command_result?: {
    readonly active?: { readonly active_queries: readonly { readonly id: QueryId; readonly name?: string }[] };
  };
  readonly streaming_query_listener_events_result?: {
    readonly events: readonly BusEvent[];
    readonly listener_bus_listener_added?: boolean;
  };
  readonly execution_progress?: {
    readonly stages: readonly { readonly num_tasks?: string; readonly num_completed_tasks?: string }[];
  };
}

export interface AnalyzeResponse {
  readonly schema?: { readonly schema: TypeMessage };
  readonly explain?: { readonly explain_string: string };
  readonly is_streaming?: { readonly is_streaming?: boolean };
  readonly spark_version?: { readonly version: string };
}

export interface ConfigResponse {
  readonly pairs: readonly { readonly key: string; readonly value?: string }[];
}

export interface ErrorDetails {
  readonly root_error_idx?: number;
  readonly errors: readonly {
    readonly error_type_hierarchy: readonly string[];
    readonly message?: string;
    readonly cause_idx?: number;
    readonly spark_throwable?: { readonly error_class?: string };
    readonly stack_trace: readonly {
      readonly declaring_class: string;
      readonly method_name: string;
      readonly file_name?: string;
      readonly line_number?: number;
    }[];
  }[];
}
