import { keysFor } from "../../codec/naming.js";
import { type Place, findPlace, membersAt, placeOf, rootPlace } from "../../codec/paths.js";
import { keyMistake } from "../../codec/plain-xml/keys.js";
import { isPlainXml, plainXmlType } from "../../codec/plain-xml/shape.js";
import type { Shapes } from "../../codec/shapes/compiler.js";
import { MessageShape } from "../../codec/soap/message.js";
import { cached, mapDefined } from "../../collections.js";
import type { Operation } from "../../contract/model.js";
import type { ElementDeclaration } from "../../contract/xsd/model.js";
import { didYouMean, hasNearName, listed } from "../../text.js";
import { type QName, clark, parseClark } from "../../xml/names.js";
import type { Setting } from "../files/setting.js";
import type { WrittenMapping } from "../format.js";
import type { Service } from "../service-plan.js";

/** `{namespace}Name` at the start of a path. The namespace may hold dots. */
const QUALIFIED = /^\{[^{}]*\}[^.]*/;
const STEP = /\.((?:@?\{[^{}]*\})?[^.]*)/g;

export const leadsInto = (path: string, key: string): boolean => `${path}.`.startsWith(`${key}.`);

const keyOf = ({ local }: QName, { options }: Shapes): string => keysFor([local], options.naming)(local);

const globalsFor = (path: string, shapes: Shapes): QName[] =>
  shapes.schemas.elementNames().filter((name) => leadsInto(path, keyOf(name, shapes)));

/** Whether the binding has the header that a path leads into. */
export function declares({ input }: Operation, path: string, shapes: Shapes): boolean {
  if (input.headers.length === 0) return false;
  const { headers } = new MessageShape(input, shapes, "request");
  return membersAt(rootPlace(headers)).some(({ key }) => leadsInto(path, key));
}

/** Each route asks for these, and the answer takes all routes. */
const undeclaredPaths = new WeakMap<Service, string[]>();

/** The paths in `backend.soapHeaders` that go with every call, because no route's binding declares them. */
export function headersForAll(mapping: Setting<WrittenMapping>, service: Service): string[] {
  return cached(undeclaredPaths, service, () => {
    const operations = mapDefined(Object.values(mapping.value.routes ?? {}), (route) =>
      service.port.operations.get(typeof route === "string" ? route : route?.operation),
    );
    return Object.keys(mapping.value.backend?.soapHeaders ?? {}).filter(
      (path) => !operations.some((operation) => declares(operation, path, service.shapes)),
    );
  });
}

/** The elements for those of these paths that the operation's binding does not declare. */
export function undeclaredHeaders(
  paths: readonly string[],
  operation: Operation,
  shapes: Shapes,
): ElementDeclaration[] {
  const elements = mapDefined(paths, (path) =>
    declares(operation, path, shapes) ? undefined : elementFor(path, shapes),
  );
  return [...new Map(elements.map((element) => [element.alias ?? clark(element.name), element])).values()];
}

function elementFor(path: string, shapes: Shapes): ElementDeclaration | undefined {
  const alias = QUALIFIED.exec(path)?.[0];
  if (alias === undefined) {
    const [only, ...rivals] = globalsFor(path, shapes);
    return only && rivals.length === 0 ? shapes.schemas.element(only) : undefined;
  }
  if (keyMistake(alias)) return undefined;
  const name = parseClark(alias);
  const plain = plainXmlType(name.namespace);
  return { ...(shapes.schemas.findElement(name) ?? { name, nillable: false, type: () => plain }), alias };
}

/** Follows a path of `soapHeaders`, in plain XML too. Gives a message when it leads nowhere. */
export function findHeader(root: Place, path: string): Place | string {
  const header = membersAt(root).find(({ key }) => leadsInto(path, key));
  if (!header) return unknownHeader(root, path);
  if (!isPlainXml(header.slot.type)) return findPlace(root, path, "header");
  const steps = [...path.slice(header.key.length).matchAll(STEP)].map(([, step = ""]) => step);
  const wrong = steps.find((step, index) => keyMistake(step) ?? (step.startsWith("@") && index < steps.length - 1));
  if (wrong !== undefined) return `"${wrong}" ${keyMistake(wrong) ?? "is an attribute, and has no members"}`;
  const place = placeOf(root, header);
  return { ...place, keys: [...place.keys, ...steps] };
}

function unknownHeader(root: Place, path: string): string {
  const { shapes } = root.slot;
  const qualified = QUALIFIED.exec(path)?.[0];
  if (qualified) return `"${qualified}" ${keyMistake(qualified)}`;
  const [step = ""] = path.split(".");
  const rivals = globalsFor(path, shapes).map(clark);
  if (rivals.length > 1) return `"${step}" is ambiguous; write one of ${listed(rivals)}, in quotes`;
  const own = String(findPlace(root, path, "header"));
  if (hasNearName(own)) return own;
  const globals = new Set(shapes.schemas.elementNames().map((name) => keyOf(name, shapes)));
  const advice = didYouMean(step, globals);
  return advice ? `unknown header "${step}"${advice}` : `${own}; one that the contract lacks is "{namespace}Name"`;
}
