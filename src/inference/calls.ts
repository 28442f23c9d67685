import { type Place, isList, itemOf } from "../codec/paths.js";
import { type Key, childrenOf, fitsUrl, keysIn, looksSecret, unwrapped } from "./inputs.js";
import { type Phrase, type Vocabulary, phraseOf } from "./phrase.js";
import { keyOf } from "./keys.js";
import { type Intent, isDoubtful, isRead } from "./verbs.js";
import type { OperationView } from "./view.js";
import { type Words, identityOf, isPlural, wordsOf } from "./words.js";

/** What an operation's name and messages say about it. */
export interface Call extends Phrase, OperationView {
  /** The object that holds the inputs: the root, or a `request` within it. */
  readonly holder: Place;
  readonly keys: readonly Key[];
  /** Whether it can do without a body. */
  readonly fitsUrl: boolean;
}

/** GetNextNumber and GetLock hand something out, so a second call gives another answer. */
const HANDED_OUT =
  /^(next|previous|random)( |$)|^(new|unique) (.* )?(id|guid|uuid|number|no|key|code|name)s?$|(^| )(lock|lease|nonce|captcha)$/;

/** `subject` is the noun for names that have none, as in a CustomerService with Get and Delete. */
export function readCalls(views: readonly OperationView[], nouns: Vocabulary, subject: Words): Call[] {
  const named = views.map((view) => ({
    ...view,
    ...phraseOf(view.spelling, nouns, view.result && isList(view.result)),
  }));
  const written = new Set(
    named.flatMap(({ intent, noun }) => (intent === "create" || intent === "delete" ? noun.join() : [])),
  );
  return named.map((phrase) => {
    const { root, hidesToken } = phrase;
    const holder = unwrapped(root);
    const keys = keysIn(holder);
    const meant = withNoun(phrase, keys, written, nouns.has(identityOf(subject)) ? subject : []);
    const intent = intentOf({ ...phrase, ...meant }, keys, phrase.result);
    return { ...phrase, noun: meant.noun, intent, holder, keys, fitsUrl: !hidesToken && fitsUrl(root) };
  });
}

/** The noun, seen beside the other operations. `written` has the nouns that those create and delete. */
function withNoun(
  { intent, verb, noun, wholeNoun }: Phrase,
  keys: readonly Key[],
  written: ReadonlySet<string>,
  subject: Words,
): Pick<Phrase, "intent" | "noun"> {
  if (intent !== "act" && /^(all|more|)$/.test(noun.join()))
    return { intent: intent === "get" && noun.length > 0 ? "list" : intent, noun: subject };
  // A price list that has an id, or can be created, is a thing of its own and no list of prices.
  const isThing = (): boolean =>
    written.has(wholeNoun.join()) || keys.some(({ words }) => words.slice(0, -1).join() === wholeNoun.join());
  return noun !== wholeNoun && verb === "get" && isThing() ? { intent: "get", noun: wholeNoun } : { intent, noun };
}

/** A name that sounds like a read is one only if the messages agree. */
function intentOf({ intent, verb, noun, words }: Phrase, keys: readonly Key[], result: Place | undefined): Intent {
  if (!isRead(intent)) return intent;
  if (!result || HANDED_OUT.test(noun.join(" ")) || (intent === "get" && isSecretItself(noun, keys))) return "act";
  const typeName = (itemOf(result) ?? result.slot).type.name?.local ?? "";
  if (isDoubtful(verb)) return noun.length > 0 && identityOf(wordsOf(typeName)) === identityOf(noun) ? intent : "act";
  // ListItem may well put an item up for sale, and MessageRead may mark a message.
  if (verb === "list" && words[0] === verb && noun.length > 0 && !isPlural(noun))
    return isList(result) || childrenOf(result).some(isList) || result.slot.shape.hasFreeKeys ? intent : "act";
  return verb === "read" && typeName === "boolean" ? "act" : intent;
}

/** GetTicket(user) hands out a credential, where GetTicket(ticketId) reads a record. */
function isSecretItself(noun: Words, keys: readonly Key[]): boolean {
  return looksSecret(noun) && !keyOf(noun, keys);
}
