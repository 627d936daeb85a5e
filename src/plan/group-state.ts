/** What `flatMapGroupsWithState` remembers for one key from batch to batch. `S` has the fields of the state schema. */
export interface GroupState<S> {
  /** Whether this key has state. */
  readonly exists: boolean;
  /** Whether this call is for a time-out, in which case it has no rows. */
  readonly hasTimedOut: boolean;
  /** The state. Throws when there is none. */
  get(): S;
  /** The state, or `undefined` when there is none. */
  getOption(): S | undefined;
  /** Replaces the state. */
  update(state: S): void;
  /** Forgets the state. */
  remove(): void;
  /** Times this key out after so long without rows: milliseconds, or text such as `"10 seconds"`. Set it anew in each call. */
  setTimeoutDuration(duration: number | string): void;
  /** Times this key out once the watermark passes `timestamp`, plus an optional duration such as `"1 hour"`. */
  setTimeoutTimestamp(timestamp: number | Date, additionalDuration?: string): void;
  /** The watermark, in milliseconds since 1970. */
  getCurrentWatermarkMs(): number;
  /** This batch's processing time, in milliseconds since 1970. */
  getCurrentProcessingTimeMs(): number;
}
