import type { Operation } from "../contract/model.js";
import { listed } from "../text.js";
import { comment, literal } from "./yaml.js";

const NOT_FOUND = /not[_.-]?found|no[_.-]?such|not[_.-]?exist/i;
const EXAMPLE = ["# faults:", "#   - { message: not found, status: 404 }"];

/** The `faults` key for the faults that mean 404 and for further lines of rules, and a comment that names the other faults. */
export function faultLines(operations: readonly Operation[], further: readonly string[]): string[] {
  const missing = new Set<string>();
  const others = new Set<string>();
  for (const { name, type } of operations.flatMap(({ faults }) => faults)) {
    const telling = [name.local, type().name?.local ?? ""].find((each) => NOT_FOUND.test(each));
    if (telling) missing.add(telling);
    else others.add(name.local);
  }
  const advice = "A fault that is not listed gives 400 if the service blames the caller, and 502 otherwise.";
  const lines = [...[...missing].map((name) => `  - { detail: ${literal(name, true)}, status: 404 }`), ...further];
  const hasRules = lines.some((line) => !line.trim().startsWith("#"));
  return [
    ...comment(advice),
    ...(others.size > 0 ? comment(`The contract declares these too, for use as detail: ${listed(others, 20)}`) : []),
    ...(lines.length > 0 ? [hasRules ? "faults:" : "# faults:", ...lines] : EXAMPLE),
  ];
}
