/** What a checkpoint remembers of its query, to tell whether a changed one can still use it. */
import { SparkError } from "../../../plan/errors.js";
import { namelessString } from "../../../plan/types.js";
import type { Field } from "../../ir/relation.js";
import type { Dataflow } from "../dataflow.js";

interface OperatorSignature {
  readonly name: string;
  readonly keys: string;
  readonly values: string;
  readonly meaning: string;
}

export interface Signature {
  readonly sources: readonly string[];
  readonly operators: readonly OperatorSignature[];
}

function typesText(tables: readonly (readonly Field[])[]): string {
  return tables.map((fields) => `(${fields.map(({ type }) => namelessString(type)).join(", ")})`).join(" and ");
}

export function signatureOf({ sources, operators }: Dataflow): Signature {
  return {
    sources: sources.map(({ kind }) => kind),
    operators: [...operators.values()].map(({ name, tables, meaning = "" }) => ({
      name,
      keys: typesText(tables.map(({ shape }) => shape.keys)),
      values: typesText(tables.map(({ shape }) => shape.values)),
      meaning,
    })),
  };
}

export function changedQuery(errorClass: string, folder: string, change: string): SparkError {
  return new SparkError(
    errorClass,
    `The query no longer fits its checkpoint ${folder}: ${change}. Undo the change, or start afresh with a new checkpointLocation.`,
  );
}

export function checkSignature(stored: Signature, current: Signature, folder: string): void {
  const compare = (errorClass: string, what: string, before: string, now: string): void => {
    if (before !== now) throw changedQuery(errorClass, folder, `${what} were ${before || "none"} and are now ${now || "none"}`);
  };
  const names = ({ operators }: Signature): string => operators.map(({ name }) => name).join(", ");
  compare("MILLRACE_CHECKPOINT_SOURCES_CHANGED", "its sources", stored.sources.join(", "), current.sources.join(", "));
  compare("STREAMING_STATEFUL_OPERATOR_NOT_MATCH_IN_STATE_METADATA", "its stateful operators", names(stored), names(current));
  stored.operators.forEach(({ name, keys, values, meaning }, i) => {
    const now = current.operators[i];
    compare("STATE_STORE_KEY_SCHEMA_NOT_COMPATIBLE", `the keys of ${name}`, keys, now.keys);
    compare("STATE_STORE_VALUE_SCHEMA_NOT_COMPATIBLE", `the values of ${name}`, values, now.values);
    compare("STATE_STORE_VALUE_SCHEMA_NOT_COMPATIBLE", `the contents of ${name}`, meaning, now.meaning);
  });
}
