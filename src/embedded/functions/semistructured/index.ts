import type { FunctionDefinition } from "../definition.js";
import { definitions as formats } from "./formats.js";

export const definitions: FunctionDefinition[] = [...formats];
