import { isList, membersAt } from "../../codec/paths.js";
import type { Call } from "../calls.js";
import { type Key, childrenOf, isSelf, nameOf } from "../inputs.js";
import { KEY_ENDINGS, keyOf, spelling } from "../keys.js";
import { intentOf, isAlsoNoun } from "../verbs.js";
import { type Words, camel, identityOf, isPlural, singular } from "../words.js";

/** Gives calls the keys and nouns that their names mean. */
export function withClearKeys(calls: readonly Call[]): Call[] {
  // WCF makes every input optional, and then that says nothing.
  const marksRequired = calls.some((call) => call.keys.some((key) => isRequiredIn(call, key)));
  return calls
    .map(withoutLoneVerb)
    .map(withSingleNoun)
    .map(withoutKeyPrefixes)
    .map((call) => withNamedKey(call, calls))
    .map((call) => withoutPositionalKeys(call, calls))
    .map((call) => (marksRequired ? withoutOptionalParents(call) : call));
}

function isRequiredIn({ holder }: Call, { place }: Key): boolean {
  const member = membersAt(holder).find(({ key }) => key === place.keys[holder.keys.length]);
  return member?.required === true;
}

/** In GetUpdate or Sync_Delete there is no thing for a path to be about. */
function withoutLoneVerb(call: Call): Call {
  const [word = "", more] = call.noun;
  const isVerb = !/^(act|)$/.test(intentOf(word) ?? "") && !isAlsoNoun(word);
  return isVerb && !more ? { ...call, noun: [] } : call;
}

/** Orders_GetById gets one order: the plural only names the group of operations. */
function withSingleNoun(call: Call): Call {
  const { words, verb, owner, noun, qualifier, result } = call;
  const isGroupName = words[0] !== verb && owner.length === 0 && isPlural(noun);
  const givesOne = result !== undefined && !isList(result) && /^by (id|key)$/.test(qualifier.join(" "));
  return isGroupName && givesOne ? { ...call, noun: singular(noun) } : call;
}

/** `piOrderID` starts with a programmer's note on its type, and so does its placeholder unless that is named here. */
function withoutKeyPrefixes(call: Call): Call {
  const keys = call.keys.map((key): Key => {
    const [note = "", ...rest] = key.words;
    const isNoted =
      rest.length > 0 &&
      /^(p?(i|s|l|n|g|sz|str|int|lng)|in|arg|prm)$/.test(note) &&
      /^[a-z]{1,4}_?[A-Z]/.test(nameOf(key.place));
    const words = isNoted ? rest : key.words;
    const isOwnName = key.place.keys.length === call.holder.keys.length + 1 && !isSelf(key);
    return isOwnName && spelling({ words }) !== nameOf(key.place).toLowerCase().replaceAll("_", "")
      ? { ...key, words, name: camel(words) }
      : key;
  });
  return { ...call, keys };
}

/** ByKey and ById say that the one input is the noun's key. In GetOrdersByCustomer(id), the id is the customer's. */
function withNamedKey(call: Call, all: readonly Call[]): Call {
  const { qualifier, keys, noun, holder } = call;
  const object = qualifier.slice(1);
  if (qualifier[0] !== "by" || noun.length === 0) return call;
  const renamed = (key: Key, words: Words): Key[] =>
    keys.map((each) => (each === key ? { ...key, words, name: isVague(key) ? camel(words) : key.name } : each));
  const [only, second] = childrenOf(holder).length === keys.length ? keys : [];
  if (/^(id|key|pk|primarykey|guid|uid)$/.test(object.join(""))) {
    const key = keyOf(noun, keys) ?? (second ? keys.find((each) => each.words.at(-1) === object.at(-1)) : only);
    if (!key || identityOf(noun) !== noun.join("") || call.intent === "list") return call;
    const isClear = key === keyOf(noun, keys) && object.join("") === key.words.at(-1) && object[0] !== "key";
    if (isClear) return call;
    // Beside GetOrderById, GetOrderByKey finds it by something else.
    const hasRival = all.some(
      (other) => other.name !== call.name && other.intent === call.intent && other.noun.join() === noun.join(),
    );
    if (hasRival) return isVague(key) ? { ...call, keys: renamed(key, [...noun, ...object]) } : call;
    return { ...call, qualifier: [], keys: key === keyOf(noun, keys) ? keys : renamed(key, [...noun, "id"]) };
  }
  const bare = keys.find((key) => spelling(key) === "id") ?? (only && !second && isVague(only) ? only : undefined);
  if (!bare || object.length === 0) return call;
  const isWhole = KEY_ENDINGS.includes(object.at(-1) ?? "") || spelling(bare) !== "id";
  return { ...call, keys: renamed(bare, isWhole ? object : [...singular(object), "id"]) };
}

/** Each operation means something else by in1. It is a thing's id when it is all that both a get and a delete take. */
function withoutPositionalKeys(call: Call, all: readonly Call[]): Call {
  const isPositional = (key: Key): boolean => isVague(key) && spelling(key) !== "id";
  if (!call.keys.some(isPositional)) return call;
  const takesOnlyIt = ({ noun, qualifier, holder }: Call): boolean =>
    noun.join() === call.noun.join() && qualifier.length === 0 && childrenOf(holder).length === 1;
  const isId =
    takesOnlyIt(call) &&
    ["get", "delete"].every((wanted) => all.some((other) => other.intent === wanted && takesOnlyIt(other)));
  const words = [...call.noun, "id"];
  const named = call.keys.map((key) => (isId && isPositional(key) ? { ...key, words, name: camel(words) } : key));
  return { ...call, keys: named.filter((key) => !isPositional(key)) };
}

const isVague = (key: Key): boolean => /^(id|(in|arg|string)\d)$/.test(spelling(key));

/** A path would make an optional id compulsory. It stays a key where the operation's name is about that thing. */
function withoutOptionalParents(call: Call): Call {
  const named = singular(call.words)
    .map((word) => identityOf([word]))
    .join("");
  const isMeant = (key: Key): boolean => {
    const stem = key.words.slice(0, -1).at(-1);
    return !stem || named.includes(identityOf([stem])) || key === keyOf(call.noun, call.keys);
  };
  return { ...call, keys: call.keys.filter((key) => isRequiredIn(call, key) || isSelf(key) || isMeant(key)) };
}
