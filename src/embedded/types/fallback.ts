/** Expressions that are native for common rows and TypeScript for the rest. */
import { sharing } from "../ir/bind.js";
import { fragment, list, sql } from "../ir/build.js";
import type { Script, Typed } from "../ir/typed.js";

/**
 * `fast` where it gives a value, and `exact` for the other rows. So `fast` need only be right when it is not null, and
 * TypeScript runs only for rare and for bad input. `fast` gets the script's arguments, and may have no form for them.
 */
export function withFallback(exact: Script, fast: (...args: Typed[]) => Typed | undefined): Typed {
  return sharing(exact.args, (...args) => {
    const [native, slow] = [fast(...args), { ...exact, args }];
    if (!native) return slow;
    const present = list(
      args.map((arg) => fragment`${arg} IS NOT NULL`),
      " AND ",
    );
    return sql(exact.type, { nullable: exact.nullable })`COALESCE(${native}, CASE WHEN ${present} THEN ${slow} END)`;
  });
}
