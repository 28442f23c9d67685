import { cached } from "../../collections.js";
import { type Type, allows } from "../../contract/xsd/model.js";
import type { RinseError } from "../../errors.js";
import { type Tag, passesFor } from "../../xml/names.js";
import { placeOf } from "../departures.js";
import type { WildcardCarrier } from "../documents/carriers.js";
import type { ElementsCarrier } from "../documents/elements-carrier.js";
import { Frame } from "../frames.js";
import { ListBuilder } from "../json/builders.js";
import { type Value, type ValueObject, keysOf, own, pointerStep, put } from "../json/value.js";
import type { PlainChildren } from "../plain-xml/frame.js";
import type { Reading } from "../reading.js";
import type { FragmentShape } from "./fragment.js";
import { type Leaf, type Member, canCoexist } from "./layout.js";
import { marksOf } from "./marks.js";
import type { Shape } from "./shape.js";
import { MemberStandIns, type NamedLeaf } from "./stand-ins.js";

/** Where a type's child elements can go. */
export interface Placements {
  readonly type: Type;
  readonly leaves: readonly Leaf[];
  /** The leaves that are a wildcard or hold one. */
  readonly wildcards: readonly Leaf[];
  readonly repeatedLeaves: readonly Leaf[];
  placesFor(local: string): readonly NamedLeaf[];
}

const MAX_NAMES_SHOWN = 10;

const placementsIn = ({ member }: Leaf): Placements => member.slot.shape as Shape & Placements;

function wildcardTakes(leaf: Leaf, namespace: string): boolean {
  if (leaf.member.role === "any")
    return allows(
      (leaf.member.slot.wire as FragmentShape | WildcardCarrier | ElementsCarrier).rules.wildcard,
      namespace,
    );
  return placementsIn(leaf).wildcards.some((inner) => wildcardTakes(inner, namespace));
}

/** Reads child elements into an object: where the contract puts them when it can, else wherever they fit. */
export class ObjectFrame extends Frame {
  /** The leaf of the latest child. */
  private leaf?: Leaf;
  /** The highest position that a child has had. A member after it has no value yet. */
  private furthest = -1;
  /** The leaves read so far that are inside a choice. */
  private taken?: Leaf[];
  /** For `$items`: the occurrence that is being filled. */
  private occurrence?: ObjectFrame;
  /** The items of the repeated members, which go into the object at its end. */
  private lists?: Map<Member, ListBuilder>;
  /** The elements of each parsed wildcard, which also go into the object at its end. */
  private gathered?: Map<Member, PlainChildren>;
  /** The index of its first unknown member in `Undeclared`. An `$items` occurrence leaves them to its parent. */
  private unknownMark: number;
  /** The latest child that has a leaf. */
  private childTag?: Tag;
  /** The keys of the members that came blank, and are left out. */
  private blanks?: Set<string>;
  private standIns?: MemberStandIns;
  /** The first few names that the type lacks. */
  private unknownNames?: Set<string>;

  constructor(
    protected readonly places: Placements,
    protected readonly object: ValueObject,
    protected readonly reading: Reading,
    private readonly tag?: Tag,
  ) {
    super();
    this.unknownMark = reading.undeclared.mark;
  }

  child(tag: Tag): Frame {
    this.leaveChild();
    const valid = this.nextInOrder(tag, true);
    if (valid?.member.role === "element") return this.enter(valid, tag, true);
    const named = this.places.placesFor(tag.local);
    const isForeign = named.length > 0 && named.every(({ name }) => name.namespace !== tag.namespace);
    // A wildcard takes other namespaces, but not the one that the whole reply has moved to.
    const mayBeExtra = !isForeign || !this.reading.hasMoved(tag.namespace);
    const inOrder = mayBeExtra ? (valid ?? this.nextInOrder(tag, false)) : undefined;
    if (inOrder) return this.enter(inOrder, tag, valid !== undefined);
    const frame = isForeign ? this.foreign(tag, mayBeExtra) : undefined;
    if (frame) return frame;
    const leaf = this.anywhere(tag);
    return leaf ? this.enter(leaf, tag, false) : this.unknown(tag);
  }

  protected leaveChild(): void {
    if (this.standIns) this.standIns.current = undefined;
  }

