import { cached } from "../collections.js";
import { RinseError } from "../errors.js";
import { quote } from "../text.js";
import { XML, XSI, currentNamespace } from "./namespaces.js";

export interface QName {
  readonly namespace: string;
  readonly local: string;
}

export interface Attribute extends QName {
  readonly prefix: string;
  readonly value: string;
}

/** A start tag with its names resolved. */
export interface Tag extends QName {
  readonly prefix: string;
  readonly attributes: readonly Attribute[];
  readonly scope: Scope;
  /** Whether its scope is its own, and not that of the element around it. */
  readonly declares?: boolean;
}

const DECLARATION_OVERHEAD = 50;

/** The namespace declarations in force at an element. The default namespace has the prefix "". */
export class Scope {
  static readonly root = new Scope(
    new Map([
      ["xml", XML],
      ["", ""],
    ]),
  );

  /** About how much memory it keeps alive, in characters. */
  readonly size: number;

  constructor(
    readonly declared: ReadonlyMap<string, string>,
    readonly parent?: Scope,
  ) {
    this.size = parent?.size ?? 0;
    for (const [prefix, namespace] of declared) this.size += prefix.length + namespace.length + DECLARATION_OVERHEAD;
  }

  lookup(prefix: string): string | undefined {
    return this.declared.get(prefix) ?? this.parent?.lookup(prefix);
  }

  /** The name that a QName written here stands for; undefined when its prefix is not declared. */
  resolve(written: string): QName | undefined {
    const [prefix, local] = splitName(written.trim());
    const namespace = this.lookup(prefix);
    return namespace === undefined ? undefined : { namespace, local };
  }

  require(prefix: string): string {
    const namespace = this.lookup(prefix);
    if (namespace === undefined) throw new RinseError("malformed", `the prefix ${quote(prefix)} is not declared`);
    return namespace;
  }
}

export type RawAttribute = readonly [name: string, value: string];

/** Returns V8's interned copy of a string. It compares by pointer, and does not retain the text it was sliced from. */
export function interned(text: string): string {
  // With no prototype it is a plain table, so no hidden class is made for the key.
  const table: Record<string, true> = Object.create(null);
  table[text] = true;
  return Object.keys(table)[0] ?? text;
}

/** A name as XML writes it: `prefix:local`, or `local` alone. */
export function prefixedName({ prefix, local }: Pick<Tag, "prefix" | "local">): string {
  return prefix ? `${prefix}:${local}` : local;
}

export function splitName(written: string): [prefix: string, local: string] {
  const colon = written.indexOf(":");
  return colon < 0 ? ["", written] : [written.slice(0, colon), written.slice(colon + 1)];
}

/** A namespace is written once and stands in every name that uses it, so a long one would multiply the work. */
const LONGEST_NAMESPACE = 2048;

export function resolveTag(prefix: string, local: string, raw: readonly RawAttribute[], outer: Scope): Tag {
  let declared: Map<string, string> | undefined;
  for (const [name, value] of raw) {
    if (!isDeclaration(name)) continue;
    if (value.length > LONGEST_NAMESPACE)
      throw new RinseError("malformed", `<${local}> declares a namespace of over ${LONGEST_NAMESPACE} characters`);
    (declared ??= new Map()).set(interned(name.slice(6)), currentNamespace(interned(value)));
  }
  const scope = declared ? new Scope(declared, outer) : outer;
  const attributes: Attribute[] = [];
  for (const [name, value] of raw) {
    if (isDeclaration(name)) continue;
    const [own, ownLocal] = splitName(name);
    attributes.push({
      namespace: own && scope.require(own),
      local: ownLocal,
      prefix: own,
      value: own && scope.lookup(own) === XSI ? interned(value) : value,
    });
  }
  const names = attributes.length > 1 ? countNames(attributes) : attributes.length;
  if (names + (declared?.size ?? 0) < raw.length) {
    throw new RinseError("malformed", `<${local}> has the same attribute twice`);
  }
  return { namespace: scope.require(prefix), local, prefix, attributes, scope, declares: declared !== undefined };
}

function countNames(names: readonly QName[]): number {
  const locals = new Map<string, Set<string>>();
  for (const { namespace, local } of names) cached(locals, namespace, () => new Set()).add(local);
  return [...locals.values()].reduce((count, { size }) => count + size, 0);
}

function isDeclaration(name: string): boolean {
  return name.startsWith("xmlns") && (name.length === 5 || name[5] === ":");
}

export function attributeOf(tag: Tag, local: string, namespace = ""): string | undefined {
  for (const attribute of tag.attributes) {
    if (attribute.local === local && attribute.namespace === namespace) return attribute.value;
  }
  return undefined;
}

export function isNamed(name: QName | undefined, namespace: string, local: string): boolean {
  return name?.local === local && name.namespace === namespace;
}

/** Whether an element is taken for a declared one. Services send names with or without a namespace as they please. */
export function passesFor({ namespace, local }: QName, declared: QName): boolean {
  return local === declared.local && (namespace === declared.namespace || !namespace || !declared.namespace);
}

/** `{namespace}local`, or `local` alone with no namespace. */
export function clark({ namespace, local }: QName): string {
  return namespace ? `{${namespace}}${local}` : local;
}

export function parseClark(text: string): QName {
  const end = text.startsWith("{") ? text.lastIndexOf("}") : -1;
  return { namespace: end < 0 ? "" : text.slice(1, end), local: text.slice(end + 1) };
}

const NAME_START =
  "A-Za-z_\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u2070-\\u218F" +
  "\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}";
const NAME_REST = `\\u0300-\\u036F${NAME_START}\\-.0-9\\u00B7\\u203F\\u2040`;
const STARTS_NAME = new RegExp(`^[${NAME_START}]`, "u");
// Searching for a wrong character needs no stack, which matching a very long name would overflow.
const NOT_IN_NAME = new RegExp(`[^${NAME_REST}]`, "u");

/** Whether this is an XML name with no colon. */
export function isLocalName(text: string): boolean {
  return STARTS_NAME.test(text) && !NOT_IN_NAME.test(text);
}

export function isNameToken(text: string): boolean {
  return text !== "" && !NOT_IN_NAME.test(text.replaceAll(":", "_"));
}

/** Any text as an XML name, with .NET's `_xHHHH_` for the characters that a name cannot hold. */
export function encodeName(text: string): string {
  if (isLocalName(text) && !text.includes("_x")) return text;
  const encoded = text.split("").map((char, index) => {
    const fits =
      isLocalName(index === 0 ? char : `a${char}`) && !/^_x[0-9a-fA-F]{4}/.test(text.slice(index, index + 6));
    return fits ? char : `_x${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`;
  });
  return encoded.join("");
}

export function decodeName(name: string): string {
  return name.replace(/_x([0-9a-fA-F]{4})_/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}
