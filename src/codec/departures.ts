import type { Type } from "../contract/xsd/model.js";
import { type QName, clark } from "../xml/names.js";

/** The ways in which a reply can differ from its contract and still be read: what rinse did, and what would settle it. */
export const DEPARTURES = {
  "stray-text": "The service sent text outside its envelope; it is passed over",
  "stray-ampersand": "The service sent an & that starts no reference; it is read as itself",
  "wrong-charset": "The reply is not valid in the charset of its Content-Type; its XML declaration's is used",
  "unreferenced-attachment": "The service sent an attachment that no member refers to; callers get it",
  "dropped-attachment":
    "The service sent an attachment that this route's result cannot hold; a route with content gives the first, and one whose result is an object gives all in $attachments",
  "unknown-element":
    "The service sent an element that its contract lacks; it is skipped unless unknown: keep is set and the result has an object to hold it",
  "unknown-attribute":
    "The service sent an attribute that its contract lacks; it is skipped unless unknown: keep is set and its element has members",
  "other-namespace":
    "The service sent an element in another namespace than its contract's; it is read by its local name. Point `wsdl` at the service's current contract",
  "other-name":
    "The service sent an element under another name than its contract's; it is read by its position. Correct the name in the file that `wsdl` names",
  "blank-value":
    "The service sent a blank for a number, boolean or time; it is read as null or left out. To get the text, `retype` the member as string",
  "base64-string":
    "The service sent a string as Base64; it is decoded. To get the bytes, `retype` the member as base64Binary",
  "struct-for-map":
    "The service sent a struct where its contract has a Map; its names are read as keys. Declare it as xsd:anyType in the file that `wsdl` names",
  "bare-fault":
    "The service sent a declared fault with no Fault around it; it is taken as a fault. Give it a status with a `detail` rule under `faults`",
  "empty-reply":
    "The service sent no envelope for an output that has no parts; it is taken as a success. Remove the output from the file that `wsdl` names",
} as const;

export type DepartureKind = keyof typeof DEPARTURES;

export interface Departure {
  readonly kind: DepartureKind;
  /** Where it was, such as `Parent/{namespace}name`. It is the same for each reply, so it holds none of their values. */
  readonly place: string;
  /** The received text, which only the log may show. */
  readonly sample?: string;
  count: number;
}

export function placeOf(parent: Type, child: QName): string {
  return `${parent.name?.local ?? "(anonymous)"}/${clark(child)}`;
}

const MAX_PLACES = 1000;

/** Collects the ways in which one reply departs from its contract. */
export class Departures {
  private found?: Map<string, Departure>;
  /** The places of unknown elements that have an id, until something refers to them. */
  private unreferenced?: Map<string, string>;

  note(kind: DepartureKind, place: string, sample?: string): void {
    const found = (this.found ??= new Map());
    const known = found.get(`${kind} ${place}`);
    if (known) known.count++;
    else if (found.size < MAX_PLACES) found.set(`${kind} ${place}`, { kind, place, sample, count: 1 });
  }

  noteUnlessReferenced(id: string, place: string): void {
    (this.unreferenced ??= new Map()).set(id, place);
  }

  referenced(id: string): void {
    this.unreferenced?.delete(id);
  }

  all(): Departure[] {
    if (this.unreferenced) for (const place of this.unreferenced.values()) this.note("unknown-element", place);
    this.unreferenced = undefined;
    return this.found ? [...this.found.values()] : [];
  }
}
