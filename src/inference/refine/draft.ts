import { type Place, startsWith } from "../../codec/paths.js";
import { groupBy } from "../../collections.js";
import { childrenOf, nameOf, withChildren } from "../inputs.js";
import type { OperationView } from "../view.js";
import { type Words, wordsOf } from "../words.js";

/** A line of YAML that some operations want. */
export interface Wish {
  readonly view: OperationView;
  /** What it is about, such as an input's path. */
  readonly subject: string;
  readonly line: string;
}

/**
 * A line at the top of a file holds for every operation that it fits, so it goes there only when all of those want a
 * line on its subject. The others go on their routes.
 */
export function shareOut<W extends Wish>(
  wishes: readonly W[],
  views: readonly OperationView[],
  fits: (view: OperationView, wish: W) => boolean,
): { shared: W[]; own: W[] } {
  const [shared, own]: [W[], W[]] = [[], []];
  const groups = groupBy(wishes, ({ subject }) => subject);
  for (const group of groups.values()) {
    const [commonest = []] = [...groupBy(group, ({ line }) => line).values()].sort((a, b) => b.length - a.length);
    const [first] = commonest;
    const wanting = new Set(group.map(({ view }) => view));
    const isWorthIt = commonest.length > 1 || groups.size <= MOST_LONE_LINES;
    const isShared = first && isWorthIt && views.every((view) => wanting.has(view) || !fits(view, first));
    if (isShared) shared.push(first);
    own.push(...group.filter(({ line }) => !isShared || line !== first.line));
  }
  return { shared, own };
}

/** Beyond this, a line that only one operation needs is easier to find on its route. */
const MOST_LONE_LINES = 8;

/** A member's name, as one text with spaces between its words. */
export const phraseAt = (place: Place): string => wordsAt(place).join(" ");

export const wordsAt = (place: Place): Words => wordsOf(nameOf(place));

/** Wildcards, and what .NET adds to a type for members that it does not know. */
const isPlumbing = (place: Place): boolean =>
  /^(\$any|\$attributes|extensionData|dynamic(Type|Property))$/.test(nameOf(place));

export const membersOf = (place: Place): Place[] => childrenOf(place).filter((each) => !isPlumbing(each));

export const pathOf = ({ keys }: Place, from?: Place): string => keys.slice(from?.keys.length).join(".");

/** The inputs less those that the gateway fills, the objects that this leaves empty, and wildcards that nobody needs. */
export function without(holder: Place, filled: readonly Place[]): Place {
  if (holder.keys.length > 2 && !filled.some(({ keys }) => startsWith(keys, holder.keys))) return holder;
  const left = childrenOf(holder).flatMap((place) => {
    if (filled.some(({ keys }) => startsWith(place.keys, keys)) || (isPlumbing(place) && !place.required)) return [];
    const rest = childrenOf(place).length > 0 ? without(place, filled) : place;
    const isEmptied = childrenOf(rest).length === 0 && filled.some(({ keys }) => startsWith(keys, place.keys));
    return isEmptied ? [] : [rest];
  });
  return withChildren(holder, left);
}
