import { type Work, atOnce } from "../../../turns.js";
import { Matcher } from "./matcher.js";
import { parsePattern } from "./parser.js";
import { sourceOf } from "./tree.js";

export interface Pattern {
  /** Whether the whole text matches. Takes time linear in the text's length. */
  test(text: string): boolean;
  /** Like `test`, but yields to the event loop. */
  matching(text: string): Work<boolean>;
  /** The anchored equivalent for ECMAScript's `u` flag. Publish it, but do not run it: RegExp backtracks. */
  source: string;
}

/**
 * Compiles the value of an `xs:pattern` facet. Throws for one that cannot be read.
 * RE2 is no substitute for the matcher: it refuses counts over 1000, which contracts use as length limits.
 */
export function compilePattern(xsdPattern: string): Pattern {
  const tree = parsePattern(xsdPattern);
  let matcher: Matcher | undefined;
  const matching = (text: string): Work<boolean> => (matcher ??= new Matcher(tree)).matching(text);
  return { source: `^${sourceOf(tree)}$`, matching, test: (text) => atOnce(matching(text)) };
}
