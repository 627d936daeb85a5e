import type { FunctionDefinition } from "../definition.js";

export const definitions: FunctionDefinition[] = [];
