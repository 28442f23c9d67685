/** A number whose digits a JavaScript number would change, such as `9007199254740993` or `12.50`. */
export class ExactNumber {
  /** Set while `stringifyJson` runs. It marks the strings that must become unquoted numbers. */
  static mark = "";

  /** `text` is a valid JSON number. */
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }

  valueOf(): number {
    return Number(this.text);
  }

  /** For `JSON.stringify`, which can only keep the digits as a string. */
  toJSON(): string {
    return ExactNumber.mark + this.text;
  }
}

/** JSON with exact numbers. */
export type Value = null | boolean | string | number | ExactNumber | Value[] | ValueObject;

export interface ValueObject {
  [key: string]: Value | undefined;
}

/** A place in a value: keys and indexes from its root. */
export type Path = readonly (string | number)[];

export function numberFrom(text: string): number | ExactNumber {
  const number = Number(text);
  return String(number) === text ? number : new ExactNumber(text);
}

export function isNumber(value: unknown): value is number | ExactNumber {
  return typeof value === "number" || value instanceof ExactNumber;
}

export function isObject(value: unknown): value is ValueObject {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber);
}

export function isHolder(value: unknown): value is Value[] | ValueObject {
  return typeof value === "object" && value !== null && !(value instanceof ExactNumber);
}

/**
 * Makes plain objects that have much the same keys. V8 fits the objects of one constructor to their keys, whereas `{}`
 * always has room for four.
 */
export function objectMaker(): () => ValueObject {
  const Plain = function () {} as unknown as { new (): ValueObject; prototype: object };
  Plain.prototype = Object.prototype;
  return () => new Plain();
}

function Empty(): void {}
Empty.prototype = Object.prototype;

/** The same as `{}` in less than half the memory, because it keeps no room for members. */
export function emptyObject(): ValueObject {
  return new (Empty as unknown as new () => ValueObject)();
}

/** An object with this many keys is worth tracking. */
export const MANY_KEYS = 1024;
const trackedKeys = new WeakMap<object, string[]>();

/** Has `put` keep a list of the object's keys, because the engine takes half a second to list a million. */
export function trackKeys(object: ValueObject): void {
  if (!trackedKeys.has(object)) trackedKeys.set(object, Object.keys(object));
}

/** Must come before keys are added or removed in any other way than by `put` or `setAt`. */
export function untrackKeys(object: object): void {
  trackedKeys.delete(object);
}

export function keysOf(object: ValueObject): readonly string[] {
  return trackedKeys.get(object) ?? Object.keys(object);
}

const LAST_INDEX = 2 ** 32 - 2;
const SMALL_INDEX = 16;

/** The number of a key that the engine takes for an array index. */
export function indexIn(key: string): number | undefined {
  if (key.charCodeAt(0) > 57 || !/^(0|[1-9]\d{0,9})$/.test(key)) return undefined;
  return Number(key) <= LAST_INDEX ? Number(key) : undefined;
}

/** Forces sparse storage by setting a huge index once. Otherwise V8 allocates 1,500 slots for the one key "1000". */
function keepSparse(object: ValueObject, index: number): void {
  if (index < SMALL_INDEX || index - 1 in object || LAST_INDEX in object) return;
  object[LAST_INDEX] = null;
  delete object[LAST_INDEX];
}

/** Reads a key as data: `constructor` and `__proto__` are absent unless the object itself has them. */
export function own(object: ValueObject, key: string): Value | undefined {
  const value = object[key];
  return (typeof value === "function" || key === "__proto__") && !Object.hasOwn(object, key) ? undefined : value;
}

/** Writes a key as data, `__proto__` too. */
export function put(object: ValueObject, key: string, value: Value | undefined): void {
  const keys = trackedKeys.get(object);
  if (keys && !Object.hasOwn(object, key)) keys.push(key);
  const index = indexIn(key);
  if (index !== undefined) keepSparse(object, index);
  if (key !== "__proto__") object[key] = value;
  else Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

export function entriesOf(object: ValueObject): [string, Value][] {
  return Object.entries(object).filter((entry): entry is [string, Value] => entry[1] !== undefined);
}

export function mapValues(object: ValueObject, change: (value: Value, key: string) => Value | undefined): ValueObject {
  const result: ValueObject = {};
  for (const [key, value] of entriesOf(object)) {
    const changed = change(value, key);
    if (changed !== undefined) put(result, key, changed);
  }
  return result;
}

export function clone(value: Value): Value {
  if (Array.isArray(value)) return value.map(clone);
  return isObject(value) ? mapValues(value, clone) : value;
}

export function valueAt(root: Value | undefined, path: readonly string[]): Value | undefined {
  let value = root;
  for (const key of path) {
    if (Array.isArray(value)) value = value[indexIn(key) ?? value.length];
    else value = isObject(value) ? own(value, key) : undefined;
  }
  return value;
}

/** Sets a nested member, making the objects on the way. `undefined` removes it. */
export function setAt(root: ValueObject, [key = "", ...rest]: readonly string[], value: Value | undefined): void {
  if (rest.length === 0) {
    if (value !== undefined) return put(root, key, value);
    if (Object.hasOwn(root, key)) untrackKeys(root);
    delete root[key];
    return;
  }
  if ((own(root, key) ?? null) === null && value !== undefined) put(root, key, {});
  const inner = own(root, key);
  if (isObject(inner)) setAt(inner, rest, value);
}

export function pointerStep(step: string | number): string {
  const text = String(step);
  // Few keys need escaping, and a reply with cycles has millions of steps.
  return `/${/[~/]/.test(text) ? text.replaceAll("~", "~0").replaceAll("/", "~1") : text}`;
}

export function toPointer(path: Path): string {
  return path.map(pointerStep).join("");
}

export function fromPointer(pointer: string): string[] {
  return pointer
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
}
