import { type Place, isBinary, itemOf, membersAt, placeOf } from "../codec/paths.js";
import { ScalarShape } from "../codec/shapes/scalar.js";
import { takesTexts } from "../codec/texts.js";
import { cached } from "../collections.js";
import { type Words, wordsOf } from "./words.js";

/** A simple input that could stand in a path. */
export interface Key {
  readonly place: Place;
  /** What it is called, with its holder's name where its own says too little: `book.id` is book, id. */
  readonly words: Words;
  readonly isNumber: boolean;
  /** For its placeholder, in place of the input's own name. */
  readonly name?: string;
}

const SECRET =
  /passw(or)?d|passphrase|passcode|passwort|kennwort|contrase|secret(?!ar)|credential|authenticat|authoriz|authoris|(api|access|auth|app|application|licen[cs]e|private|session|security|developer|subscription|user|client|account|service)(key|token)|session(id|guid|handle|code)|(auth|access|security)(code|ticket)|(credit)?card(number|no)/;
const SECRET_WORD = /^(pass|pwd|pw|psw|passwd|auth|token|jwt|otp|signature|cvv|cvc|ssn|senha|clave|haslo)\d*$/;
const SECRET_NAME = /(^| )(pin|session|ticket|login|sid|app id|licen[cs]e)$/;
const PAGING_TOKEN = /(page|paging|next|continuation|sync|change)token$/;
/** Text that is a document or a program, whatever its type says. */
const LONG_TEXT = /^(xml|sql|script|command|statement)$/;

const MAX_QUERY_DEPTH = 3;
const MAX_QUERY_PARAMETERS = 40;

const children = new WeakMap<Place, readonly Place[]>();

export function childrenOf(place: Place): readonly Place[] {
  return cached(children, place, () => membersAt(place).map((member) => placeOf(place, member)));
}

/** The same place, in which inference sees only these members. */
export function withChildren(place: Place, kept: readonly Place[]): Place {
  const narrowed = { ...place };
  children.set(narrowed, kept);
  return narrowed;
}

export const nameOf = ({ keys }: Place): string => keys.at(-1) ?? "";

/** Object-minded services pass the thing that is called as `_this`. */
export const isSelf = ({ place }: Key): boolean => nameOf(place) === "_this";

export function looksSecret(words: Words): boolean {
  const joined = words.join("");
  if (PAGING_TOKEN.test(joined)) return false;
  return (
    SECRET.test(joined) ||
    joined.endsWith("token") ||
    SECRET_NAME.test(words.join(" ")) ||
    words.some((word) => SECRET_WORD.test(word))
  );
}

/** Whether a URL can hold all of these inputs, and may: URLs end up in logs and browser histories. */
export function fitsUrl(root: Place): boolean {
  let count = 0;
  const fits = (place: Place): boolean => {
    const words = wordsOf(nameOf(place));
    const { slot } = place;
    if (looksSecret(words) || slot.isAbstract || place.keys.length > MAX_QUERY_DEPTH) return false;
    if (slot.shape.hasMembers && !place.repeated) return childrenOf(place).every(fits);
    if (nameOf(place) === "$attributes") return true;
    const item = itemOf(place) ?? slot;
    const isText = item.type.kind !== "any" && !isBinary({ slot: item, repeated: false });
    return (
      takesTexts(place) && isText && !words.some((word) => LONG_TEXT.test(word)) && ++count <= MAX_QUERY_PARAMETERS
    );
  };
  return !root.slot.isAbstract && childrenOf(root).every(fits);
}

/** The place as a key, if it holds one text or whole number that is no secret. */
export function keyAt(place: Place, words: Words = wordsOf(nameOf(place))): Key | undefined {
  const { shape } = place.slot;
  if (place.repeated || !(shape instanceof ScalarShape) || shape.scalar.item || isBinary(place)) return undefined;
  const { type } = shape;
  const builtIn = type.kind === "simple" ? type.builtIn : "string";
  if (/^(boolean|float|double|date|time|duration|QName)/.test(builtIn) || looksSecret(words)) return undefined;
  if (!place.keys.every((key) => /^[\p{L}_][\p{L}\p{N}_-]*$/u.test(key))) return undefined;
  return { place, words, isNumber: /int|long|short|byte|decimal/i.test(builtIn) };
}

/** The inputs themselves, where the contract puts them all into one `request` object. */
export function unwrapped(root: Place): Place {
  const [only, second] = childrenOf(root);
  if (!only || second || !only.slot.shape.hasMembers || only.repeated || only.slot.isAbstract) return root;
  const names = [nameOf(only), only.slot.type.name?.local ?? ""];
  return names.some((name) => /(request|req|rq|input|param(eter)?s|args)(type)?$/i.test(name)) ? only : root;
}

/** The simple inputs, and those that hide alone in an object such as `bookHandle { id }`. */
export function keysIn(holder: Place): Key[] {
  return childrenOf(holder).flatMap((place) => {
    const [only, second] = childrenOf(place);
    const words = withoutTypePrefix(wordsOf(nameOf(place)));
    if (!only) return keyAt(place, words) ?? [];
    if (second || place.slot.isAbstract || !/^(handle|ref|reference|key|id)$/.test(words.at(-1) ?? "")) return [];
    const isVague = words.length === 1 || words[0] === "entity";
    const own = isVague ? wordsOf(place.slot.type.name?.local ?? "") : words;
    return keyAt(only, [...own.slice(0, -1), "id"]) ?? [];
  });
}

/** `strListName` and `pBookId` start with a programmer's note. */
export function withoutTypePrefix(words: Words): Words {
  return words.length > 1 && /^(str|int|lng|[pisn])$/.test(words[0] ?? "") ? words.slice(1) : words;
}
