import type { FunctionDefinition } from "../definition.js";
import { definitions as formats } from "./formats.js";
import { json } from "./json.js";
import { variants } from "./variant/functions.js";

export const definitions: FunctionDefinition[] = [...formats, ...json, ...variants];
