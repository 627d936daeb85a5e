import type { FunctionDefinition } from "../definition.js";
import { arrayEdits } from "./array-edits.js";
import { arrays } from "./arrays.js";
import { constructors } from "./constructors.js";
import { generators } from "./generators.js";
import { higherOrder } from "./higher-order.js";
import { maps } from "./maps.js";
import { sequence } from "./sequence.js";

export const definitions: FunctionDefinition[] = [
  ...constructors,
  ...arrays,
  ...arrayEdits,
  ...maps,
  ...higherOrder,
  ...generators,
  sequence,
];
