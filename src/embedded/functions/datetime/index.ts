import type { FunctionDefinition } from "../definition.js";
import { CONSTRUCTORS } from "./constructors.js";
import { CONVERSIONS } from "./conversions.js";
import { CURRENT } from "./current.js";
import { FIELD_FUNCTIONS } from "./fields.js";
import { STEPS } from "./steps.js";
import { TRUNCATION } from "./truncation.js";

export const definitions: FunctionDefinition[] = [
  ...CURRENT,
  ...FIELD_FUNCTIONS,
  ...TRUNCATION,
  ...STEPS,
  ...CONSTRUCTORS,
  ...CONVERSIONS,
];
