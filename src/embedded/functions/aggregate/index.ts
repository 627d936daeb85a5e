import type { FunctionDefinition } from "../definition.js";
import { COLLECTIONS } from "./collections.js";
import { MOMENTS } from "./moments.js";
import { PICKS } from "./picks.js";
import { SIMPLE } from "./simple.js";
import { SUMS } from "./sums.js";
import { WINDOWS } from "./windows.js";

export const definitions: FunctionDefinition[] = [...SIMPLE, ...SUMS, ...PICKS, ...COLLECTIONS, ...MOMENTS, ...WINDOWS];