  /** Reads an element that has a member's name in another namespace. Undefined when no such member is free. */
  private foreign(tag: Tag, mayBeExtra: boolean): Frame | undefined {
    const { places, reading } = this;
    const all = places.placesFor(tag.local);
    const unqualified = all.filter(({ name }) => passesFor(tag, name));
    if (unqualified.length === 0 && mayBeExtra && places.wildcards.length > 0) return undefined;
    const named = unqualified.length > 0 ? unqualified : all;
    // With only a namespace missing, or among the items of a repeated group, it is one more occurrence.
    const joined = named.find(
      ({ leaf: { member } }) => member.role === "items" || (member.repeated && named === unqualified),
    );
    if (joined && joined === named[0]) {
      if (!reading.encoded) reading.departures.note("other-namespace", placeOf(places.type, tag));
      return this.child({ ...tag, ...joined.name });
    }
    const open = named.filter(({ leaf }) => leaf.member.role === "element" && !this.hasCome(leaf.member));
    const claims = this.standIns ?? new MemberStandIns(places.type, reading);
    const place = claims.choose(open, this.leaf) ?? (places.wildcards[0] ? undefined : open[0]);
    if (!place) return undefined;
    const rival = named === all ? claims.rivalOf(place, open) : undefined;
    this.standIns = claims;
    const frame = this.standIn(tag, place.leaf);
    if (rival) claims.failAsAmbiguous(tag, place, rival);
    return frame;
  }

  protected standIn(tag: Tag, leaf: Leaf): Frame | undefined {
    if (tag.local !== leaf.member.slot.name.local) this.noteName(tag);
    return (this.standIns ??= new MemberStandIns(this.places.type, this.reading)).claim(tag, leaf, this.object);
  }

  /** Whether the member's own element has come. */
  hasCome({ key }: Member): boolean {
    return own(this.object, key) !== undefined || this.blanks?.has(key) === true;
  }

  protected unknown(tag: Tag): Frame {
    const { reading, places } = this;
    this.noteName(tag);
    if (!reading.encoded || marksOf(tag, true).id === undefined) return reading.skipUnknown(tag, places.type);
    reading.noteUnused(tag, places.type);
    return reading.passOver(tag);
  }

  private noteName({ local }: Tag): void {
    if ((this.unknownNames ??= new Set()).size < MAX_NAMES_SHOWN) this.unknownNames.add(`<${local}>`);
  }

  protected listUnknownNames(): string {
    return [...(this.unknownNames ?? [])].join(", ");
  }

  /** Whether the object would be empty if all its children were unknown. An unknown subtype still has its `$type`. */
  protected get needsKnownChild(): boolean {
    const named = this.tag && !this.reading.encoded ? marksOf(this.tag, false).type : undefined;
    return keysOf(this.object).length === 0 && (!named || named.local === this.places.type.name?.local);
  }

  protected get keepsUnknown(): boolean {
    return this.reading.unknownPolicy === "keep";
  }

  /** The leaf that a valid message means. Unless `strictly`, required members before it may be missing. */
  private nextInOrder(tag: Tag, strictly: boolean): Leaf | undefined {
    const last = this.leaf;
    const from = last?.position ?? -1;
    const expected = this.places.leaves[last && last.max > 1 ? from : from + 1];
    if (expected?.member.role === "element" && expected.branches.size === 0) {
      const { name } = expected.member.slot;
      if (
        name.local === tag.local &&
        name.namespace === tag.namespace &&
        (expected.position > this.furthest || this.hasRoom(expected))
      )
        return expected;
    }
    const fits = (leaf: Leaf): boolean =>
      leaf.position >= from &&
      (!strictly || leaf.after <= from) &&
      (this.taken?.every((other) => canCoexist(leaf, other)) ?? true) &&
      ((leaf === last && this.occurrence?.nextInOrder(tag, strictly) !== undefined) ||
        (this.hasRoom(leaf) && (!strictly || this.canStart(leaf, tag))));
    const places = this.places.placesFor(tag.local).filter(({ name }) => name.namespace === tag.namespace);
    const named = places.find(({ leaf }) => fits(leaf))?.leaf;
    if (named || places.some(({ leaf }) => own(this.object, leaf.member.key) === undefined)) return named;
    return this.places.wildcards.find((leaf) => fits(leaf) && wildcardTakes(leaf, tag.namespace));
  }

  private canStart(leaf: Leaf, tag: Tag): boolean {
    if (leaf.member.role !== "items") return true;
    return new ObjectFrame(placementsIn(leaf), {}, this.reading).nextInOrder(tag, true) !== undefined;
  }

  /** Finds a member regardless of order, because services send elements out of order or too many times. */
  private anywhere(tag: Tag): Leaf | undefined {
    const places = this.places.placesFor(tag.local).filter(({ name }) => name.namespace === tag.namespace);
    const free = places.find(({ leaf }) => leaf.member.repeated || own(this.object, leaf.member.key) === undefined);
    const leaf = free?.leaf ?? this.places.wildcards.at(-1);
    if (leaf || !places[0]) return leaf;
    this.leaf = places[0].leaf;
    return this.reading.fail("is there twice, and the contract allows it once");
  }

