/**
 * The part of Spark Connect's protocol that we use. Only field names, numbers and types must match Spark's, and a test
 * holds them to the installed Spark. The 2023 edition sends every field that is set, even to its default.
 */
export const SCHEMA = `
edition = "2023";

message Empty {}

message DataType {
  Empty null = 1; Empty binary = 2; Empty boolean = 3; Empty byte = 4; Empty short = 5; Empty integer = 6; Empty long = 7;
  Empty float = 8; Empty double = 9; Decimal decimal = 10; Empty string = 11; Empty char = 12; Empty var_char = 13;
  Empty date = 14; Empty timestamp = 15; Empty timestamp_ntz = 16; Empty calendar_interval = 17;
  Interval year_month_interval = 18; Interval day_time_interval = 19; Array array = 20; Struct struct = 21; Map map = 22;
  Udt udt = 23; Empty variant = 25; Time time = 28;
  message Decimal { int32 scale = 1; int32 precision = 2; }
  message Interval { int32 start_field = 1; int32 end_field = 2; }
  message Array { DataType element_type = 1; bool contains_null = 2; }
  message Field { string name = 1; DataType data_type = 2; bool nullable = 3; string metadata = 4; }
  message Struct { repeated Field fields = 1; }
  message Map { DataType key_type = 1; DataType value_type = 2; bool value_contains_null = 3; }
  message Udt { DataType sql_type = 5; }
  message Time { int32 precision = 1; }
}

message Literal {
  DataType null = 1; bytes binary = 2; bool boolean = 3; int32 byte = 4; int32 short = 5; int32 integer = 6; int64 long = 7;
  float float = 10; double double = 11; Decimal decimal = 12; string string = 13; int32 date = 16; int64 timestamp = 17;
  int64 timestamp_ntz = 18; Calendar calendar_interval = 19; int32 year_month_interval = 20; int64 day_time_interval = 21;
  Array array = 22; Map map = 23; Struct struct = 24;
  message Decimal { string value = 1; int32 precision = 2; int32 scale = 3; }
  message Calendar { int32 months = 1; int32 days = 2; int64 microseconds = 3; }
  message Array { DataType element_type = 1; repeated Literal elements = 2; }
  message Map { DataType key_type = 1; DataType value_type = 2; repeated Literal keys = 3; repeated Literal values = 4; }
  message Struct { DataType struct_type = 1; repeated Literal elements = 2; }
}

message Expression {
  Literal literal = 1; Attribute unresolved_attribute = 2; Function unresolved_function = 3; Text expression_string = 4;
  Star unresolved_star = 5; Alias alias = 6; Cast cast = 7; Regex unresolved_regex = 8; SortOrder sort_order = 9;
  Lambda lambda_function = 10; Window window = 11; Extract unresolved_extract_value = 12; UpdateFields update_fields = 13;
  Variable unresolved_named_lambda_variable = 14; Udf common_inline_user_defined_function = 15;
  NamedArgument named_argument_expression = 17; Subquery subquery_expression = 21;
  message Attribute { string unparsed_identifier = 1; int64 plan_id = 2; }
  message Function { string function_name = 1; repeated Expression arguments = 2; bool is_distinct = 3; }
  message Text { string expression = 1; }
  message Star { string unparsed_target = 1; int64 plan_id = 2; }
  message Alias { Expression expr = 1; repeated string name = 2; string metadata = 3; }
  message Cast { Expression expr = 1; DataType type = 2; Mode eval_mode = 4; enum Mode { EVAL_MODE_UNSPECIFIED = 0; EVAL_MODE_TRY = 3; } }
  message Regex { string col_name = 1; }
  message SortOrder {
    Expression child = 1; Direction direction = 2; Nulls null_ordering = 3;
    enum Direction { SORT_DIRECTION_UNSPECIFIED = 0; SORT_DIRECTION_ASCENDING = 1; SORT_DIRECTION_DESCENDING = 2; }
    enum Nulls { SORT_NULLS_UNSPECIFIED = 0; SORT_NULLS_FIRST = 1; SORT_NULLS_LAST = 2; }
  }
  message Lambda { Expression function = 1; repeated Variable arguments = 2; }
  message Variable { repeated string name_parts = 1; }
  message Window { Expression window_function = 1; repeated Expression partition_spec = 2; repeated SortOrder order_spec = 3; Frame frame_spec = 4; }
  message Frame {
    Unit frame_type = 1; Bound lower = 2; Bound upper = 3;
    enum Unit { FRAME_TYPE_UNDEFINED = 0; FRAME_TYPE_ROW = 1; FRAME_TYPE_RANGE = 2; }
  }
  message Bound { bool current_row = 1; bool unbounded = 2; Expression value = 3; }
  message Extract { Expression child = 1; Expression extraction = 2; }
  message UpdateFields { Expression struct_expression = 1; string field_name = 2; Expression value_expression = 3; }
  message NamedArgument { string key = 1; Expression value = 2; }
  message Subquery {
    int64 plan_id = 1; Form subquery_type = 2; repeated Expression in_subquery_values = 4;
    enum Form { SUBQUERY_TYPE_UNKNOWN = 0; SUBQUERY_TYPE_SCALAR = 1; SUBQUERY_TYPE_EXISTS = 2; SUBQUERY_TYPE_IN = 4; }
  }
}

message Udf { string function_name = 1; bool deterministic = 2; repeated Expression arguments = 3; PythonFunction python_udf = 4; }
message PythonFunction { DataType output_type = 1; int32 eval_type = 2; bytes command = 3; string python_ver = 4; }

message Relation {
  Common common = 1; Read read = 2; Project project = 3; Filter filter = 4; Join join = 5; SetOperation set_op = 6; Sort sort = 7;
  Limit limit = 8; Aggregate aggregate = 9; Sql sql = 10; Local local_relation = 11; Sample sample = 12; Offset offset = 13;
  Deduplicate deduplicate = 14; Range range = 15; SubqueryAlias subquery_alias = 16; Repartition repartition = 17; ToDf to_df = 18;
  Renames with_columns_renamed = 19; Drop drop = 21; Limit tail = 22; WithColumns with_columns = 23; Hint hint = 24;
  Unpivot unpivot = 25; RepartitionBy repartition_by_expression = 27; Parse parse = 30; Watermark with_watermark = 33;
  Cached cached_remote_relation = 37; WithRelations with_relations = 41; TableFunction unresolved_table_valued_function = 43;
  LateralJoin lateral_join = 44; GroupsWithState apply_in_pandas_with_state = 34;
  message Common { int64 plan_id = 2; }
  message Read { NamedTable named_table = 1; DataSource data_source = 2; bool is_streaming = 3; }
  message NamedTable { string unparsed_identifier = 1; map<string, string> options = 2; }
  message DataSource { string format = 1; string schema = 2; map<string, string> options = 3; repeated string paths = 4; }
  message Project { Relation input = 1; repeated Expression expressions = 3; }
  message Filter { Relation input = 1; Expression condition = 2; }
  enum JoinType {
    JOIN_TYPE_UNSPECIFIED = 0; JOIN_TYPE_INNER = 1; JOIN_TYPE_FULL_OUTER = 2; JOIN_TYPE_LEFT_OUTER = 3; JOIN_TYPE_RIGHT_OUTER = 4;
    JOIN_TYPE_LEFT_ANTI = 5; JOIN_TYPE_LEFT_SEMI = 6; JOIN_TYPE_CROSS = 7;
  }
  message Join { Relation left = 1; Relation right = 2; Expression join_condition = 3; JoinType join_type = 4; repeated string using_columns = 5; }
  message LateralJoin { Relation left = 1; Relation right = 2; Expression join_condition = 3; JoinType join_type = 4; }
  message SetOperation {
    Relation left_input = 1; Relation right_input = 2; Operator set_op_type = 3; bool is_all = 4; bool by_name = 5; bool allow_missing_columns = 6;
    enum Operator { SET_OP_TYPE_UNSPECIFIED = 0; SET_OP_TYPE_INTERSECT = 1; SET_OP_TYPE_UNION = 2; SET_OP_TYPE_EXCEPT = 3; }
  }
  message Sort { Relation input = 1; repeated Expression.SortOrder order = 2; bool is_global = 3; }
  message Limit { Relation input = 1; int32 limit = 2; }
  message Offset { Relation input = 1; int32 offset = 2; }
  message Aggregate {
    Relation input = 1; Kind group_type = 2; repeated Expression grouping_expressions = 3; repeated Expression aggregate_expressions = 4;
    Pivot pivot = 5; repeated GroupingSet grouping_sets = 6;
    enum Kind {
      GROUP_TYPE_UNSPECIFIED = 0; GROUP_TYPE_GROUPBY = 1; GROUP_TYPE_ROLLUP = 2; GROUP_TYPE_CUBE = 3; GROUP_TYPE_PIVOT = 4;
      GROUP_TYPE_GROUPING_SETS = 5;
    }
  }
  message Pivot { Expression col = 1; repeated Literal values = 2; }
  message GroupingSet { repeated Expression grouping_set = 1; }
  message Sql { string query = 1; map<string, Expression> named_arguments = 4; repeated Expression pos_arguments = 5; }
  message Local { bytes data = 1; string schema = 2; }
  message Sample { Relation input = 1; double lower_bound = 2; double upper_bound = 3; bool with_replacement = 4; int64 seed = 5;
    bool deterministic_order = 6; }
  message Deduplicate { Relation input = 1; repeated string column_names = 2; bool all_columns_as_keys = 3; bool within_watermark = 4; }
  message Range { int64 start = 1; int64 end = 2; int64 step = 3; }
  message SubqueryAlias { Relation input = 1; string alias = 2; }
  message Repartition { Relation input = 1; int32 num_partitions = 2; bool shuffle = 3; }
  message RepartitionBy { Relation input = 1; repeated Expression partition_exprs = 2; int32 num_partitions = 3; }
  message ToDf { Relation input = 1; repeated string column_names = 2; }
  message Renames { Relation input = 1; repeated Rename renames = 3; }
  message Rename { string col_name = 1; string new_col_name = 2; }
  message Drop { Relation input = 1; repeated Expression columns = 2; repeated string column_names = 3; }
  message WithColumns { Relation input = 1; repeated Expression.Alias aliases = 2; }
  message Hint { Relation input = 1; string name = 2; repeated Expression parameters = 3; }
  message Unpivot { Relation input = 1; repeated Expression ids = 2; Values values = 3; string variable_column_name = 4; string value_column_name = 5; }
  message Values { repeated Expression values = 1; }
  message Parse {
    Relation input = 1; Format format = 2; DataType schema = 3; map<string, string> options = 4;
    enum Format { PARSE_FORMAT_UNSPECIFIED = 0; PARSE_FORMAT_CSV = 1; PARSE_FORMAT_JSON = 2; }
  }
  message Watermark { Relation input = 1; string event_time = 2; string delay_threshold = 3; }
  message GroupsWithState {
    Relation input = 1; repeated Expression grouping_expressions = 2; Udf func = 3; string output_schema = 4; string state_schema = 5;
    string output_mode = 6; string timeout_conf = 7;
  }
  message Cached { string relation_id = 1; }
  message WithRelations { Relation root = 1; repeated Relation references = 2; }
  message TableFunction { string function_name = 1; repeated Expression arguments = 2; }
}

message QueryId { string id = 1; string run_id = 2; }

message Command {
  Udf register_function = 1; Write write_operation = 2; View create_dataframe_view = 3; Sql sql_command = 5;
  Start write_stream_operation_start = 6; Query streaming_query_command = 7; Manager streaming_query_manager_command = 9;
  Bus streaming_query_listener_bus_command = 11; Checkpoint checkpoint_command = 14; Remove remove_cached_remote_relation_command = 15;
  message Checkpoint { Relation relation = 1; bool local = 2; bool eager = 3; }
  message Remove { Relation.Cached relation = 1; }
  message Write {
    Relation input = 1; string source = 2; string path = 3; Table table = 4; Mode mode = 5; repeated string partitioning_columns = 7;
    map<string, string> options = 9;
    enum Mode { SAVE_MODE_UNSPECIFIED = 0; SAVE_MODE_APPEND = 1; SAVE_MODE_OVERWRITE = 2; SAVE_MODE_ERROR_IF_EXISTS = 3; SAVE_MODE_IGNORE = 4; }
  }
  message Table {
    string table_name = 1; Method save_method = 2;
    enum Method { TABLE_SAVE_METHOD_UNSPECIFIED = 0; TABLE_SAVE_METHOD_SAVE_AS_TABLE = 1; TABLE_SAVE_METHOD_INSERT_INTO = 2; }
  }
  message View { Relation input = 1; string name = 2; bool is_global = 3; bool replace = 4; }
  message Sql { Relation input = 6; }
  message Start {
    Relation input = 1; string format = 2; map<string, string> options = 3; repeated string partitioning_column_names = 4;
    string processing_time_interval = 5; bool available_now = 6; bool once = 7; string output_mode = 9; string query_name = 10;
    string path = 11; string table_name = 12; Foreach foreach_batch = 14;
  }
  message Foreach { PythonFunction python_function = 1; }
  message Query {
    QueryId query_id = 1; bool status = 2; bool recent_progress = 4; bool stop = 5; bool process_all_available = 6;
    Explain explain = 7; bool exception = 8;
  }
  message Explain { bool extended = 1; }
  message Manager { bool active = 1; }
  message Bus { bool add_listener_bus_listener = 1; bool remove_listener_bus_listener = 2; }
}

message Plan { Relation root = 1; Command command = 2; }
message User { string user_id = 1; }

message ExecutePlanRequest {
  string session_id = 1; User user_context = 2; Plan plan = 3; string client_type = 4; repeated Option request_options = 5;
  string operation_id = 6; string client_observed_server_side_session_id = 8;
  message Option { Reattach reattach_options = 1; }
  message Reattach { bool reattachable = 1; }
}
message ExecutePlanResponse {
  Batch arrow_batch = 2; SqlResult sql_command_result = 5; DataType schema = 7; Started write_stream_operation_start_result = 8;
  Query streaming_query_command_result = 9; Manager streaming_query_manager_command_result = 11; string response_id = 13;
  Empty result_complete = 14; string server_side_session_id = 15; Events streaming_query_listener_events_result = 16;
  Progress execution_progress = 18; Checkpoint checkpoint_command_result = 19;
  message Checkpoint { Relation.Cached relation = 1; }
  message Batch { bytes data = 2; }
  message SqlResult { Relation relation = 1; }
  message Started { QueryId query_id = 1; string name = 2; }
  message Query { Status status = 2; Recent recent_progress = 3; Explain explain = 4; Failure exception = 5; }
  message Status { string status_message = 1; bool is_data_available = 2; bool is_trigger_active = 3; bool is_active = 4; }
  message Recent { repeated string recent_progress_json = 5; }
  message Explain { string result = 1; }
  message Failure { string exception_message = 1; string error_class = 2; string stack_trace = 3; }
  message Manager { Active active = 1; }
  message Active { repeated Instance active_queries = 1; }
  message Instance { QueryId id = 1; string name = 2; }
  message Events { repeated Event events = 1; bool listener_bus_listener_added = 2; }
  message Event {
    string event_json = 1; Kind event_type = 2;
    enum Kind { QUERY_PROGRESS_UNSPECIFIED = 0; QUERY_PROGRESS_EVENT = 1; QUERY_TERMINATED_EVENT = 2; QUERY_IDLE_EVENT = 3; }
  }
  message Progress { repeated Stage stages = 1; }
  message Stage { int64 num_tasks = 2; int64 num_completed_tasks = 3; }
}
message ReattachExecuteRequest {
  string session_id = 1; User user_context = 2; string operation_id = 3; string client_type = 4; string last_response_id = 5;
  string client_observed_server_side_session_id = 6;
}
message ReleaseExecuteRequest {
  string session_id = 1; User user_context = 2; string operation_id = 3; string client_type = 4; Empty release_all = 5;
  Until release_until = 6; string client_observed_server_side_session_id = 7;
  message Until { string response_id = 1; }
}

message AnalyzePlanRequest {
  string session_id = 1; User user_context = 2; string client_type = 3; Subject schema = 4; Explain explain = 5;
  Subject is_streaming = 8; Empty spark_version = 10; Cached persist = 14; Cached unpersist = 15;
  string client_observed_server_side_session_id = 17;
  message Subject { Plan plan = 1; }
  message Cached { Relation relation = 1; }
  message Explain {
    Plan plan = 1; Mode explain_mode = 2;
    enum Mode {
      EXPLAIN_MODE_UNSPECIFIED = 0; EXPLAIN_MODE_SIMPLE = 1; EXPLAIN_MODE_EXTENDED = 2; EXPLAIN_MODE_CODEGEN = 3; EXPLAIN_MODE_COST = 4;
      EXPLAIN_MODE_FORMATTED = 5;
    }
  }
}
message AnalyzePlanResponse {
  Schema schema = 2; Explain explain = 3; Streaming is_streaming = 6; Version spark_version = 8; string server_side_session_id = 15;
  message Schema { DataType schema = 1; }
  message Explain { string explain_string = 1; }
  message Streaming { bool is_streaming = 1; }
  message Version { string version = 1; }
}

message Pair { string key = 1; string value = 2; }
message ConfigRequest {
  string session_id = 1; User user_context = 2; Operation operation = 3; string client_type = 4;
  string client_observed_server_side_session_id = 8;
  message Operation { Pairs set = 1; Keys get_option = 4; Empty get_all = 5; Keys unset = 6; }
  message Pairs { repeated Pair pairs = 1; }
  message Keys { repeated string keys = 1; }
}
message ConfigResponse { repeated Pair pairs = 2; string server_side_session_id = 4; }

message InterruptRequest {
  string session_id = 1; User user_context = 2; string client_type = 3; Kind interrupt_type = 4; string operation_id = 6;
  string client_observed_server_side_session_id = 7;
  enum Kind { INTERRUPT_TYPE_UNSPECIFIED = 0; INTERRUPT_TYPE_OPERATION_ID = 3; }
}
message ReleaseSessionRequest { string session_id = 1; User user_context = 2; string client_type = 3; }

message FetchErrorDetailsRequest {
  string session_id = 1; User user_context = 2; string error_id = 3; string client_type = 4;
  string client_observed_server_side_session_id = 5;
}
message FetchErrorDetailsResponse {
  int32 root_error_idx = 1; repeated Error errors = 2;
  message Error { repeated string error_type_hierarchy = 1; string message = 2; repeated Frame stack_trace = 3; int32 cause_idx = 4; Throwable spark_throwable = 5; }
  message Frame { string declaring_class = 1; string method_name = 2; string file_name = 3; int32 line_number = 4; }
  message Throwable { string error_class = 1; }
}

// gRPC's own envelope for error details.
message RpcStatus { repeated Detail details = 3; message Detail { string type_url = 1; bytes value = 2; } }
message RpcErrorInfo { map<string, string> metadata = 3; }
`;

/** Each call's response message. Its request message is its name with `Request` after it. */
export const RESPONSES = {
  ExecutePlan: "ExecutePlanResponse",
  ReattachExecute: "ExecutePlanResponse",
  ReleaseExecute: "Empty",
  AnalyzePlan: "AnalyzePlanResponse",
  Config: "ConfigResponse",
  Interrupt: "Empty",
  ReleaseSession: "Empty",
  FetchErrorDetails: "FetchErrorDetailsResponse",
} as const;

export type Method = keyof typeof RESPONSES;
