import { distance } from "fastest-levenshtein";
import { lettersOf } from "../../text.js";

/**
 * The known name that a typo clearly stands for. Checking continues with that name, so that one typo neither hides
 * other mistakes nor causes more errors.
 */
export function nearMiss(written: string, known: Iterable<string>): string | undefined {
  const typed = written.slice(0, 100).toLowerCase();
  const near = [...known].filter((name) => {
    const wanted = name.toLowerCase();
    const steps = distance(typed, wanted);
    return steps <= 1 || (steps === 2 && (typed.length > 5 || lettersOf(typed) === lettersOf(wanted)));
  });
  return near.length === 1 ? near[0] : near.find((name) => name.toLowerCase() === typed);
}
