import type { FunctionDefinition } from "../definition.js";
import { arithmeticDefinitions } from "./arithmetic.js";
import { comparisonDefinitions } from "./comparison.js";
import { conditionalDefinitions } from "./conditional.js";
import { logicDefinitions } from "./logic.js";
import { miscDefinitions } from "./misc.js";

export const definitions: FunctionDefinition[] = [
  ...arithmeticDefinitions,
  ...comparisonDefinitions,
  ...logicDefinitions,
  ...conditionalDefinitions,
  ...miscDefinitions,
];
