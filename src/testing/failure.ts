import { AssertionError } from "node:assert";

const CONTEXT_LINES = 10;

/** A failure that mocha shows with a diff. It compares only the first 8 KB, so a long common start is cut. */
export function failureWithDiff(message: string, actual: string, expected: string): AssertionError {
  const [ours, theirs] = [actual.split("\n"), expected.split("\n")];
  const skipped = ours.findIndex((line, index) => line !== theirs[index]) - CONTEXT_LINES;
  const shown = (lines: string[]): string => (skipped > 0 ? ["…", ...lines.slice(skipped)] : lines).join("\n");
  return new AssertionError({ message, actual: shown(ours), expected: shown(theirs), operator: "is" });
}
