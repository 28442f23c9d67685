import { startsWith } from "../codec/paths.js";
import { cached } from "../collections.js";
import { type Intent, ROUTE_VERBS, intentOf, isAlsoNoun, isRead, isWriteVerb } from "./verbs.js";
import { type Words, identityOf, isPlural, plural, singular, wordsOf } from "./words.js";

/** An operation's name, taken apart. `Shop_GetOrdersByDate` has an owner, a verb, a noun and a qualifier. */
export interface Phrase {
  readonly words: Words;
  readonly intent: Intent;
  readonly verb: string;
  readonly owner: Words;
  readonly noun: Words;
  /** The noun with any "all" or "list" that it came with. */
  readonly wholeNoun: Words;
  readonly qualifier: Words;
}

/** An operation's name. `verbAt` is the index of its verb among its words, where the contract as a whole shows that. */
export interface Spelling {
  readonly name: string;
  readonly verbAt?: number;
}

/** The nouns that a contract uses, by their identity. */
export type Vocabulary = ReadonlyMap<string, Words>;

const NO_NOUNS: Vocabulary = new Map();
const PREPOSITIONS = new Set(["by", "for", "from", "to", "in", "into", "with", "using", "on", "at", "having"]);
export const CONJUNCTIONS = new Set(["and", "or", "then"]);
/** No everyday word starts with one of these and goes on for four letters, as "address" and "settle" do. */
const SAFE_PREFIX = /^(get|fetch|create|update|delete|remove|list|find|search)(?!away|able|ing|e[dnr])(.{4,})$/;
/** Nor does one end in these, as "budget" and "checklist" do. */
const SAFE_SUFFIX = /^(.{3,})(create|update|delete|remove)$/;

export function vocabularyOf(
  typeNames: Iterable<string>,
  views: readonly { name: string; spelling: Spelling }[],
): Vocabulary {
  const operationNames = new Set(views.map(({ name }) => name));
  const nouns = new Map<string, Words>();
  const add = (noun: Words): unknown => cached(nouns, identityOf(noun), () => singular(noun));
  // JAX-WS names a type after each operation.
  for (const name of typeNames) if (!operationNames.has(name)) add(wordsOf(name));
  for (const { name, spelling } of views) {
    // The names of overloaded operations have a number, and it stays.
    const { intent, verb, owner, noun } = phraseOf(
      name.startsWith(spelling.name) && !spelling.verbAt ? { name } : spelling,
      NO_NOUNS,
    );
    if (intent !== "act" && (!isAlsoNoun(verb) || isPlural(noun))) add(owner.length > 0 ? owner : noun);
  }
  nouns.delete("");
  return nouns;
}

/** `givesList` is whether the operation returns a list, which speaks for `TrainSearch` being a search. */
export function phraseOf({ name, verbAt }: Spelling, nouns: Vocabulary, givesList = false): Phrase {
  const words = wordsOf(name).flatMap((word, _, all) => (all.length === 1 ? unglued(word, nouns) : word));
  if (words[0] === "try" && !verbAt && intentOf(words[1])) words.shift();
  const at = verbAt ?? verbIndex(name, words, nouns, givesList);
  const verb = words[at] ?? "";
  // GetOrCreate writes. GetUsersAndGroups does not, and GetAndFrobnicate may.
  const isCompound = words.some(
    (word, index) => CONJUNCTIONS.has(word) && (index === at + 1 || isWriteVerb(words[index + 1])),
  );
  const intent = isCompound ? "act" : (intentOf(verb) ?? "act");
  const before = withoutInterfaceMark(words.slice(0, at));
  const rest = words.slice(intent === "search" && words[at + 1] === "for" ? at + 2 : at + 1);
  // After an owner comes a member's name, whatever words it has: Product_GetOnOrder.
  const qualifies = (word: string, index: number): boolean =>
    before.length === 0 ? PREPOSITIONS.has(word) : word === "by" || (index === 0 && /^(from|for)$/.test(word));
  const split = rest.findIndex((word, index) => qualifies(word, index) && index < rest.length - 1);
  const [object, qualifier] = split < 0 ? [rest, []] : [rest.slice(0, split), rest.slice(split)];
  const isBare = object.every((word) => word === "all" || word === "list");
  const noun = isBare && before.length > 0 ? [...before, ...object] : object;
  return { words, verb, qualifier, owner: isBare ? [] : before, wholeNoun: noun, ...withoutListWords(intent, noun) };
}

export const withoutInterfaceMark = (words: Words): Words =>
  words[0] === "i" && words.length > 1 ? words.slice(1) : words;

