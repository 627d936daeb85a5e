import type { StreamingQuery } from "../streaming/query.js";
import type { SparkSession } from "./session.js";

/** What `millrace submit` gives the process of an application. It holds for every session, whoever the caller is. */
export interface Launch {
  /** The application's own settings override these. */
  readonly settings: Readonly<Record<string, string>>;
  queryStarted?(query: StreamingQuery): void;
  /** Takes a StreamingContext, whose class the API may not import. */
  contextStarted?(context: object, session: SparkSession): void;
}

let launch: Launch = { settings: {} };

export function setLaunch(given: Launch): void {
  launch = given;
}

export function currentLaunch(): Launch {
  return launch;
}
