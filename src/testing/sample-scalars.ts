import type { Value } from "../codec/json/value.js";
import { fromText, mistakeIn } from "../codec/scalars/index.js";
import { samplePattern } from "../codec/scalars/pattern/sample.js";
import type { Scalar } from "../codec/scalars/scalar.js";
import type { SimpleType } from "../contract/xsd/model.js";
import { isKind } from "../errors.js";

/** Every built-in type accepts at least one of these. */
const USUAL = ["1", "-1", "0", "true", "a", "en", "c2FtcGxl", "CAFE", "2024-05", "--05-01", "--05", "---01", "2024"];
const GUID = "0f1e2d3c-4b5a-4978-8695-a4b3c2d1e0f9";

/** A value that the type's facets allow, the same every time. Undefined when none is found. */
export function sampleScalar(scalar: Scalar, type: SimpleType, word: string): Value | undefined {
  for (const text of candidatesFor(scalar, type, word)) {
    const value = fromText(scalar, text);
    if (!mistakeIn(scalar, value)) return value;
  }
  return undefined;
}

function* candidatesFor(scalar: Scalar | undefined, type: SimpleType, word: string): Iterable<string> {
  const { facets, builtIn, itemType, memberTypes = [] } = type;
  const least = Math.min(Number(facets.length ?? facets.minLength ?? 1), 10_000);
  yield* facets.enumeration ?? [];
  if (itemType) {
    for (const item of candidatesFor(scalar?.item, itemType, word))
      yield Array(Math.max(least, 1)).fill(item).join(" ");
    return;
  }
  for (const member of memberTypes) yield* candidatesFor(undefined, member, word);
  if (scalar?.schema.format === "uuid") yield GUID;
  if (/^(decimal|float|double)$/.test(builtIn)) yield "1.5";
  if (builtIn === "language") yield* ["en", "en-GB"];
  if (builtIn === "anyURI") yield `https://example.org/${word}`;
  if (/Binary$/.test(builtIn)) {
    const bytes = Buffer.alloc(facets.length || facets.minLength || facets.maxLength ? least : 6, "sample");
    yield bytes.toString(builtIn === "hexBinary" ? "hex" : "base64");
  }
  yield* [scalar?.schema.examples ?? []].flat().map(String);
  if (scalar) yield word.padEnd(least, "x").slice(0, Number(facets.length ?? facets.maxLength ?? Infinity));
  yield* [facets.minInclusive, facets.maxInclusive].filter((bound) => bound !== undefined);
  const [low, high] = [
    Number(facets.minExclusive ?? facets.minInclusive),
    Number(facets.maxExclusive ?? facets.maxInclusive),
  ];
  yield* [low + 1, high - 1, (low + high) / 2].filter(Number.isFinite).map(String);
  for (const pattern of facets.patterns?.flat().toReversed() ?? []) yield* matchesOf(pattern, least);
  yield* [...USUAL, "2024-05-01", "2024-05-01T12:00:00", "2999-01-01", "2999-01-01T00:00:00", "12:00:00", "PT1H", ""];
}

function matchesOf(pattern: string, least: number): string[] {
  try {
    return [samplePattern(pattern, least), samplePattern(pattern)];
  } catch (error) {
    if (isKind(error, "contract")) return [];
    throw error;
  }
}
