/** Scala's and PySpark's names for values that may also be written as text. */

/** What `df.write.mode` takes. */
export const SaveMode = {
  /** Adds to what is there. */
  Append: "append",
  /** Replaces what is there. */
  Overwrite: "overwrite",
  /** Fails if the target exists. */
  ErrorIfExists: "errorifexists",
  /** Writes nothing if the target exists. */
  Ignore: "ignore",
} as const;

/** What `df.writeStream.outputMode` takes. */
export const OutputMode = {
  /** Rows that are final. */
  Append: () => "append" as const,
  /** Rows that changed. */
  Update: () => "update" as const,
  /** All rows. */
  Complete: () => "complete" as const,
} as const;

/** What `df.persist` takes. The level has no effect. */
export const StorageLevel = {
  DISK_ONLY: "DISK_ONLY",
  MEMORY_ONLY: "MEMORY_ONLY",
  MEMORY_ONLY_SER: "MEMORY_ONLY_SER",
  MEMORY_AND_DISK: "MEMORY_AND_DISK",
  MEMORY_AND_DISK_SER: "MEMORY_AND_DISK_SER",
  MEMORY_AND_DISK_DESER: "MEMORY_AND_DISK_DESER",
  OFF_HEAP: "OFF_HEAP",
} as const;
