import type { Outcome } from "./outcome.js";
import type { Witness } from "./transport.js";

/** Makes an attempt, and tells its witness how it ended. */
export function witnessed<T>(witness: Witness | undefined, attempt: Promise<Outcome<T>>): Promise<Outcome<T>> {
  if (witness) attempt.then(witness.end.bind(witness), (error: unknown) => witness.end({ kind: "not-sent", error }));
  return attempt;
}