/** `GetAllBooks` and `GetBookList` are both the list of books. */
function withoutListWords(intent: Intent, noun: Words): Pick<Phrase, "intent" | "noun"> {
  if (intent === "create" && noun[0] === "new" && noun.length > 1) return { intent, noun: noun.slice(1) };
  if (!isRead(intent) && noun.length > 1 && noun.at(-1) === "collection")
    return { intent, noun: plural(noun.slice(0, -1)) };
  if (!isRead(intent) || intent === "ask" || noun.length < 2) return { intent, noun };
  const start = [["all"], ["list", "of"]].find((words) => startsWith(noun, words))?.length ?? 0;
  const end = /^(all|list|collection)$/.test(noun.at(-1) ?? "") ? -1 : undefined;
  const rest = noun.slice(start, end);
  if (rest.length === noun.length || rest.length === 0) return { intent, noun };
  return { intent: intent === "get" ? "list" : intent, noun: rest };
}

/** Where the verb is. With no sign of one elsewhere, it is the first word. */
function verbIndex(name: string, words: Words, nouns: Vocabulary, givesList: boolean): number {
  const [first = ""] = words;
  const parts = name.split(/[_.]/).filter(Boolean);
  const ownerLength = wordsOf(parts[0] ?? "").length;
  const isKnown = (length: number): boolean => nouns.has(identityOf(words.slice(0, length)));
  const last = words.length - 1;
  if (intentOf(first) && !isAlsoNoun(first) && intentOf(first) !== "act") return 0;
  if (isAlsoNoun(first)) {
    // ListDelete deletes a list, and StoreGet gets a store.
    const isVerb = (word = ""): boolean => (isRead(intentOf(first)) ? isWriteVerb(word) : word === "get");
    return [1, last].find((index) => index > 0 && isVerb(words[index])) ?? 0;
  }
  const found = words.findIndex((word, index) => {
    const intent = intentOf(word);
    if (index === 0 || !intent || intent === "act") return false;
    const before = words.slice(0, index);
    const isOwned = parts.length > 1 && index === ownerLength;
    // TransferGet gets a transfer, but SendUpdate sends.
    const isPlainVerb = index === last && index === 1 && /^(get|create|delete)$/.test(word);
    if (before.some(isWriteVerb)) return isPlainVerb || (isKnown(index) && (isOwned || !isAlsoNoun(word)));
    if (before.some((other) => CONJUNCTIONS.has(other) || PREPOSITIONS.has(other))) return false;
    if (intent === "ask" && word !== "count") return isKnown(index);
    if (!isAlsoNoun(word)) return true;
    const isLast = index === last || PREPOSITIONS.has(words[index + 1] ?? "");
    return isOwned
      ? !isLast || word !== "read" || isKnown(index)
      : isLast && (isKnown(index) || (givesList && isRead(intent)));
  });
  if (found > 0) return found;
  // Order_Cancel has its verb second, but Cancel_Order has not.
  const hasOwner = parts.length === 2 && !intentOf(first) && isKnown(ownerLength) && ownerLength < words.length;
  return hasOwner && !isAlsoNoun(words[ownerLength] ?? "") ? ownerLength : 0;
}

/** The words of a name in one letter case, such as `getbookshelf` or `BOOKDELETE`. */
function unglued(word: string, nouns: Vocabulary): Words {
  const [, text = word, byId] = /^(.+?)(byid)?$/.exec(word) ?? [];
  const tail = byId ? ["by", "id"] : [];
  const spelt = (noun: string): Words | undefined => {
    const known = nouns.get(identityOf([noun.replace(/^all(?=.{3})/, "")])) ?? nouns.get(identityOf([noun]));
    return known && (noun.endsWith(plural(known).join("")) ? plural(known) : known);
  };
  if (intentOf(word) || nouns.has(word)) return [word];
  for (const verb of ROUTE_VERBS) {
    const following = text.startsWith(verb) && spelt(text.slice(verb.length));
    if (following) return [verb, ...following, ...tail];
    const leading = text.endsWith(verb) && spelt(text.slice(0, -verb.length));
    if (leading) return [...leading, verb, ...tail];
  }
  const [, verb, noun] = SAFE_PREFIX.exec(text) ?? [];
  if (!verb || !noun) return SAFE_SUFFIX.exec(word)?.slice(1) ?? [word];
  // getorcreateuser is no read.
  const second = /(and|or)(.+)/.exec(noun)?.[2] ?? "";
  const hidesWrite = [...second].some((_, index) => index > 1 && isWriteVerb(second.slice(0, index + 1)));
  return hidesWrite ? [word] : [verb, ...(/^(all)(.{3,}s)$/.exec(noun)?.slice(1) ?? [noun]), ...tail];
}
