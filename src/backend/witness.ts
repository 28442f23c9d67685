import type { Outcome } from "./outcome.js";
import type { Witness } from "./transport.js";

/** Reports an attempt's outcome to its witness. */
export function witnessed<T>(witness: Witness | undefined, attempt: Promise<Outcome<T>>): Promise<Outcome<T>> {
  if (witness) attempt.then(witness.end.bind(witness), (error: unknown) => witness.end({ kind: "not-sent", error }));
  return attempt;
}
