import { RinseError } from "../errors.js";
import { quote } from "../text.js";
import { type Scope, type Tag, interned, isLocalName, splitName } from "./names.js";
import { XSI } from "./namespaces.js";

/** A cached element name with what followed it last time. Messages are repetitive, so this predicts the next tag. */
export interface WrittenName {
  readonly written: string;
  readonly prefix: string;
  readonly local: string;
  /** The start tags that came next after its start and after its end, which are therefore tried first. */
  firstChild?: WrittenName;
  nextSibling?: WrittenName;
  /** Its last start tag. The same text within the same scope is the same tag. */
  last?: KnownTag;
}

export interface KnownTag {
  readonly text: string;
  readonly outer: Scope;
  readonly tag: Tag;
  /** How often it has held only text. */
  leaves: number;
  /** For a frequent text-only element: a pattern that matches all of it, if its text needs no decoding. */
  leaf: RegExp | undefined;
}

// The table outlives messages, so all that it can keep alive is bounded.
const MAX_NAMES = 5000;
const LARGEST_SCOPE = 4000;
const LONGEST_KEPT = 1000;
/** Compiling a pattern costs about what matching it saves in this many elements. */
const LEAVES_FOR_PATTERN = 500;

const names = new Map<string, WrittenName>();

export function writtenName(written: string): WrittenName {
  const known = names.get(written);
  if (known) return known;
  const [prefix, local] = splitName(written);
  if (!isLocalName(local) || (written !== local && !isLocalName(prefix)))
    throw new RinseError("malformed", `${quote(written)} is not a name`);
  const name = {
    written: interned(written),
    prefix: interned(prefix),
    local: interned(local),
    firstChild: undefined,
    nextSibling: undefined,
    last: undefined,
  };
  if (names.size >= MAX_NAMES) forgetAll();
  if (written.length <= LONGEST_KEPT) names.set(name.written, name);
  return name;
}

function forgetAll(): void {
  for (const name of names.values()) name.firstChild = name.nextSibling = undefined;
  names.clear();
}

/** Keeps a tag that has only declarations and `xsi` marks. Other attributes hold data, which seldom comes again. */
export function remember(name: WrittenName, text: string, outer: Scope, tag: Tag): void {
  if (
    text.length <= LONGEST_KEPT &&
    tag.scope.size <= LARGEST_SCOPE &&
    tag.attributes.every(({ namespace }) => namespace === XSI)
  )
    name.last = { text: interned(text), outer, tag, leaves: 0, leaf: undefined };
}

export function noteOrder(first: WrittenName, hasEnded: boolean, second: WrittenName): void {
  if (second.written.length > LONGEST_KEPT) return;
  if (hasEnded) first.nextSibling = second;
  else first.firstChild = second;
}

/** Notes that an element of this name has held only text. */
export function noteLeaf({ last, written }: WrittenName): void {
  if (!last || ++last.leaves !== LEAVES_FOR_PATTERN || last.text.endsWith("/>")) return;
  const literal = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  last.leaf = new RegExp(`${literal(last.text)}[^<&\\r]+</${literal(written)}>`, "y");
}
