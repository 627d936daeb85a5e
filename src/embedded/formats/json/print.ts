/** SQL that prints values as Spark's JSON. */

import type { Datum, DatumRow } from "../../../plan/datum.js";
import { datumText } from "../../../plan/text.js";
import { arrayOf, type DataType, fieldOf, isFloating, isNumeric, type MapType, STRING, structOf } from "../../../plan/types.js";
import { list, script, sql, variable } from "../../ir/build.js";
import { mapElements } from "../../ir/nested.js";
import type { Typed } from "../../ir/typed.js";
import type { Settings } from "../../settings.js";
import { memberAt } from "../nested.js";
import { scalarText } from "../print.js";
import type { JsonOptions } from "./options.js";
import { layOutJson, quoteJson } from "./rewrite.js";
import { type JsonNode, parseJson } from "./syntax.js";

function quoted(text: Typed): Typed {
  return sql(STRING)`CAST(to_json(${text}) AS VARCHAR)`;
}

function orNull(json: Typed): Typed {
  return sql(STRING, { nullable: false })`coalesce(${json}, 'null')`;
}

/** Spark prints a map's key in its internal form: a date as a number of days, a struct as `[1,2]`. */
function internalText(value: Datum, type: DataType): string {
  if (value === null) return "null";
  if (type.kind !== "struct" && type.kind !== "array") return isNumeric(type) ? datumText(value, type, "UTC") : String(value);
  const typeAt = (i: number): DataType => (type.kind === "array" ? type.element : type.fields[i].type);
  return `[${(value as DatumRow).map((item, i) => internalText(item, typeAt(i))).join(",")}]`;
}

export class JsonPrinter {
  constructor(
    readonly options: JsonOptions,
    readonly settings: Settings,
  ) {}

  /** Null for null. */
  value(value: Typed): Typed {
    return this.#laidOut(this.#json(value));
  }

  row(names: readonly string[], values: readonly Typed[]): Typed {
    return this.#laidOut(this.#object(names, values));
  }

  #laidOut(json: Typed): Typed {
    const { options } = this;
    if (!options.pretty && !options.sortKeys && !options.escapesNonAscii) return json;
    return script(STRING, [json], (source: string) => layOutJson(parseJson(source, options) as JsonNode, source, options));
  }

  #object(names: readonly string[], values: readonly Typed[]): Typed {
    if (values.length === 0) return sql(STRING)`'{}'`;
    const members = values.map((value, i) => {
      const json = this.#json(value);
      return sql(STRING)`${`${quoteJson(names[i])}:`} || ${this.options.ignoreNullFields ? json : orNull(json)}`;
    });
    return sql(STRING, { nullable: false })`concat('{', concat_ws(',', ${list(members)}), '}')`;
  }

  #joined(open: string, items: Typed, close: string): Typed {
    return sql(STRING)`CASE WHEN len(${items}) = 0 THEN ${open + close}
      ELSE ${open} || list_aggregate(${items}, 'string_agg', ',') || ${close} END`;
  }

  #map(map: Typed, type: MapType): Typed {
    const entry = variable(structOf([fieldOf("key", type.key), fieldOf("value", type.value)]));
    const key = memberAt(entry, 0, type.key);
    const name = type.key.kind === "string" ? key : script(STRING, [key], (datum: Datum) => internalText(datum, type.key));
    const member = sql(STRING)`${quoted(name)} || ':' || ${orNull(this.#json(memberAt(entry, 1, type.value)))}`;
    const members = sql(arrayOf(STRING))`list_transform(map_entries(${map}), lambda ${entry}: ${member})`;
    return this.#joined("{", members, "}");
  }

  #json(value: Typed): Typed {
    const { type } = value;
    switch (type.kind) {
      case "struct": {
        const members = type.fields.map((field, i) => memberAt(value, i, field.type));
        const names = type.fields.map((field) => field.name);
        return sql(STRING)`CASE WHEN ${value} IS NOT NULL THEN ${this.#object(names, members)} END`;
      }
      case "array":
        return this.#joined(
          "[",
          mapElements(value, (element) => orNull(this.#json(element))),
          "]",
        );
      case "map":
        return this.#map(value, type);
      case "variant":
        return sql(STRING)`${value}`;
      case "binary":
        return sql(STRING)`'"' || to_base64(${value}) || '"'`;
      default: {
        const text = scalarText(value, this.options, this.settings);
        if (isFloating(type)) return sql(STRING)`CASE WHEN isfinite(${value}) THEN ${text} ELSE ${quoted(text)} END`;
        return isNumeric(type) || type.kind === "boolean" ? text : quoted(text);
      }
    }
  }
}
