import { SparkError, unsupported } from "../../../plan/errors.js";

const SPARK_CODECS = ["none", "uncompressed", "gzip", "deflate", "bzip2", "snappy", "lz4", "lz4_raw", "lzo", "brotli", "zstd"];

/** The entry of `codecs` that the option `compression` names. */
export function chooseCodec<T>(name: string, codecs: Readonly<Record<string, T>>): T {
  const codec = name.toLowerCase().replace(/^uncompressed$/, "none");
  if (Object.hasOwn(codecs, codec)) return codecs[codec];
  const choice = `Use one of ${Object.keys(codecs).join(", ")}.`;
  if (SPARK_CODECS.includes(codec)) throw unsupported(`The compression "${name}" for this format`, choice);
  throw new SparkError("CODEC_NOT_AVAILABLE.WITH_AVAILABLE_CODECS_SUGGESTION", `There is no compression "${name}". ${choice}`);
}
