import { once } from "../../collections.js";
import { type Facets, type SimpleType, lineageOf } from "../../contract/xsd/model.js";
import { isKind } from "../../errors.js";
import { type TextOrWork, textInTurns } from "../../pace.js";
import { didYouMean, listed } from "../../text.js";
import type { Work } from "../../turns.js";
import { Scope } from "../../xml/names.js";
import { digitsOf, toJsonNumber } from "../json/decimals.js";
import { sameValue } from "../json/equal.js";
import { type Value, type ValueObject, numberFrom } from "../json/value.js";
import { MISTAKES } from "../mistake-texts.js";
import { type Pattern, compilePattern } from "./pattern/index.js";
import { type Scalar, collapse } from "./scalar.js";

type Check = (text: string, value: Value) => string | undefined;

const BOUNDS = [
  ["minInclusive", "minimum", "at least", (order: number) => order < 0],
  ["maxInclusive", "maximum", "at most", (order: number) => order > 0],
  ["minExclusive", "exclusiveMinimum", "above", (order: number) => order <= 0],
  ["maxExclusive", "exclusiveMaximum", "below", (order: number) => order >= 0],
] as const;

/** The scalar, with the type's facets in its check and in its schema. */
export function withFacets(base: Scalar, type: SimpleType): Scalar {
  const { facets } = type;
  if (Object.keys(facets).length === 0) return base;
  const normalize = normalizerFor(type);
  const patterns = once(() => (facets.patterns ?? []).flatMap(compileAlternatives));
  const listedValues = facets.enumeration?.map((text) =>
    type.builtIn === "QName" ? text : (base.read(normalize(text), Scope.root) ?? text),
  );
  const checks: Check[] = [
    ...(listedValues ? [enumerationCheck(base, listedValues, type)] : []),
    ...lengthChecks(base, facets),
    ...boundChecks(base, facets),
    ...digitChecks(facets),
  ];
  const checkFacets = (text: string, value: Value): TextOrWork => {
    const normalized = normalize(text);
    let mistake: string | undefined;
    for (const check of checks) mistake ??= check(normalized, value);
    return mistake ?? (facets.patterns && patternMistake(patterns(), normalized));
  };
  function* checkBoth(first: Work<string | undefined>, text: string, value: Value): Work<string | undefined> {
    return (yield* first) ?? (yield* textInTurns(checkFacets(text, value)));
  }
  const schema = once(() => ({ ...base.schema, ...facetSchema(base, facets, patterns()), enum: listedValues }));
  return {
    ...base,
    get schema() {
      return schema();
    },
    check(text, value) {
      const found = base.check?.(text, value);
      return typeof found === "object" ? checkBoth(found, text, value) : (found ?? checkFacets(text, value));
    },
  };
}

/** Facets apply to the text as the service will see it. The text itself is sent unchanged. */
function normalizerFor(type: SimpleType): (text: string) => string {
  const isA = (local: string): boolean =>
    lineageOf(type).some((other) => other.kind === "simple" && other.builtIn === local);
  if (type.facets.whiteSpace === "collapse" || isA("token") || isA("anyURI")) return collapse;
  const replaces = type.facets.whiteSpace === "replace" || isA("normalizedString");
  return replaces ? (text) => text.replace(/[\t\r\n]/g, " ") : (text) => text;
}

function enumerationCheck(base: Scalar, values: Value[], type: SimpleType): Check {
  const texts = new Set(values.map(String));
  return (text, value) => {
    if (texts.has(type.builtIn === "QName" ? String(value) : text)) return undefined;
    const matches = (other: Value): boolean =>
      base.compare ? base.compare(text, String(other)) === 0 : base.item !== undefined && sameValue(other, value);
    if (values.some(matches)) return undefined;
    return `must be one of ${listed(texts)}${didYouMean(text, texts)}`;
  };
}

function lengthChecks({ measure }: Scalar, { length, minLength = length, maxLength = length }: Facets): Check[] {
  if (!measure || (minLength ?? maxLength) === undefined) return [];
  return [
    (text) => {
      const size = measure.of(text);
      if (size < Number(minLength)) return `${MISTAKES.tooFew} ${minLength} ${measure.unit}`;
      return size > Number(maxLength) ? `must have at most ${maxLength} ${measure.unit}` : undefined;
    },
  ];
}

function boundChecks({ compare }: Scalar, facets: Facets): Check[] {
  return BOUNDS.flatMap(([facet, , words, breaks]): Check[] => {
    const written = facets[facet];
    if (!compare || written === undefined) return [];
    const bound = toJsonNumber(written) ?? written;
    return [(text) => (breaks(compare(text, bound)) ? `must be ${words} ${written}` : undefined)];
  });
}

function digitChecks({ totalDigits, fractionDigits }: Facets): Check[] {
  if ((totalDigits ?? fractionDigits) === undefined) return [];
  return [
    (text) => {
      const { whole, fraction } = digitsOf(text);
      if (fraction.length > Number(fractionDigits)) return `must have at most ${fractionDigits} digits after the point`;
      return whole.length + fraction.length > Number(totalDigits)
        ? `must have at most ${totalDigits} digits`
        : undefined;
    },
  ];
}

interface Alternatives {
  readonly written: string;
  readonly patterns: Pattern[];
}

/** A pattern that cannot be read is left to the service to enforce. */
function compileAlternatives(written: readonly string[]): Alternatives[] {
  try {
    return [{ written: written.join(" or "), patterns: written.map(compilePattern) }];
  } catch (error) {
    if (isKind(error, "contract")) return [];
    throw error;
  }
}

function* patternMistake(all: Alternatives[], text: string): Work<string | undefined> {
  for (const { written, patterns } of all) {
    let fits = false;
    for (const pattern of patterns) fits ||= yield* pattern.matching(text);
    if (!fits) return `must match the pattern ${written}`;
  }
  return undefined;
}

function facetSchema(base: Scalar, facets: Facets, all: Alternatives[]): ValueObject {
  const schema: ValueObject = {};
  const { length, minLength = length, maxLength = length } = facets;
  const [least, most] = base.item ? ["minItems", "maxItems"] : ["minLength", "maxLength"];
  if (base.measure && base.measure.unit !== "bytes") {
    if (minLength && Number(minLength) >= 0) schema[least] = Number(minLength);
    if (maxLength && Number(maxLength) >= 0) schema[most] = Number(maxLength);
  }
  if (base.schema.type === "string") {
    const sources = all.map(({ patterns }) => patterns.map(({ source }) => source).join("|"));
    if (sources.length > 0) schema.pattern = sources.pop();
    if (sources.length > 0) schema.allOf = sources.map((pattern) => ({ pattern }));
    return schema;
  }
  for (const [facet, keyword] of BOUNDS) {
    const bound = toJsonNumber(facets[facet] ?? "");
    if (bound) schema[keyword] = numberFrom(bound);
  }
  return schema;
}
