import type { Work } from "../../turns.js";
import { escapeText, forbiddenCharacter } from "../../xml/escape.js";
import { type QName, clark } from "../../xml/names.js";
import { type Value, type ValueObject, isHolder, isObject, keysOf, own } from "../json/value.js";
import { XSI_NIL } from "../shapes/marks.js";
import type { Writing } from "../writing.js";
import { TEXT_KEY, isAttributeKey, keyMistake, nameOfKey } from "./keys.js";

/** Finishes the open start tag, and writes the content. Child elements are in `namespace`. */
export function* writePlainContent(value: Value, namespace: string, writing: Writing): Work<void> {
  if (!isObject(value)) return yield* writeText(value, writing);
  const keys = keysOf(value).filter((key) => own(value, key) !== undefined);
  yield* writeAttributes(value, keys.filter(isAttributeKey), writing);
  const hasText = holdsText(value, keys);
  if (hasText) yield* at(TEXT_KEY, writing, writeText(value[TEXT_KEY] ?? null, writing));
  else writing.text += ">";
  for (const key of keys) {
    if (isAttributeKey(key) || (hasText && key === TEXT_KEY)) continue;
    yield* at(key, writing, writeElements(key, own(value, key) ?? null, namespace, writing));
  }
}

/**
 * The key `value` means text when its only siblings are attributes, or when a `{namespace}value` key exists. Otherwise
 * it is a child element.
 */
function holdsText(object: ValueObject, keys: readonly string[]): boolean {
  if (object[TEXT_KEY] === undefined || isHolder(object[TEXT_KEY])) return false;
  const others = keys.filter((key) => key !== TEXT_KEY);
  const isNamesake = (key: string): boolean => key.startsWith("{") && key.endsWith(`}${TEXT_KEY}`);
  return others.length > 0 && (others.every(isAttributeKey) || others.some(isNamesake));
}

function* at(key: string, writing: Writing, work: Work<void>): Work<void> {
  writing.path.push(key);
  yield* work;
  writing.path.pop();
  if (writing.isDue()) yield;
}

function* writeAttributes(object: ValueObject, keys: readonly string[], writing: Writing): Work<void> {
  const written = new Set(object[TEXT_KEY] === null ? [clark(XSI_NIL)] : []);
  for (const key of keys) {
    const value = own(object, key) ?? null;
    writing.path.push(key);
    const name = checkedName(key, "", writing);
    if (written.has(clark(name))) writing.fail("is the same attribute as another");
    written.add(clark(name));
    if (value !== null) yield* writing.longAttribute(name, textOf(value, writing));
    writing.path.pop();
    if (writing.isDue()) yield;
  }
}

function* writeElements(key: string, value: Value, around: string, writing: Writing): Work<void> {
  const name = checkedName(key, around, writing);
  const tag = writing.qualify(name);
  const write = (item: Value): Work<void> | undefined => {
    writing.text += `<${tag}`;
    return writing.endWith(`</${tag}>`, writePlainContent(item, name.namespace, writing));
  };
  yield* (Array.isArray(value) ? writing.each(value, write) : write(value)) ?? [];
}

function* writeText(value: Value, writing: Writing): Work<void> {
  if (value === null) writing.attribute(XSI_NIL, "true");
  writing.text += ">";
  if (value !== null) yield* writing.escaped(textOf(value, writing), escapeText) ?? [];
}

export function checkedName(key: string, around: string, writing: Writing): QName {
  const mistake = keyMistake(key);
  return mistake ? writing.fail(mistake) : nameOfKey(key, around);
}

function textOf(value: Value, writing: Writing): string {
  if (isHolder(value)) writing.fail(`must not be ${Array.isArray(value) ? "an array" : "an object"}`);
  const text = String(value);
  const forbidden = forbiddenCharacter(text);
  return forbidden ? writing.fail(`has the character ${forbidden}, which XML cannot carry`) : text;
}
