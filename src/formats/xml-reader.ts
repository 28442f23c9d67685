import { toJsonNumber } from "../codec/json/decimals.js";
import {
  MANY_KEYS,
  type Value,
  type ValueObject,
  emptyObject,
  numberFrom,
  put,
  trackKeys,
} from "../codec/json/value.js";
import type { Field } from "../codec/paths.js";
import { isDue } from "../pace.js";
import type { Work } from "../turns.js";
import { isBlank } from "../xml/escape.js";
import { decodeName, splitName } from "../xml/names.js";
import { XML, XSI } from "../xml/namespaces.js";
import { decodedPieces, parseInTurns } from "../xml/parse-in-turns.js";
import { StreamParser } from "../xml/stream-parser.js";
import { ElementTable, type PlainAttribute, type PlainElement } from "./element-table.js";
import { type JsonType, type JsonTypeOf, type ListType, OPEN, jsonTypeFor } from "./json-types.js";

/** A simple value is a level of nesting in XML but not in JSON, so XML may be one level deeper. */
const FREE_LEVELS = 1;

/** Reads plain XML as the JSON that it stands for. What does not fit the contract is kept as it is, for the validator to name. */
export function* fromPlainXml(bytes: Buffer, charset: string | undefined, field: Field, maxDepth: number): Work<Value> {
  const table = new ElementTable(bytes.length);
  yield* parseInTurns(new StreamParser(table, maxDepth, FREE_LEVELS), decodedPieces(bytes, charset));
  return yield* valueOf(table, table.elementAt(0), (label) => jsonTypeFor(field, label));
}

/** A start tag's attributes, sorted into rinse's own and the members among them. */
interface Marks {
  readonly expected: JsonType;
  readonly label?: string;
  readonly isNil: boolean;
  /** The JSON type, where the contract does not tell it. */
  readonly explicitType?: string;
  readonly data: readonly PlainAttribute[];
}

const has = (expected: JsonType, key: string): boolean => "has" in expected && expected.has(key);
const hasChildren = ({ start, end }: PlainElement): boolean => start < end;

function attributeOf({ attributes }: PlainElement, local: string, namespace = ""): string | undefined {
  return attributes.find((each) => each.local === local && each.namespace === namespace)?.value;
}

function marksOf(element: PlainElement, typeOf: JsonTypeOf): Marks {
  const declared = typeOf();
  if (element.attributes.length === 0) return { expected: declared, isNil: false, data: element.attributes };
  // <phone type="home"> is a member where the contract has one of that name, and no type is called so.
  const plain = attributeOf(element, "type");
  const namesType = (text: string): boolean => "isLabelled" in typeOf(text);
  const qualified = attributeOf(element, "type", XSI);
  const isLabel = !qualified && plain !== undefined && (!has(declared, "type") || namesType(plain));
  const label = isLabel ? plain : qualified && splitName(qualified)[1];
  const isMark = ({ namespace, local }: PlainAttribute): boolean =>
    namespace === XSI ||
    (namespace === XML && !has(declared, local)) ||
    (local === "type" ? isLabel : local === "nil" || local === "json");
  return {
    expected: label === undefined ? declared : typeOf(label),
    label,
    isNil: /^(true|1)$/.test(attributeOf(element, "nil") ?? attributeOf(element, "nil", XSI) ?? ""),
    explicitType: attributeOf(element, "json"),
    data: element.attributes.filter((attribute) => !isMark(attribute)),
  };
}

function* valueOf(table: ElementTable, element: PlainElement, typeOf: JsonTypeOf): Work<Value> {
  if (isDue()) yield;
  const marks = marksOf(element, typeOf);
  const { label, isNil, explicitType, data } = marks;
  if (isNil && data.length === 0) return null;
  const expected = explicitType ? OPEN : marks.expected;
  const { text } = element;
  const hasMarkedParts = data.length > 0 || label !== undefined;
  if ((expected.kind === "list" || explicitType === "array") && !hasMarkedParts) {
    if (isBlank(text)) return yield* itemsOf(table, element, expected.kind === "list" ? expected.item : () => OPEN);
    return hasChildren(element) ? text : yield* textBy(expected, text);
  }
  if ("member" in expected || explicitType === "object" || hasMarkedParts || hasChildren(element))
    return yield* objectOf(table, element, { ...marks, expected });
  const number = explicitType === "number" && toJsonNumber(text.trim());
  if (number) return numberFrom(number);
  return explicitType === "boolean" && /^(true|false)$/.test(text) ? text === "true" : yield* textBy(expected, text);
}

