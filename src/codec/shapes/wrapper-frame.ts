import type { Tag } from "../../xml/names.js";
import type { Frame } from "../frames.js";
import { type Value, type ValueObject, own, put } from "../json/value.js";
import type { Reading } from "../reading.js";
import { marksOf } from "./marks.js";
import { ObjectFrame, type Placements } from "./object-frame.js";

/** Says that a slot is a message's wrapper, in which a position can stand for a name. */
export interface Wrapping {
  /** In rpc style, how many parts the Body holds. */
  readonly rpcParts?: number;
}

/** A message's wrapper. Its only member, and rpc parts, may come under other names. */
export class WrapperFrame extends ObjectFrame {
  /** How many children have come, besides values that are only there to be referred to. */
  private accessors = 0;
  private hasRenamed = false;
  /** The first child that has an id and no known name. */
  private independent?: string;

  constructor(
    places: Placements,
    object: ValueObject,
    reading: Reading,
    private readonly wrapping: Wrapping,
  ) {
    super(places, object, reading);
  }

  override child(tag: Tag): Frame {
    this.accessors++;
    return super.child(tag);
  }

  protected override unknown(tag: Tag): Frame {
    const { leaves } = this.places;
    const { rpcParts } = this.wrapping;
    const id = this.reading.encoded ? marksOf(tag, true).id : undefined;
    if (id !== undefined) {
      this.accessors--;
      this.independent ??= id;
      return super.unknown(tag);
    }
    const position = rpcParts === undefined ? 0 : this.accessors - 1;
    const leaf = position < (rpcParts ?? (leaves.length === 1 ? 1 : 0)) ? leaves[position] : undefined;
    const isFree = leaf?.member.role === "element" && !this.hasCome(leaf.member);
    const frame = isFree && this.places.placesFor(tag.local).length === 0 ? this.standIn(tag, leaf) : undefined;
    this.hasRenamed ||= frame !== undefined;
    return frame ?? super.unknown(tag);
  }

  /** An operation without a result loses nothing when all children are unknown. */
  protected override get needsKnownChild(): boolean {
    return this.places.leaves.length > 0;
  }

  /** Callers get the only member and not the wrapper, so what is kept beside it would not reach them. */
  protected override get keepsUnknown(): boolean {
    return super.keepsUnknown && this.places.leaves.length > 1;
  }

  override end(): Value {
    const { places, object, reading, independent, accessors } = this;
    const { rpcParts = 0 } = this.wrapping;
    const parts = places.leaves.slice(0, rpcParts);
    this.leaveChild();
    if (this.hasRenamed && rpcParts > 1 && accessors !== rpcParts && parts.some(({ member }) => !this.hasCome(member)))
      reading.fail(
        `is ambiguous: it has ${accessors} values for ${rpcParts} parts, and ${this.listUnknownNames()} names none`,
      );
    const only = places.leaves.length === 1 ? places.leaves[0]?.member : undefined;
    // A multi-reference value that nothing refers to is the result itself.
    if (only && !only.repeated && accessors === 0 && independent !== undefined && own(object, only.key) === undefined) {
      put(object, only.key, reading.references.to(independent, only.slot));
      return object;
    }
    return super.end();
  }
}
