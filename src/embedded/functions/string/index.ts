import type { FunctionDefinition } from "../definition.js";
import { combining } from "./combining.js";
import { encoding } from "./encoding.js";
import { letterCase } from "./letter-case.js";
import { likes } from "./like.js";
import { regexFunctions } from "./regex/functions.js";
import { searching } from "./searching.js";
import { slicing } from "./slicing.js";

export const definitions: FunctionDefinition[] = [
  ...combining,
  ...slicing,
  ...searching,
  ...letterCase,
  ...likes,
  ...regexFunctions,
  ...encoding,
];
