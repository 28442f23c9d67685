import { distance } from "fastest-levenshtein";

/** Someone's text as it appears in a message: quoted, on one line, and short. */
export function quote(text: string, limit = 80): string {
  return JSON.stringify(text.length > limit ? `${text.slice(0, limit)}…` : text);
}

export function listed(names: Iterable<string>, limit = 12): string {
  const all = [...names];
  return all.slice(0, limit).join(", ") + (all.length > limit ? `, and ${all.length - limit} more` : "");
}

export const lettersOf = (word: string): string => [...word].sort().join("");

/** The end of a message about an unknown name: the nearest known one, or nothing when none is near. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const wanted = name.slice(0, 100).toLowerCase();
  let best: string | undefined;
  let least = Math.max(2, Math.floor(wanted.length / 3)) + 1;
  for (const candidate of known) {
    const steps = distance(wanted, candidate.toLowerCase());
    // Two edits turn a short name into almost any other, so there only swapped letters count.
    const isFar = steps === 2 && wanted.length <= 3 && lettersOf(wanted) !== lettersOf(candidate.toLowerCase());
    if (steps < least && !isFar) [best, least] = [candidate, steps];
  }
  return best === undefined ? "" : `; did you mean "${best}"?`;
}

/** Whether a message ends with what `didYouMean` gives for a near name. */
export const hasNearName = (message: string): boolean => message.includes("; did you mean ");

/** Like `didYouMean`, but lists the known names when none is near. */
export function suggestion(name: string, known: Iterable<string>): string {
  const candidates = [...known];
  if (candidates.length === 0) return "";
  return didYouMean(name, candidates) || `; choose from ${listed(candidates)}`;
}

export function capitalize(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

/** `name`, or the first of `name_2`, `name_3`.. that is free. */
export function firstFree(name: string, isTaken: (name: string) => boolean, separator = "_"): string {
  let free = name;
  for (let count = 2; isTaken(free); count++) free = `${name}${separator}${count}`;
  return free;
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
