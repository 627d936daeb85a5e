/** Functions that change a part of a variant. */

import type { Datum } from "../../../../plan/datum.js";
import { SparkError } from "../../../../plan/errors.js";
import { BOOLEAN, STRING, VARIANT } from "../../../../plan/types.js";
import type { JsonNode } from "../../../formats/json/syntax.js";
import { script } from "../../../ir/build.js";
import { cast } from "../../../types/cast.js";
import { checkArrayLength } from "../../collection/array-edits.js";
import type { FunctionDefinition, ScalarDefinition } from "../../definition.js";
import { constantArgument } from "../../definition.js";
import { byDefault, withDefaults } from "../../forms.js";
import { nullOn } from "./parsing.js";
import {
  arrayText,
  childOf,
  membersOf,
  objectText,
  parseVariant,
  parseVariantPath,
  type VariantPath,
  variantText,
} from "./value.js";

type Step = VariantPath[number];

/** Gives the new text of the node at the end of a path, which is undefined if it is not there yet. */
type Change = (node: JsonNode | undefined) => string;

function pathOf(name: string, text: string, allowsRoot = false): VariantPath {
  const path = parseVariantPath(text);
  if (path && (path.length || allowsRoot)) return path;
  throw new SparkError("INVALID_VARIANT_PATH", `\`${name}\` needs a path such as $.a[0], not ${text}.`);
}

function mismatch(wanted: string): SparkError {
  return new SparkError("VARIANT_PATH_TYPE_MISMATCH", `The path needs ${wanted} where the variant holds something else.`);
}

function checkContainer(node: JsonNode | undefined, step: Step): void {
  const kind = typeof step === "string" ? "object" : "array";
  if (node && node.kind !== kind) throw mismatch(`an ${kind}`);
}

/** Whether the path leads to a value. It fails if the path runs into the wrong kind of value. */
function leadsToValue(root: JsonNode, path: VariantPath): boolean {
  const follow = (node: JsonNode | undefined, step: Step): JsonNode | undefined => {
    checkContainer(node, step);
    return childOf(node, step);
  };
  return path.reduce(follow, root) !== undefined;
}

/** The container with `added` put at `step`, in the place of what is there if `replaces`. Arrays are padded with nulls. */
function spliced(container: JsonNode | undefined, step: Step, replaces: boolean, ...added: string[]): string {
  checkContainer(container, step);
  if (typeof step === "string") {
    const kept = container ? membersOf(container).filter(([key]) => !replaces || key !== step) : [];
    return objectText([...kept, ...added.map((text) => [step, text] as const)]);
  }
  checkArrayLength("variant_set", step);
  const items = container?.items.map(variantText) ?? [];
  while (items.length < step) items.push("null");
  return arrayText(items.toSpliced(step, Number(replaces), ...added));
}

function changed(node: JsonNode | undefined, path: VariantPath, change: Change): string {
  if (path.length === 0) return change(node);
  return spliced(node, path[0], true, changed(childOf(node, path[0]), path.slice(1), change));
}

function set(root: JsonNode, path: VariantPath, value: string, creates: boolean): string {
  return creates || leadsToValue(root, path) ? changed(root, path, () => value) : variantText(root);
}

function insert(root: JsonNode, path: VariantPath, value: string): string {
  return changed(root, path.slice(0, -1), (container) => spliced(container, path[path.length - 1], false, value));
}

function append(root: JsonNode, path: VariantPath, value: string): string {
  if (!leadsToValue(root, path)) return variantText(root);
  return changed(root, path, (array) => spliced(array, array?.items.length ?? 0, false, value));
}

function remove(text: string, written: string | null): string {
  if (written === null) return text;
  const [root, path] = [parseVariant(text), pathOf("variant_delete", written)];
  if (!path.reduce(childOf, root)) return text;
  return changed(root, path.slice(0, -1), (container) => spliced(container, path[path.length - 1], true));
}

function withoutNulls(node: JsonNode, inArrays: boolean): string {
  const strip = (item: JsonNode): string => withoutNulls(item, inArrays);
  if (node.kind === "object") return objectText(membersOf(node, strip).filter(([, text]) => text !== "null"));
  return node.kind === "array"
    ? arrayText(node.items.map(strip).filter((text) => !inArrays || text !== "null"))
    : variantText(node);
}

/** A function of a variant, a path and a value, with its `try_` form. */
function editing(name: string, edit: typeof set, extra: ScalarDefinition["params"] = []): ScalarDefinition {
  return {
    name,
    aliases: [`try_${name}`],
    params: [VARIANT, STRING, "any", ...extra],
    resolve(call) {
      const args = call.args.with(2, cast(call.args[2], VARIANT, call.settings, "ansi"));
      const apply = (text: string, written: string, value: string, flag: boolean): Datum => {
        const work = (): string => edit(parseVariant(text), pathOf(call.name, written, edit === append), value, flag);
        return call.name === name ? work() : nullOn(/^VARIANT_/, work);
      };
      return script(VARIANT, args, apply, { nullable: true });
    },
  };
}

export const variantEdits: FunctionDefinition[] = [
  withDefaults([byDefault(true, BOOLEAN)], editing("variant_set", set, [BOOLEAN])),
  editing("variant_insert", insert),
  editing("variant_array_append", append),
  {
    name: "variant_delete",
    params: [VARIANT, STRING],
    rest: STRING,
    resolve: ({ args }) =>
      script(VARIANT, args, (text: string | null, ...paths: (string | null)[]) => text && paths.reduce(remove, text), {
        takesNulls: true,
      }),
  },
  withDefaults([byDefault(true, BOOLEAN)], {
    name: "variant_strip_nulls",
    params: [VARIANT, BOOLEAN],
    fold: [1],
    resolve(call) {
      constantArgument(call, 1);
      return script(VARIANT, call.args, (text: string, inArrays: boolean) => withoutNulls(parseVariant(text), inArrays));
    },
  }),
];
