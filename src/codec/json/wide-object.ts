import { ShardedMap } from "../sharded-map.js";
import { type Value, type ValueObject, keysOf, own, put, trackKeys } from "./value.js";

/** An object with this many keys is replaced by `widened`. */
export const WIDE = 8192;

/**
 * A copy that can grow to millions of keys. A plain object of that size blocks the event loop whenever it is resized.
 */
export function widened(start: ValueObject): ValueObject {
  const places = new ShardedMap<number>();
  /** A deleted key leaves a gap. */
  const keys: (string | undefined)[] = [];
  const values: (Value | undefined)[] = [];
  const placeOf = (key: string | symbol): number | undefined => {
    const place = typeof key === "string" ? places.get(key) : undefined;
    return place !== undefined && keys[place] !== undefined ? place : undefined;
  };
  const set = (key: string | symbol, value: Value | undefined): boolean => {
    if (typeof key !== "string") return false;
    const place = placeOf(key) ?? keys.push(key) - 1;
    if (place === values.length) places.set(key, place);
    values[place] = value;
    return true;
  };
  const wide = new Proxy<ValueObject>(
    {},
    {
      get(target, key) {
        const place = placeOf(key);
        return place === undefined ? Reflect.get(target, key) : values[place];
      },
      has: (target, key) => placeOf(key) !== undefined || key in target,
      set: (_, key, value: Value | undefined) => set(key, value),
      defineProperty: (_, key, { value }) => set(key, value as Value | undefined),
      deleteProperty(_, key) {
        const place = placeOf(key);
        if (place !== undefined) keys[place] = values[place] = undefined;
        return true;
      },
      ownKeys: () => keys.filter((key) => key !== undefined),
      getOwnPropertyDescriptor(_, key) {
        const place = placeOf(key);
        if (place === undefined) return undefined;
        return { value: values[place], writable: true, enumerable: true, configurable: true };
      },
    },
  );
  trackKeys(wide);
  for (const key of keysOf(start)) put(wide, key, own(start, key));
  return wide;
}
