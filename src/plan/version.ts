/** The release of Spark whose answers the embedded engine gives. */
export const SPARK_VERSION = "4.3.0";
