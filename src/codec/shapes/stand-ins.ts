import type { Type } from "../../contract/xsd/model.js";
import { RinseError } from "../../errors.js";
import { atOnce } from "../../turns.js";
import { type QName, type Tag, clark } from "../../xml/names.js";
import { placeOf } from "../departures.js";
import type { Frame } from "../frames.js";
import { ListBuilder } from "../json/builders.js";
import { type Value, type ValueObject, own, pointerStep, put } from "../json/value.js";
import type { Reading } from "../reading.js";
import { type Recording, record } from "../recording.js";
import type { Leaf, Member } from "./layout.js";
import type { Slot } from "./slot.js";

/** A fallback value for a slot, read from elements with the wrong name or namespace. */
export interface StandIn {
  /** The start tag of the first element. */
  readonly tag: Tag;
  readonly list?: ListBuilder;
  value?: Value;
  /** Under `unknown: keep`, the elements of another name. They are read when it is known what they are. */
  recordings?: Recording[];
  count: number;
  /** This error is thrown only if the correctly named element never arrives. */
  failure?: RinseError;
}

/**
 * Fallbacks from child elements with the wrong name or namespace. They are read as they arrive, so that a large reply
 * is not held as text, and are used only if the correctly named element never arrives.
 */
export class StandIns {
  private readonly bySlot = new Map<Slot, StandIn>();
  /** The one that the open child belongs to. */
  current?: StandIn;

  constructor(
    private readonly parent: Type,
    protected readonly reading: Reading,
  ) {}

  has(slot: Slot): boolean {
    return this.bySlot.has(slot);
  }

  /** Returns undefined when a better candidate exists: a matching name beats a matching position. */
  open(tag: Tag, slot: Slot, repeated: boolean): Frame | undefined {
    const { reading } = this;
    const isNamed = ({ local }: Tag): boolean => local === slot.name.local;
    const earlier = this.bySlot.get(slot);
    if (earlier && isNamed(earlier.tag) && !isNamed(tag)) return undefined;
    if (earlier && !isNamed(earlier.tag) && isNamed(tag)) this.drop(slot);
    let standIn = this.bySlot.get(slot);
    if (!standIn)
      this.bySlot.set(slot, (standIn = { tag, count: 0, list: repeated ? new ListBuilder(reading) : undefined }));
    this.current = standIn;
    const isFirst = standIn.count++ === 0;
    if (reading.unknownPolicy === "keep" && !repeated && !isNamed(tag)) {
      const recordings = (standIn.recordings ??= []);
      return record(tag, (recording) => recordings.push(recording));
    }
    if (!isFirst && !standIn.failure) this.checkRival(standIn, tag);
    if (standIn.failure) return reading.passOver(tag);
    if (isNamed(tag)) reading.noteMoved(tag.namespace);
    return slot.open(tag, reading);
  }

  private checkRival({ tag: first, list }: StandIn, tag: Tag): void {
    // PHP and Perl number the items that they have no name for.
    const stem = ({ local }: Tag): string => local.replace(/\d{1,10}$/, "");
    if (first.namespace !== tag.namespace || (list ? stem(first) !== stem(tag) : first.local !== tag.local))
      this.reading.fail(`is ambiguous: it could be <${clark(first)}> or <${clark(tag)}>`);
    if (!list) this.reading.fail(`is there twice, as <${tag.local}>, and the contract allows it once`);
  }

  /** Whether the value was a stand-in's. */
  accept(value: Value): boolean {
    const { current } = this;
    if (current?.list) current.list.add(value);
    else if (current) current.value = value;
    return current !== undefined;
  }

  rescue(error: RinseError): boolean {
    if (this.current) this.current.failure ??= error;
    return this.current !== undefined;
  }

