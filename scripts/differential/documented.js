// Differences that docs/functions.md states. They are written down like the others, but do not fail a run.

/** Functions whose values may differ. */
const INEXACT =
  /^(var_|variance|std|skewness|kurtosis|corr|covar_|regr_|percentile_approx|approx_percentile|vector_avg|sentences|levenshtein|schema_of_json)/;

/** Functions that answer some calls which Spark refuses. */
const LENIENT = /^(stack|(try_)?variant_(set|insert|array_append|delete))$/;

export function isDocumented({ probes = [], expect, difference }) {
  if (difference.includes("[MILLRACE_UNSUPPORTED]")) return true;
  return probes.length === 1 && (expect.error ? LENIENT : INEXACT).test(probes[0].name);
}
