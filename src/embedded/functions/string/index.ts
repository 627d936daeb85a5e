import type { FunctionDefinition } from "../definition.js";
import { characters } from "./characters.js";
import { combining } from "./combining.js";
import { encoding } from "./encoding.js";
import { formatting } from "./formatting/functions.js";
import { letterCase } from "./letter-case.js";
import { likes } from "./like.js";
import { radix } from "./radix.js";
import { regexFunctions } from "./regex/functions.js";
import { searching } from "./searching.js";
import { sentences } from "./sentences.js";
import { similarity } from "./similarity.js";
import { slicing } from "./slicing.js";
import { urls } from "./url.js";

export const definitions: FunctionDefinition[] = [
  ...combining,
  ...slicing,
  ...searching,
  ...letterCase,
  ...characters,
  ...likes,
  ...regexFunctions,
  ...similarity,
  sentences,
  ...formatting,
  ...encoding,
  ...radix,
  ...urls,
];
