import { type SimpleType, lineageOf } from "../../contract/xsd/model.js";
import { type TextOrWork, isDue, textAtOnce, textInTurns } from "../../pace.js";
import { type Work, atOnce } from "../../turns.js";
import { Scope, isNamed } from "../../xml/names.js";
import { WCF_SERIALIZATION } from "../../xml/namespaces.js";
import type { Value } from "../json/value.js";
import { BASE64, HEX } from "./binary.js";
import { withFacets } from "./facets.js";
import { countWords, readWords, writeWords } from "./list.js";
import { numberScalar } from "./numbers.js";
import { type Meter, type Scalar, UNPREFIXED, meteredText } from "./scalar.js";
import { withPatternSpelling } from "./spelling.js";
import { BOOLEAN, CHAR, GUID, QNAME, STRING, stringScalar } from "./strings.js";
import { temporalScalar } from "./temporal.js";

const FIXED: Record<string, Scalar> = { boolean: BOOLEAN, QName: QNAME, base64Binary: BASE64, hexBinary: HEX };

export function scalarFor(type: SimpleType, bigAsString: boolean): Scalar {
  if (isDotNet(type, "char")) return CHAR;
  if (isDotNet(type, "guid")) return GUID;
  const { builtIn, itemType, memberTypes } = type;
  if (itemType) return withFacets(listOf(scalarFor(itemType, bigAsString)), type);
  if (memberTypes) return withFacets(unionOf(memberTypes.map((member) => scalarFor(member, true))), type);
  const number = numberScalar(builtIn, bigAsString);
  const scalar = withFacets(number ?? FIXED[builtIn] ?? temporalScalar(builtIn) ?? stringScalar(builtIn), type);
  return type.facets.patterns && (number || builtIn === "boolean") ? withPatternSpelling(scalar) : scalar;
}

function isDotNet(type: SimpleType, local: string): boolean {
  return lineageOf(type).some(
    ({ name }) => isNamed(name, WCF_SERIALIZATION, local) || isNamed(name, "http://microsoft.com/wsdl/types/", local),
  );
}

/** What is wrong with a caller's value, if anything. */
export function checkScalar(scalar: Scalar, value: Value, meter?: Meter): TextOrWork {
  if (scalar.item) return checkList(scalar, scalar.item, value, meter);
  const text = meteredText(scalar, value, UNPREFIXED, meter);
  return text === undefined ? `must be ${scalar.expects}` : scalar.check?.(text, value);
}

/** Like `checkScalar`, but synchronous. */
export function mistakeIn(scalar: Scalar, value: Value): string | undefined {
  return textAtOnce(checkScalar(scalar, value));
}

function* checkList(list: Scalar, item: Scalar, value: Value, meter?: Meter): Work<string | undefined> {
  const text = yield* writeWords(item, value, UNPREFIXED, meter);
  if (text === undefined) return `must be ${list.expects}`;
  for (const each of value as Value[]) {
    const found = checkScalar(item, each);
    const mistake = typeof found === "object" ? yield* found : found;
    if (mistake) return mistake;
    if (isDue()) yield;
  }
  return yield* textInTurns(list.check?.(text, value));
}

/** The value that a text in a URL, header or form stands for. What does not fit stays text, for the check to name. */
export function fromText(scalar: Scalar, text: string): Value {
  const { item } = scalar;
  if (item) return atOnce(listFromText(item, text));
  return scalar.schema.type === "string" ? text : (scalar.read(text, Scope.root) ?? text);
}

export function listFromText(item: Scalar, text: string): Work<Value> {
  return readWords(text, (word) => fromText(item, word));
}

function listOf(item: Scalar): Scalar {
  return {
    expects: `an array of which each item is ${item.expects} with no spaces`,
    get schema() {
      return { type: "array", items: item.schema };
    },
    item,
    read(text, scope) {
      const items = atOnce(readWords(text, (word) => item.read(word, scope)));
      return items.every((value) => value !== undefined) ? items : undefined;
    },
    write: (value, names) => atOnce(writeWords(item, value, names)),
    measure: { unit: "items", of: countWords },
  };
}

/** A union is always a string, so that the data never decides the JSON type. */
function unionOf(members: Scalar[]): Scalar {
  function* checkMembers(text: string): Work<string | undefined> {
    const mistake = yield* textInTurns(STRING.check?.(text, text));
    if (mistake) return mistake;
    for (const member of members) {
      if (member === QNAME) return undefined;
      const value = member.item ? yield* listFromText(member.item, text) : member.read(text, Scope.root);
      if (value !== undefined && !(yield* textInTurns(checkScalar(member, value)))) return undefined;
    }
    return members.length === 0 ? undefined : "fits none of its union's types";
  }
  return { ...STRING, check: checkMembers };
}
