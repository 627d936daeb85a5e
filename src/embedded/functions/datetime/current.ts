import { STRING, TIMESTAMP } from "../../../plan/types.js";
import { CURRENT_TIME, constant, sql } from "../../ir/build.js";
import type { ScalarDefinition } from "../definition.js";
import { wallDate, wallTime } from "./wall-clock.js";

export const CURRENT: ScalarDefinition[] = [
  { name: "current_timestamp", aliases: ["now"], params: [], resolve: () => sql(TIMESTAMP)`${CURRENT_TIME}` },
  {
    name: "current_date",
    aliases: ["curdate"],
    params: [],
    display: () => "current_date()",
    resolve: ({ settings }) => wallDate(CURRENT_TIME, settings),
  },
  { name: "localtimestamp", params: [], resolve: ({ settings }) => wallTime(CURRENT_TIME, settings) },
  { name: "current_timezone", params: [], resolve: ({ settings }) => constant(settings.timeZone, STRING) },
];
