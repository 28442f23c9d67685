import { RinseError } from "../../../errors.js";
import { parsePattern } from "./parser.js";
import { type PatternNode, type Repeat, shortest } from "./tree.js";

/** In order of preference. 1 comes before 0 because it makes a valid month, day or count. */
const READABLE = "1234567890abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_.";
const XML_CHARACTER = /[\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

/** One string for each character. Undefined when no text that XML can carry matches. */
type Sample = string[] | undefined;

/**
 * A short, readable string that matches an `xs:pattern`, the same on every call. It has at least `minLength` characters
 * if the pattern allows that. Throws for a pattern that cannot be read or that nothing matches.
 */
export function samplePattern(xsdPattern: string, minLength = 0): string {
  const found = sample(parsePattern(xsdPattern), minLength);
  if (!found) throw new RinseError("contract", `nothing matches the pattern "${xsdPattern}"`);
  return found.join("");
}

function sample(node: PatternNode, length: number): Sample {
  switch (node.kind) {
    case "set":
      return sampleSet(node.source);
    case "sequence":
      return sampleSequence(node.items, length);
    case "choice":
      return sampleChoice(node.branches, length);
    case "repeat":
      return sampleRepeat(node, length);
  }
}

function sampleSet(source: string): Sample {
  const set = new RegExp(source, "u");
  // Where any letter will do, a letter reads better than a digit.
  for (const character of (set.test("z") ? "a" : "") + READABLE) if (set.test(character)) return [character];
  // Whitespace comes last, since many types would strip it.
  for (let offset = 0; offset < 0x110000; offset++) {
    const character = String.fromCodePoint(offset < 0x110000 - 0x21 ? offset + 0x21 : 0x10ffff - offset);
    if (set.test(character) && XML_CHARACTER.test(character)) return [character];
  }
  return undefined;
}

/** Earlier items take as much of the wanted length as they can. */
function sampleSequence(items: PatternNode[], length: number): Sample {
  const parts: string[][] = [];
  let missing = length - shortest({ kind: "sequence", items });
  for (const item of items) {
    const part = sample(item, shortest(item) + missing);
    if (!part) return undefined;
    missing -= part.length - shortest(item);
    parts.push(part);
  }
  return parts.flat();
}

function sampleChoice(branches: PatternNode[], length: number): Sample {
  const samples = branches.map((branch) => sample(branch, length)).filter((found) => found !== undefined);
  samples.sort((a, b) => a.length - b.length);
  return samples.find((found) => found.length >= length) ?? samples.at(-1);
}

function sampleRepeat({ body, min, max }: Repeat, length: number): Sample {
  const parts: string[][] = [];
  const least = shortest(body);
  let missing = length;
  while (parts.length < min || (missing > 0 && parts.length < max)) {
    const part = sample(body, missing - Math.max(min - parts.length - 1, 0) * least);
    if (!part) return min === 0 ? [] : undefined;
    if (part.length === 0) break;
    missing -= part.length;
    parts.push(part);
  }
  return parts.flat();
}
