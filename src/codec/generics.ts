import { createHash } from "node:crypto";
import type { GenericName } from "../contract/xsd/model.js";
import type { QName } from "../xml/names.js";
import { DATA_CONTRACTS, WCF_SERIALIZATION, XSD } from "../xml/namespaces.js";

/** `PagedResult<Book>`, taken apart. A type that is not generic has no arguments. */
export interface Generic {
  readonly base: string;
  readonly arguments: readonly Generic[];
}

/** The types with this local name. */
export type NameLookup = (local: string) => readonly QName[];

const MAX_ARGUMENTS = 4;
const HASH = /(?:[A-Za-z0-9]|_S|_P){8}$/;

/** The suffix that WCF gives an instance whose arguments are in these namespaces. */
function wcfHash(namespaces: readonly string[]): string {
  const digest = createHash("md5")
    .update(` ${namespaces.length} ${namespaces.join(" ")}`)
    .digest();
  return digest.toString("base64", 0, 6).replaceAll("/", "_S").replaceAll("+", "_P");
}

/** Parses a generic name from WCF's annotation. Returns undefined when the service uses a custom name format. */
export function fromAnnotation(
  { local, parameters }: GenericName,
  lookup: NameLookup,
  namespace: string,
): Generic | undefined {
  if (parameters.length === 0) return fromName({ namespace, local }, lookup);
  const base = /^([^{]+)Of(?:\{\d+\})+(?:\{#\})?$/.exec(local)?.[1];
  const found = parameters.map((parameter) => fromAnnotation(parameter, lookup, parameter.namespace));
  return base && found.every((each) => each !== undefined) ? { base, arguments: found } : undefined;
}

/** Parses a generic name from its text: "Of" must be followed by type names, then the hash of their namespaces. */
export function fromName(name: QName, lookup: NameLookup): Generic {
  const { local } = name;
  for (let at = local.indexOf("Of", 1); at > 0; at = local.indexOf("Of", at + 1)) {
    const found = splitArguments(local.slice(at + 2), [], name, lookup);
    if (found) return { base: local.slice(0, at), arguments: found.map((argument) => fromName(argument, lookup)) };
  }
  return { base: local, arguments: [] };
}

function splitArguments(rest: string, found: QName[], owner: QName, lookup: NameLookup): QName[] | undefined {
  if (found.length > 0 && isRightEnding(rest, found, owner)) return found;
  if (found.length === MAX_ARGUMENTS) return undefined;
  for (let end = rest.length; end > 0; end--) {
    for (const next of lookup(rest.slice(0, end))) {
      const all = splitArguments(rest.slice(end), [...found, next], owner, lookup);
      if (all) return all;
    }
  }
  return undefined;
}

function isRightEnding(rest: string, found: QName[], owner: QName): boolean {
  const namespaces = found.map(({ namespace }) => namespace);
  if (rest) return HASH.test(rest) && rest === wcfHash(namespaces);
  // A data contract goes without a hash only for built-in arguments, and arrays; other serializers never write one.
  const builtInOnly = namespaces.every((namespace) => namespace === XSD || namespace === WCF_SERIALIZATION);
  return builtInOnly || owner.local.startsWith("ArrayOf") || !owner.namespace.startsWith(DATA_CONTRACTS);
}
