import { type Type, lineageOf } from "../../contract/xsd/model.js";
import type { ValueObject } from "../json/value.js";

export type Keys = readonly string[];

export interface Move {
  readonly from: Keys;
  readonly to: Keys;
  /** Tells the mapping's author what is wrong with it. */
  readonly refuse: (message: string, side: "from" | "to") => void;
}

/** How a mapping reshapes one type. */
export interface View {
  readonly unwrap?: string;
  /** What requests get for the members that `unwrap` leaves out, by their keys. */
  readonly constants?: ValueObject;
  /** All moves apply at the same time, so that two members can swap. */
  readonly moves: readonly Move[];
  readonly only?: Keys;
}

export type Views = ReadonlyMap<Type, View>;

/** The views of a type's bases, then its own. */
export function viewsOf(type: Type, views: Views | undefined): View[] {
  return views
    ? lineageOf(type)
        .flatMap((each) => views.get(each) ?? [])
        .reverse()
    : [];
}

export const unwrappedKeyOf = (views: readonly View[]): string | undefined =>
  views.findLast(({ unwrap }) => unwrap !== undefined)?.unwrap;

export const shownKeysOf = (views: readonly View[]): Keys | undefined => views.findLast(({ only }) => only)?.only;

export const constantsOf = (views: readonly View[]): ValueObject =>
  Object.assign({}, ...views.map(({ constants }) => constants)) as ValueObject;

/** In a value that a merge has read: what `unwrap` leaves out of the object's members, which must be written back. */
export const KEPT_KEY = "$kept";
