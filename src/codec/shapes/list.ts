import type { Occurrence, Type } from "../../contract/xsd/model.js";
import type { RinseError } from "../../errors.js";
import { type Tag, passesFor } from "../../xml/names.js";
import { placeOf } from "../departures.js";
import { Frame } from "../frames.js";
import { ListBuilder } from "../json/builders.js";
import { valuesToEdit } from "../json/packed.js";
import type { Value, ValueObject } from "../json/value.js";
import type { Reading } from "../reading.js";
import type { Rest, Writing } from "../writing.js";
import type { SchemaOf, Shape } from "./shape.js";
import type { Slot } from "./slot.js";
import { StandIns } from "./stand-ins.js";

/** A wrapper of one repeated element, such as `ArrayOfBook`, as a flat JSON array. */
export class ListShape implements Shape {
  constructor(
    readonly type: Type,
    readonly item: Slot,
    readonly occurrence: Occurrence,
  ) {}

  open(_: Tag, reading: Reading): Frame {
    return new ListFrame(this, reading);
  }

  write(value: Value, writing: Writing): Rest {
    if (!Array.isArray(value)) return writing.fail("must be an array");
    writing.text += ">";
    return writing.each(value, (item) => this.item.write(item, writing));
  }

  schema(of: SchemaOf): ValueObject {
    const { min, max } = this.occurrence;
    return {
      type: "array",
      items: of(this.item),
      ...(min > 0 && { minItems: min }),
      ...(max < Infinity && { maxItems: max }),
    };
  }

  slots(): Slot[] {
    return [this.item];
  }

  *childrenOf(value: Value): Iterable<[Slot, Value]> {
    if (Array.isArray(value)) for (const item of valuesToEdit(value)) yield [this.item, item];
  }
}

export class ListFrame extends Frame {
  protected readonly items: ListBuilder;
  private hasOwnItems = false;
  private standIns?: StandIns;

  constructor(
    private readonly shape: ListShape,
    protected readonly reading: Reading,
  ) {
    super();
    this.items = new ListBuilder(reading);
  }

  /** Whether the open child has another name than the items, and so is read speculatively. */
  get isOnTrial(): boolean {
    return this.standIns?.current !== undefined;
  }

  child(tag: Tag): Frame {
    const { reading } = this;
    const { item, type } = this.shape;
    if (this.standIns) this.standIns.current = undefined;
    // The items of an encoded array may have any name.
    if (reading.encoded || passesFor(tag, item.name)) {
      if (tag.namespace !== item.name.namespace && !reading.encoded)
        reading.departures.note("other-namespace", placeOf(type, tag));
      this.hasOwnItems = true;
      return item.open(tag, reading);
    }
    const frame = this.hasOwnItems ? undefined : (this.standIns ??= new StandIns(type, reading)).open(tag, item, true);
    return frame ?? reading.skipUnknown(tag, type);
  }

  override accept(value: Value): void {
    if (!this.standIns?.accept(value)) this.items.add(value);
  }

  override rescue(error: RinseError): boolean {
    return this.standIns?.rescue(error) ?? false;
  }

  override step(): string {
    return `/${(this.standIns?.current?.list ?? this.items).length}`;
  }

  end(): Value {
    const { standIns, shape } = this;
    if (this.hasOwnItems) standIns?.drop(shape.item);
    const others = standIns?.take(shape.item);
    if (others) return others;
    if (this.strayText && this.items.length === 0) this.reading.fail("has text where a list should be");
    return this.items.end();
  }
}
