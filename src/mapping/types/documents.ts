import type { Document } from "../../codec/documents/slot.js";
import type { Shapes } from "../../codec/shapes/compiler.js";
import { DataSetShape } from "../../codec/shapes/data-set.js";
import type { Member } from "../../codec/shapes/layout.js";
import { ScalarShape } from "../../codec/shapes/scalar.js";
import { cached } from "../../collections.js";
import type { ElementDeclaration, Type } from "../../contract/xsd/model.js";
import type { SchemaSet } from "../../contract/xsd/schema-set.js";
import { textTypeOf } from "../../contract/xsd/simple-types.js";
import { listed, suggestion } from "../../text.js";
import { clark } from "../../xml/names.js";
import type { Setting } from "../files/setting.js";
import type { WrittenDocument } from "../format.js";
import { type Addressed, findMoved } from "./addresses.js";
import { type DocumentSchemas, parseEntries } from "./document-schemas.js";

const STRINGS = ["string", "normalizedString", "token", "anySimpleType"];

/** Reads `parse`. `shapes` must have all that comes before it, because it goes by the new names and types. */
export function readDocuments(
  addressed: readonly Addressed[],
  shapes: Shapes,
  schemas: DocumentSchemas,
): Map<Type, Map<string, Document>> {
  const documents = new Map<Type, Map<string, Document>>();
  for (const { type, setting } of addressed) {
    if (setting.get("parse") && (type.encodedArray || shapes.of(type) instanceof DataSetShape)) {
      setting.get("parse")?.keyError("an encoded array or a DataSet has no members to parse");
      continue;
    }
    for (const [key, how] of parseEntries(setting)) {
      const found = findMoved({ type, setting }, shapes, key, (message) => how.keyError(message));
      const document = readDocument(how, schemas);
      if (!found || !document) continue;
      const { holder, member } = found;
      const mistake = whyNotParsable(key, member, document);
      if (mistake) how.keyError(mistake);
      else cached(documents, holder, () => new Map()).set(member.origin, document);
    }
  }
  return documents;
}

function whyNotParsable(key: string, { role, slot }: Member, document: Document): string | undefined {
  if (role === "any") return document.as === "json" ? `"${key}" holds elements, not JSON; write xml` : undefined;
  if (slot.declaration.fixed !== undefined) return `"${key}" has a fixed value, so it holds no document`;
  const isSimple = slot.shape instanceof ScalarShape;
  if (isSimple && STRINGS.includes(textTypeOf(slot.type).builtIn)) return undefined;
  return isSimple || slot.type.kind !== "complex"
    ? `"${key}" is no string; if the service sends one, add retype: { ${key}: string }`
    : `"${key}" is no string; put parse on its own type, for a string or $any there`;
}

function readDocument(how: Setting<WrittenDocument>, schemas: DocumentSchemas): Document | undefined {
  const [lists, xsd, element] = [how.get("lists"), how.get("xsd"), how.get("element")];
  if (how.value.as === "json") {
    const extra = lists ?? xsd ?? element;
    return extra ? extra.keyError("lists, xsd and element are only for as: xml") : { as: "json" };
  }
  if (how.lost("xsd") || how.lost("element")) return undefined;
  if (!xsd)
    return element
      ? element.keyError("element needs xsd, the file that declares it")
      : { as: "xml", lists: lists?.value ?? [] };
  lists?.keyError("the schema says which elements are lists; take lists out");
  const file = schemas.get(xsd.file.resolve(xsd.value));
  if (!file) return undefined;
  const names = file.schemas.elementNames().map(({ local }) => local);
  if (!element) return xsd.keyError(`xsd needs element, the document's root${suggestion("", names)}`);
  const root = findRoot(element, file.schemas);
  return root && { as: "xml", lists: [], root };
}

function findRoot(element: Setting<string>, schemas: SchemaSet): ElementDeclaration | undefined {
  const all = schemas.elementNames();
  const found = all.filter((name) => name.local === element.value || clark(name) === element.value);
  const [name] = found;
  const known = all.map(({ local }) => local);
  if (!name) return element.error(`unknown element "${element.value}"${suggestion(element.value, known)}`);
  if (found.length > 1)
    return element.error(`"${element.value}" is ambiguous; write one of ${listed(found.map(clark))}, in quotes`);
  const root = schemas.element(name);
  const type = root.type();
  return type.kind === "missing" ? element.error(type.reason) : root;
}