  /** The correctly named element has arrived, so the stand-in is treated as an unknown element. */
  drop(slot: Slot): void {
    const standIn = this.bySlot.get(slot);
    if (!standIn) return;
    this.bySlot.delete(slot);
    const { reading, parent } = this;
    if (!standIn.recordings) return reading.noteUnused(standIn.tag, parent, standIn.count);
    for (const recording of standIn.recordings)
      atOnce(reading.replay(recording, (tag) => reading.skipUnknown(tag, parent)));
  }

  /** Returns the fallback value for a slot whose own element did not arrive. */
  take(slot: Slot): Value | undefined {
    const standIn = this.bySlot.get(slot);
    if (!standIn) return undefined;
    for (const [index, recording] of standIn.recordings?.entries() ?? []) {
      const open = (tag: Tag): Frame => {
        if (index > 0) this.checkRival(standIn, tag);
        return slot.open(tag, this.reading);
      };
      standIn.value = atOnce(this.reading.replay(recording, open));
    }
    const { tag, list, value = null, failure } = standIn;
    const isRenamed = tag.local !== slot.name.local;
    if (failure && !isRenamed) throw failure;
    if (failure) {
      const message = `${failure.message} (<${tag.local}> came in place of <${slot.name.local}>)`;
      throw new RinseError(failure.kind, message, failure.details);
    }
    // Encoded messages put their accessors in any namespace.
    if (isRenamed || !this.reading.encoded)
      this.reading.departures.note(isRenamed ? "other-name" : "other-namespace", placeOf(this.parent, tag));
    if (list) return list.end();
    return value === null && slot.isAbsentAt(tag) ? undefined : value;
  }
}

/** A leaf, and the name by which an element goes there. */
export interface NamedLeaf {
  readonly leaf: Leaf;
  readonly name: QName;
}

/** The stand-ins for an object's members: which member an element claims, and which claims hold at the end. */
export class MemberStandIns extends StandIns {
  private readonly claimed = new Set<Leaf>();
  private latest?: Leaf;

  /** The first unclaimed place from where the object has got to, or else the first of all. */
  choose(places: readonly NamedLeaf[], lastRead: Leaf | undefined): NamedLeaf | undefined {
    const free = places.filter((place) => this.isFree(place));
    const from = Math.max(this.latest?.position ?? -1, lastRead?.position ?? -1);
    return free.find(({ leaf }) => leaf.position >= from) ?? free[0];
  }

  /** An unclaimed place of the same name in another namespace. */
  rivalOf({ name }: NamedLeaf, places: readonly NamedLeaf[]): NamedLeaf | undefined {
    return places.find((other) => this.isFree(other) && other.name.namespace !== name.namespace);
  }

  failAsAmbiguous(tag: Tag, place: NamedLeaf, rival: NamedLeaf): never {
    return this.reading.fail(`is ambiguous: <${clark(tag)}> could be <${clark(place.name)}> or <${clark(rival.name)}>`);
  }

  claim(tag: Tag, leaf: Leaf, object: ValueObject): Frame | undefined {
    const { key, slot, repeated } = leaf.member;
    this.claimed.add((this.latest = leaf));
    // Reserves the key's position in the object.
    put(object, key, undefined as unknown as Value);
    return this.open(tag, slot, repeated);
  }

  /** The way to the open stand-in, as a part of a JSON pointer. */
  step(): string {
    const list = this.current?.list;
    return pointerStep((this.latest as Leaf).member.key) + (list ? `/${list.length}` : "");
  }

  /** Puts in the values of the members whose own element has not come, and gives their leaves. */
  settle(object: ValueObject, owner: { hasCome(member: Member): boolean }): Leaf[] {
    const used: Leaf[] = [];
    for (const leaf of this.claimed) {
      const { key, slot } = leaf.member;
      if (owner.hasCome(leaf.member)) this.drop(slot);
      else used.push(leaf);
      const value = this.take(slot);
      if (value !== undefined) put(object, key, value);
      else if (own(object, key) === undefined) Reflect.deleteProperty(object, key);
    }
    return used;
  }

  private isFree({ leaf: { member } }: NamedLeaf): boolean {
    return member.repeated || !this.has(member.slot);
  }
}
