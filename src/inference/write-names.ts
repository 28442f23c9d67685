import { CONJUNCTIONS, phraseOf } from "./phrase.js";
import { intentOf, isAlsoNoun, isRead, isWriteVerb } from "./verbs.js";

/** Whether a name says that its operation changes something. One that inference could take for a read does not. */
export function isNamedLikeWrite(operation: string): boolean {
  const { words, verb } = phraseOf({ name: operation }, new Map());
  const [first = ""] = words;
  const writes = (word = ""): boolean => isWriteVerb(word) && !isRead(intentOf(word));
  if (!words.some((word) => isRead(intentOf(word)))) return writes(verb);
  const isPlainWrite = writes(first) && !isAlsoNoun(first) && intentOf(first) !== "act";
  return isPlainWrite || words.some((word, index) => CONJUNCTIONS.has(word) && writes(words[index + 1]));
}
