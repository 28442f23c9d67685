import { comment } from "../yaml.js";
import type { Failure } from "./failures.js";

/** The items of a `faults` list. The doubtful ones are commented out. */
export function ruleLines(failures: readonly Failure[], indent: string): string[] {
  const [certain, doubtful] = [true, false].map((wanted) =>
    failures.filter(({ isCertain }) => isCertain === wanted),
  ) as [Failure[], Failure[]];
  const unsure =
    "This may report a failure too, but the contract does not say which values mean that. It stays in the answer until you correct this rule and turn it on.";
  return [
    ...(certain.length > 0
      ? comment(
          "The service reports a failure inside a successful reply. Put rules for particular errors first.",
          indent,
        )
      : []),
    ...certain.map(({ line }) => `${indent}- ${line}`),
    ...(doubtful.length > 0 ? comment(unsure, indent) : []),
    ...doubtful.map(({ line }) => `${indent}# - ${line}`),
  ];
}