  private hasRoom({ member, max }: Leaf): boolean {
    return member.repeated ? this.countOf(member) < max : max > 1 || own(this.object, member.key) === undefined;
  }

  private countOf(member: Member): number {
    return this.lists?.get(member)?.length ?? 0;
  }

  private enter(leaf: Leaf, tag: Tag, strictly: boolean): Frame {
    const { role, slot } = leaf.member;
    const continued = leaf === this.leaf ? this.occurrence?.nextInOrder(tag, strictly) : undefined;
    if (continued && this.occurrence) return this.occurrence.enter(continued, tag, strictly);
    this.occurrence?.end();
    this.occurrence = undefined;
    this.leaf = leaf;
    this.childTag = tag;
    if (leaf.position > this.furthest) this.furthest = leaf.position;
    if (leaf.branches.size > 0 && !this.taken?.includes(leaf)) (this.taken ??= []).push(leaf);
    if (role === "element") return slot.open(tag, this.reading);
    if (role === "any" && !leaf.member.repeated && leaf.member.max === 1 && this.hasCome(leaf.member))
      this.reading.fail(`has a second element, <${tag.local}>, and the contract allows one`);
    if (role === "any") return slot.wire.open(tag, this.reading, slot);
    const object = {};
    this.accept(object);
    this.occurrence = new ObjectFrame(placementsIn(leaf), object, this.reading);
    this.occurrence.unknownMark = Infinity;
    return this.occurrence.child(tag);
  }

  override accept(value: Value): void {
    if (this.standIns?.accept(value)) return;
    if (this.occurrence) return this.occurrence.accept(value);
    const { member } = this.leaf as Leaf;
    if (!member.repeated && member.max > 1) return this.gather(member, value);
    if (value === null && !member.repeated && member.slot.isAbsentAt(this.childTag as Tag))
      return void (this.blanks ??= new Set()).add(member.key);
    if (!member.repeated) return put(this.object, member.key, value);
    let list = this.lists?.get(member);
    if (!list) {
      (this.lists ??= new Map()).set(member, (list = new ListBuilder(this.reading)));
      // Reserves the key's position in the object.
      put(this.object, member.key, null);
    }
    list.add(value);
  }

  private gather(member: Member, value: Value): void {
    const start = (): PlainChildren => (member.slot.wire as ElementsCarrier).gather(this.reading);
    cached((this.gathered ??= new Map<Member, PlainChildren>()), member, start).add(this.childTag as Tag, value);
    // Reserves the key's position in the object.
    put(this.object, member.key, null);
  }

  override rescue(error: RinseError): boolean {
    return this.standIns?.rescue(error) ?? false;
  }

  override step(): string {
    if (this.standIns?.current) return this.standIns.step();
    if (!this.leaf) return "";
    const { key, repeated } = this.leaf.member;
    const count = this.countOf(this.leaf.member);
    if (this.occurrence) return `${pointerStep(key)}/${count - 1}${this.occurrence.step()}`;
    return pointerStep(key) + (repeated ? `/${count}` : "");
  }

  end(): Value {
    if (this.standIns) (this.taken ??= []).push(...this.standIns.settle(this.object, this));
    else if (!this.leaf) this.checkUnread();
    this.occurrence?.end();
    if (this.lists) for (const [{ key }, list] of this.lists) put(this.object, key, list.end());
    if (this.gathered) for (const [{ key }, elements] of this.gathered) put(this.object, key, elements.putInto({}));
    for (const leaf of this.places.repeatedLeaves) {
      if (own(this.object, leaf.member.key) === undefined && this.isOnTakenBranch(leaf))
        put(this.object, leaf.member.key, []);
    }
    this.reading.undeclared.claim(this.object, this.unknownMark);
    return this.object;
  }

  /** Checks an element none of whose children matched a member. */
  private checkUnread(): void {
    if (this.strayText) this.reading.fail("has text where elements should be");
    if (this.unknownNames && this.needsKnownChild && !this.keepsUnknown)
      this.reading.fail(`has only elements that the contract lacks: ${this.listUnknownNames()}`);
  }

  private isOnTakenBranch({ branches }: Leaf): boolean {
    for (const [choice, branch] of branches) {
      if (!this.taken?.some((other) => other.branches.get(choice) === branch)) return false;
    }
    return true;
  }
}