function* itemsOf(table: ElementTable, list: PlainElement, typeOf: JsonTypeOf): Work<Value[]> {
  const items = new Array<Value>(table.countChildren(list));
  let index = 0;
  for (const child of table.childrenOf(list)) items[index++] = yield* valueOf(table, child, typeOf);
  return items;
}

function* textBy(expected: JsonType, text: string): Work<Value> {
  if (expected.kind === "list" && expected.read) return yield* expected.read(text);
  return expected.kind === "text" ? expected.read(text) : text;
}

function memberType(expected: JsonType, key: string, label?: string): JsonType {
  return "member" in expected ? expected.member(key, label) : OPEN;
}

/** What is given twice becomes a list, which the validator refuses. */
function add(object: ValueObject, key: string, value: Value): void {
  put(object, key, Object.hasOwn(object, key) ? [object[key] ?? null, value] : value);
}

function* objectOf(
  table: ElementTable,
  element: PlainElement,
  { expected, label, isNil, data }: Marks,
): Work<ValueObject> {
  const object: ValueObject = data.length > 0 || hasChildren(element) ? {} : emptyObject();
  if (label !== undefined) object.$type = label;
  for (const { local, value } of data) {
    const key = has(expected, `@${local}`) ? `@${local}` : local;
    add(object, key, yield* textBy(memberType(expected, key), value));
    if (isDue()) yield;
  }
  const { text } = element;
  const textKey = "textKey" in expected ? expected.textKey : undefined;
  if (isNil) add(object, textKey ?? "$nil", textKey ? null : true);
  else if (!isBlank(text) || (textKey && !hasChildren(element) && !Object.hasOwn(object, textKey)))
    add(object, textKey ?? "value", yield* textBy(memberType(expected, textKey ?? "value"), text));
  if (hasChildren(element)) yield* addChildren(table, element, object, expected);
  return object;
}

/** rinse writes a list as items within one element. People also write it by repeating the element, and that is read too. */
function* addChildren(table: ElementTable, parent: PlainElement, object: ValueObject, expected: JsonType): Work<void> {
  const counts = new Map<string, number>();
  for (const child of table.childrenOf(parent)) {
    const [key] = keyed(child, expected);
    counts.set(key, (counts.get(key) ?? 0) + 1);
    if (isDue()) yield;
  }
  if (counts.size >= MANY_KEYS) trackKeys(object);
  const lists = new Map<string, { items: Value[]; filled: number; typeOf: JsonTypeOf }>();
  for (const each of table.childrenOf(parent)) {
    const [key, child] = keyed(each, expected);
    let list = lists.get(key);
    if (!list) {
      const typeOf: JsonTypeOf = (label) => memberType(expected, key, label);
      const [type, count] = [typeOf(), counts.get(key) ?? 1];
      if (count === 1 && (type.kind !== "list" || (yield* isWholeList(table, child, type, typeOf)))) {
        add(object, key, yield* valueOf(table, child, typeOf));
        continue;
      }
      list = { items: new Array<Value>(count), filled: 0, typeOf: type.kind === "list" ? type.item : typeOf };
      lists.set(key, list);
      add(object, key, list.items);
    }
    list.items[list.filled++] = yield* valueOf(table, child, list.typeOf);
    if (list.filled === list.items.length) lists.delete(key);
  }
}

/** A child's key, and the child without the attribute that gave it. */
function keyed(child: PlainElement, parent: JsonType): [key: string, child: PlainElement] {
  const { local } = child;
  const takesKey = parent.kind === "dictionary" || (parent.kind === "open" && local === "entry");
  const key = takesKey ? attributeOf(child, "key") : undefined;
  if (key === undefined) return [has(parent, local) ? local : decodeName(local), child];
  return [key, { ...child, attributes: child.attributes.filter((each) => each.namespace || each.local !== "key") }];
}

/** Whether an element is the list, and not its one item. */
function* isWholeList(table: ElementTable, element: PlainElement, list: ListType, typeOf: JsonTypeOf): Work<boolean> {
  const { expected, label, explicitType, data } = marksOf(element, typeOf);
  if (label !== undefined) return "isLabelled" in expected;
  if (explicitType || list.read) return true;
  if (data.length > 0 || !isBlank(element.text)) return false;
  const item = list.item();
  if (item.kind === "text") return true;
  for (const child of table.childrenOf(element)) {
    if (!isItem(child, item, list)) return false;
    if (isDue()) yield;
  }
  return true;
}

function isItem(child: PlainElement, item: JsonType, { itemNames }: ListType): boolean {
  const hasText = !isBlank(child.text);
  const isMember = has(item, decodeName(child.local));
  if (itemNames.includes(child.local.toLowerCase())) return !(isMember && hasText);
  return item.kind === "object" && !isMember && (!hasText || item.textKey !== undefined);
}
