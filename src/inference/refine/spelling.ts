import { groupBy } from "../../collections.js";
import { capitalize } from "../../text.js";
import type { Spelling } from "../phrase.js";
import { intentOf, isAlsoNoun } from "../verbs.js";
import { type Words, wordsOf } from "../words.js";

/** What toolkits put after every operation's name. */
const SUFFIX = /^(request|req|rq|operation|op|async|ws|service|in|out|v\d+)$/;

/** A verb that is nothing else, and decides a route. */
const isPlainVerb = (word = ""): boolean => !/^(act|ask|)$/.test(intentOf(word) ?? "") && !isAlsoNoun(word);

/** A name as parts, each of words: `Order_GetAll` is [order], [get, all]. */
type Parts = readonly Words[];

const partsOf = (name: string): Parts =>
  name
    .split(/[_.]/)
    .map(wordsOf)
    .filter(({ length }) => length > 0);

const nameOf = (parts: Parts): string => parts.map((words) => words.map(capitalize).join("")).join("_");

function withoutWord(parts: Parts, end: "first" | "last"): Parts {
  const at = end === "first" ? 0 : parts.length - 1;
  return parts
    .with(at, parts[at]?.slice(...(end === "first" ? [1] : [0, -1])) ?? [])
    .filter(({ length }) => length > 0);
}

/** Each operation's name as the whole contract shows it to be meant. `subject` is what its port type is about. */
export function spellingsOf(names: readonly string[], subject: Words): Spelling[] {
  const original = names.map(partsOf);
  const all = withoutShared(withoutShared(original, "first"), "last").map(withoutDo).map(withoutOf);
  const verbs = verbPlaces(all);
  const borrowsNoun = subject.length > 0 && hasLoneVerbs(all);
  return all.map((parts, index) => {
    if (borrowsNoun && isLone(parts)) return { name: nameOf([subject, ...parts]), verbAt: subject.length };
    return { name: parts === original[index] ? (names[index] ?? "") : nameOf(parts), verbAt: verbs[index] };
  });
}

const isLone = (parts: Parts): boolean => parts.flat().length === 1;

/** Some vendors have a service for each thing, with operations such as get, add and delete. */
function hasLoneVerbs(all: readonly Parts[]): boolean {
  const lone = all.filter(isLone).flat(2);
  return lone.length > 1 && lone.length * 3 >= all.length * 2 && lone.some((word) => intentOf(word) === "get");
}

/** ListOfPens lists pens. */
const withoutOf = (parts: Parts): Parts => {
  const [verb, second, ...rest] = parts[0] ?? [];
  return verb === "list" && second === "of" && rest.length > 0 ? parts.with(0, [verb, ...rest]) : parts;
};

const withoutDo = (parts: Parts): Parts => {
  const [first, second] = parts.flat();
  return first === "do" && intentOf(second) ? withoutWord(parts, "first") : parts;
};

/** In a large contract a few operations, such as a login, may go without what the others share. */
function withoutShared(all: readonly Parts[], end: "first" | "last"): readonly Parts[] {
  const wordOf = (parts: Parts): string => parts.flat().at(end === "first" ? 0 : -1) ?? "";
  const [[word = "", sharing = []] = []] = [...groupBy(all, wordOf)].sort(([, a], [, b]) => b.length - a.length);
  // An acronym's prefix runs into the next acronym, as in WSPDFPrint.
  const count = end === "first" ? all.filter((parts) => wordOf(parts).startsWith(word)).length : sharing.length;
  if (sharing.length < 2 || count < all.length * (all.length < 5 ? 1 : 0.8)) return all;
  const isNoise = end === "first" ? word === "do" || !intentOf(word) : SUFFIX.test(word);
  // In Order_Get and Order_Delete, the shared word is all that they are about.
  const keepsNoun = (parts: Parts): boolean => {
    const rest = withoutWord(parts, end).flat();
    const noun = rest.slice(0, rest.includes("by") ? rest.indexOf("by") : undefined);
    return noun.some((each) => each !== "all" && !intentOf(each));
  };
  const isBareVerb = (parts: Parts): boolean => !keepsNoun(parts) && withoutWord(parts, end).flat().some(isPlainVerb);
  const isSubject = sharing.filter(keepsNoun).length < sharing.length * (sharing.some(isBareVerb) ? 0.9 : 0.6);
  if (!isNoise || isSubject) return all;
  // CheckVat and CheckVatApprox share their verb, known or not.
  const hasVerbs = sharing.filter((parts) => parts.flat().slice(1).some(intentOf)).length * 2 >= sharing.length;
  if (end === "first" && !hasVerbs && word.length > 3 && !sharing.every((parts) => parts[0]?.length === 1)) return all;
  const shortened = all.map((parts) =>
    sharing.includes(parts) && parts.flat().length > 1 ? withoutWord(parts, end) : parts,
  );
  return withoutShared(shortened, end);
}

/** Where each name has its verb, when the contract puts nouns first. */
function verbPlaces(all: readonly Parts[]): (number | undefined)[] {
  const laterVerb = (parts: Parts): number | undefined => {
    const words = parts.flat();
    if (isPlainVerb(words[0])) return undefined;
    const starts = parts.map((_, index) => parts.slice(0, index).flat().length).slice(1);
    const found =
      starts.find((at) => intentOf(words[at])) ?? words.findIndex((word, at) => at > 0 && isPlainVerb(word));
    const isLast = found < 0 && words.length > 1 && intentOf(words.at(-1)) && !intentOf(words[0]);
    if (isLast) return words.length - 1;
    return found > 0 ? found : undefined;
  };
  const places = all.map(laterVerb);
  const later = places.filter((at) => at !== undefined).length;
  if (later < 2 || later <= all.filter((parts) => intentOf(parts[0]?.[0])).length - sharedNouns(all, places)) return [];
  const nouns = groupBy(
    all.filter((_, index) => places[index]),
    (parts) => parts.flat()[0],
  );
  return all.map((parts, index) => {
    const [first = ""] = parts.flat();
    // SendUpdate sends, unless other names show that Send is a thing.
    if (intentOf(first) && (nouns.get(first)?.length ?? 0) < 2) return undefined;
    const at = places[index];
    // Only a word that could be a verb misleads inference. Elsewhere it knows better whether File_Read is a read.
    if (at && !intentOf(first) && parts.flat()[at] === "read") return undefined;
    return at ?? (parts.length === 2 && !intentOf(first) ? parts[0]?.length : undefined);
  });
}

/** How many names start with a word that could be a verb, and that several of them have before another verb. */
function sharedNouns(all: readonly Parts[], places: readonly (number | undefined)[]): number {
  const firsts = all.flatMap((parts, index) => (places[index] && intentOf(parts[0]?.[0]) ? [parts[0]?.[0]] : []));
  return firsts.filter((word) => firsts.indexOf(word) !== firsts.lastIndexOf(word)).length;
}
