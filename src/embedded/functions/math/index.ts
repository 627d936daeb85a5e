import type { FunctionDefinition } from "../definition.js";
import { aesDefinitions } from "./aes.js";
import { bitDefinitions } from "./bits.js";
import { elementaryDefinitions } from "./elementary.js";
import { hashDefinitions } from "./hashes.js";
import { randomDefinitions } from "./random.js";
import { roundingDefinitions } from "./rounding.js";
import { vectorDefinitions } from "./vectors.js";

export const definitions: FunctionDefinition[] = [
  ...elementaryDefinitions,
  ...roundingDefinitions,
  ...randomDefinitions,
  ...bitDefinitions,
  ...hashDefinitions,
  ...aesDefinitions,
  ...vectorDefinitions,
];
