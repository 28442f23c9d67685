import { type Place, itemOf, rootPlace } from "../../codec/paths.js";
import { shapesUnder } from "../../codec/shapes/reach.js";
import { Shapes } from "../../codec/shapes/compiler.js";
import { ObjectShape } from "../../codec/shapes/object.js";
import type { OperationShapes } from "../../codec/soap/message.js";
import { takesText } from "../../codec/texts.js";
import { type Type, lineageOf } from "../../contract/xsd/model.js";
import { clark } from "../../xml/names.js";
import { childrenOf, nameOf } from "../inputs.js";
import type { OperationView } from "../view.js";
import { wordsOf } from "../words.js";
import { comment, literal, scalar } from "../yaml.js";

const MOST_HINTS = 10;

/** A member with such a name says nothing that its type does not. */
const BARE_VALUE = /^(value|val|text|string|content|(string|int|long|decimal|bool(ean)?|date(time)?|guid)(value)?)$/i;

const isString = ({ repeated, slot: { type } }: Place): boolean =>
  !repeated && type.kind === "simple" && type.builtIn === "string" && !type.facets.enumeration;

/** How a mapping names this type and no other. */
function addressOf(type: Type, { names }: Shapes, element?: string): string | undefined {
  const candidates = type.name ? [type.name.local, clark(type.name)] : [element];
  return candidates.find((address) => address && names.find(address).length === 1 && names.find(address)[0] === type);
}

/** The types that only wrap a value, each with the key of that. */
export function wrappersIn(operations: readonly OperationShapes[], shapes: Shapes): Map<Type, string> {
  const messages = operations.flatMap(({ request, response }) => [request, response ?? []].flat());
  const roots = new Set(
    messages.flatMap(({ root, headers }) => [root.type, ...(headers.shape.slots?.() ?? []).map(({ type }) => type)]),
  );
  const all = [...shapesUnder(messages.map(({ root }) => root))];
  const extended = new Set(
    all
      .flatMap((shape) => shape.slots?.() ?? [])
      .flatMap((slot) => (slot.possibleShapes().length > 1 || slot.isAbstract ? slot.type : [])),
  );
  const wrappers = new Map<Type, string>();
  for (const shape of all) {
    if (!(shape instanceof ObjectShape) || roots.has(shape.type) || extended.has(shape.type)) continue;
    const { type, members } = shape;
    const [only, second] = members;
    if (!only || second || only.repeated || !takesText(only.slot) || only.slot.type.kind !== "simple") continue;
    const name = wordsOf(type.name?.local ?? "")
      .join("")
      .replace(/type$/, "");
    const isBare = BARE_VALUE.test(only.key) || name.endsWith(wordsOf(only.key).join(""));
    const isDerived = lineageOf(type).some((base) => base !== type && base.kind === "complex");
    if (isBare && !isDerived && addressOf(type, shapes)) wrappers.set(type, only.key);
  }
  return wrappers;
}

export function unwrappedShapes(plain: Shapes, wrappers: ReadonlyMap<Type, string>): Shapes {
  const views = new Map([...wrappers].map(([type, unwrap]) => [type, { unwrap, moves: [] }]));
  return views.size > 0 ? new Shapes(plain.schemas, { ...plain.options, views }) : plain;
}

/** The `types` key: the wrappers, and commented out, the strings that seem to hold documents. */
export function typeLines(
  wrappers: ReadonlyMap<Type, string>,
  views: readonly OperationView[],
  shapes: Shapes,
): string[] {
  const unwraps = [...wrappers].map(
    ([type, key]) => `  ${scalar(addressOf(type, shapes) ?? "")}: { unwrap: ${literal(key, true)} }`,
  );
  // A service that answers everything with one string has documents in them.
  const isAllText =
    views.length > 2 && views.filter(({ result }) => result && isString(result)).length >= 0.8 * views.length;
  const hints = [...new Set(views.flatMap((view) => parseHints(view, shapes, isAllText)))].slice(0, MOST_HINTS);
  const advice = "These seem to hold documents in strings. If so, `parse` lets callers send and get them as data.";
  if (unwraps.length === 0)
    return hints.length > 0 ? [...comment(advice), "# types:", ...hints.map((hint) => `#   ${hint}`), ""] : [];
  return [
    "types:",
    ...comment("These types only wrap a value, so callers send and get the value itself.", "  "),
    ...unwraps,
    ...(hints.length > 0 ? [...comment(advice, "  "), ...hints.map((hint) => `  # ${hint}`)] : []),
    "",
  ];
}

function parseHints(
  { name, shapes: { request, response, operation } }: OperationView,
  shapes: Shapes,
  isAllText: boolean,
): string[] {
  const said = `${wordsOf(name).join(" ")} ${operation.documentation ?? ""} ${isAllText ? "xml" : ""}`;
  const formatOf = (place: Place, isResult: boolean): string | undefined => {
    if (nameOf(place) === "$any") return isResult ? "xml" : undefined;
    if (!isString(place)) return undefined;
    const words = wordsOf(nameOf(place)).join(" ");
    if (/(url|uri|path|name|namespace|version|format|type|id)$/.test(words)) return undefined;
    return /\b(xml|json)\b/i.exec(isResult ? `${words} ${said}` : words)?.[1]?.toLowerCase();
  };
  const within = (holder: Place, element: string, isOutput: boolean): string[] =>
    childrenOf(holder).flatMap((place, _, all) => {
      const format = formatOf(place, isOutput && all.length === 1);
      const address = format && addressOf(holder.slot.type, shapes, element);
      if (address) return [`${scalar(address)}: { parse: { ${scalar(nameOf(place), true)}: ${format} } }`];
      const inner = { ...place, slot: itemOf(place) ?? place.slot, repeated: false };
      return place.keys.length < 3 ? within(inner, place.slot.name.local, isOutput && all.length === 1) : [];
    });
  return [request, response].flatMap((message) =>
    message ? within(rootPlace(message.root), message.root.name.local, message === response) : [],
  );
}
