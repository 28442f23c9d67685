import { forbiddenCharacter } from "../../xml/escape.js";
import { type QName, isLocalName, parseClark } from "../../xml/names.js";
import { XMLNS } from "../../xml/namespaces.js";

/** The key of an element's own text. */
export const TEXT_KEY = "value";

export const isAttributeKey = (key: string): boolean => key.startsWith("@");

/** The key for a name whose local part is taken. With no namespace it starts with `{}`. */
export const qualifiedKey = ({ namespace, local }: QName): string => `{${namespace}}${local}`;

/** An element is in the namespace `around` it, and an attribute in none, unless the key names one. */
export function nameOfKey(key: string, around = ""): QName {
  if (isAttributeKey(key)) return parseClark(key.slice(1));
  return key.startsWith("{") ? parseClark(key) : { namespace: around, local: key };
}

/** Why this key cannot be written as a name. */
export function keyMistake(key: string): string | undefined {
  const { namespace, local } = nameOfKey(key);
  if (namespace === XMLNS || /^xmlns(:|$)/.test(local))
    return 'cannot declare a namespace; write the name as "{namespace}Name"';
  if (local.includes(":")) return 'cannot have a prefix; write the name as "{namespace}Name"';
  return isLocalName(local) && !forbiddenCharacter(namespace) ? undefined : "is not an XML name";
}
