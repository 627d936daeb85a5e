import type { FunctionDefinition } from "../definition.js";
import { BITMAPS } from "./bitmaps.js";
import { COLLECTIONS } from "./collections.js";
import { APPROX_COUNT_DISTINCT } from "./hyperloglog.js";
import { MODE } from "./mode.js";
import { MOMENTS } from "./moments.js";
import { PERCENTILES } from "./percentiles.js";
import { PICKS } from "./picks.js";
import { SIMPLE } from "./simple.js";
import { SUMS } from "./sums.js";
import { VECTORS } from "./vectors.js";
import { WINDOWS } from "./windows.js";

export const definitions: FunctionDefinition[] = [
  ...SIMPLE,
  ...SUMS,
  ...PICKS,
  ...COLLECTIONS,
  ...MOMENTS,
  ...PERCENTILES,
  MODE,
  ...BITMAPS,
  VECTORS,
  APPROX_COUNT_DISTINCT,
  ...WINDOWS,
];
