import { ANY_TYPE } from "../../contract/xsd/built-in-types.js";
import { UNTYPED_ARRAY, encodedArrayType, parseArrayType } from "../../contract/xsd/encoded-arrays.js";
import type { EncodedArray, Type } from "../../contract/xsd/model.js";
import { type Tag, attributeOf, prefixedName } from "../../xml/names.js";
import { SOAP_ENC } from "../../xml/namespaces.js";
import { FinishingFrame, type Frame } from "../frames.js";
import { itemsOf } from "../json/packed.js";
import type { Value } from "../json/value.js";
import type { Reading } from "../reading.js";
import type { Rest, Writing } from "../writing.js";
import type { Shapes } from "./compiler.js";
import { ListFrame, ListShape } from "./list.js";
import { XSI_TYPE, marksOf } from "./marks.js";
import type { Slot } from "./slot.js";

const UNBOUNDED = { min: 0, max: Infinity };
const MAX_DIMENSIONS = 32;
/** What an item that was not sent counts against the size limit. */
const BYTES_PER_GAP = 16;

/** A SOAP-ENC array as a JSON array. A rectangular one, `int[2,3]`, is an array of rows. */
export class EncodedArrayShape extends ListShape {
  /** The slot of the XML's items, which for a rectangular array are the cells. */
  readonly cell: Slot;
  private readonly dimensions: number;

  constructor(type: Type, { item, dimensions }: EncodedArray, shapes: Shapes) {
    const row = dimensions > 1 ? encodedArrayType(item.type, dimensions - 1) : undefined;
    super(type, shapes.slot(row ? { ...item, nillable: false, type: () => row } : item), UNBOUNDED);
    this.cell = shapes.slot(item);
    this.dimensions = dimensions;
  }

  override open(tag: Tag, reading: Reading): Frame {
    const { typeName, ranks } = parseArrayType(attributeOf(tag, "arrayType", SOAP_ENC) ?? "");
    const sizes = (ranks.at(-1) ?? []).map((size) => (/^\s*\d{1,15}\s*$/.test(size) ? Number(size) : NaN));
    if (sizes.length > MAX_DIMENSIONS) reading.fail(`has more than ${MAX_DIMENSIONS} dimensions`);
    const frame = new EncodedArrayFrame(this, reading, tag, ranks.length === 1 ? typeName : "", sizes);
    if (sizes.length < 2) return frame;
    return new FinishingFrame(frame, (cells) => intoRows(cells as Value[], sizes, reading));
  }

  override write(value: Value, writing: Writing): Rest {
    if (!Array.isArray(value)) return writing.fail("must be an array");
    const sizes = [value.length];
    for (
      let row: Value | undefined = value[0];
      sizes.length < this.dimensions;
      row = Array.isArray(row) ? row[0] : undefined
    )
      sizes.push(Array.isArray(row) ? row.length : 0);
    let [itemType, ranks] = [this.cell.type, ""];
    for (; !itemType.name && itemType.kind === "complex" && itemType.encodedArray; ranks += "[]") {
      itemType = itemType.encodedArray.item.type();
    }
    if (!this.type.name && !("base" in this.type && this.type.base) && UNTYPED_ARRAY.name) {
      writing.attribute(XSI_TYPE, writing.qualify(UNTYPED_ARRAY.name));
    }
    const arrayType = `${writing.qualify(itemType.name ?? ANY_TYPE.name)}${ranks}[${sizes.join(",")}]`;
    writing.attribute({ namespace: SOAP_ENC, local: "arrayType" }, arrayType);
    writing.text += ">";
    return this.writeCells(value, sizes, 0, writing);
  }

  private writeCells(value: Value, sizes: readonly number[], rank: number, writing: Writing): Rest {
    if (rank === sizes.length) return this.cell.write(value, writing);
    if (!Array.isArray(value) || value.length !== sizes[rank]) {
      // The mistake is the whole array's.
      writing.path.length -= rank;
      return writing.fail("must have rows of equal length");
    }
    return writing.each(value, (inner) => this.writeCells(inner, sizes, rank + 1, writing));
  }
}

const productOf = (sizes: number[]): number => sizes.reduce((product, each) => product * each, 1);

function intoRows(cells: Value[], [count = NaN, ...inner]: number[], reading: Reading): Value[] {
  const size = productOf(inner);
  if (inner.length === 0 || Number.isNaN(size) || (size === 0 && cells.length > 0)) return cells;
  const length = size === 0 ? count || 0 : Math.ceil(cells.length / size);
  if (size === 0) reading.inflate(length * BYTES_PER_GAP);
  return Array.from({ length }, (_, row) => intoRows(cells.slice(row * size, (row + 1) * size), inner, reading));
}

class EncodedArrayFrame extends ListFrame {
  /** Where the next item goes. Partial and sparse arrays leave gaps, which become nulls. */
  private next: number;
  private isPartial = false;
  /** Holds all the items once one has arrived out of order. */
  private unordered?: Value[];
  /** The positions of children with an id and a qualified name, which is how Delphi writes a referenced value. */
  private independents?: Set<number>;
  private hasReferences = false;

  constructor(
    private readonly array: EncodedArrayShape,
    reading: Reading,
    tag: Tag,
    private readonly itemTypeName: string,
    private readonly sizes: number[],
  ) {
    super(array, reading);
    this.next = this.indexIn(tag, "offset") ?? 0;
  }

  override child(tag: Tag): Frame {
    this.next = this.indexIn(tag, "position") ?? this.next;
    if (tag.namespace && attributeOf(tag, "id") !== undefined) (this.independents ??= new Set()).add(this.next);
    else this.hasReferences ||= marksOf(tag, true).reference !== undefined;
    return this.array.cell.open(this.withItemType(tag), this.reading);
  }

  override accept(value: Value): void {
    this.fillTo(this.next);
    if (!this.unordered && this.next === this.items.length) {
      this.items.add(value);
    } else {
      this.unordered ??= [...itemsOf(this.items.end())];
      if ((this.unordered[this.next] ?? null) !== null) this.reading.fail("has two items at one position");
      this.unordered[this.next] = value;
    }
    this.next++;
  }

  override step(): string {
    return `/${this.next}`;
  }

  /** The declared size is trusted only for partial and sparse arrays, because toolkits miscount the others. */
  override end(): Value {
    if (this.isPartial) this.fillTo(productOf(this.sizes));
    const items = this.unordered ?? (super.end() as Value[]);
    const { independents } = this;
    // The referenced values are not items if the declared size counts only the references.
    if (
      !independents ||
      !this.hasReferences ||
      this.sizes.length === 0 ||
      items.length - independents.size !== productOf(this.sizes)
    )
      return items;
    return [...itemsOf(items)].filter((_, index) => !independents.has(index));
  }

  private fillTo(length: number): void {
    const items = this.unordered ?? this.items;
    if (length > items.length) this.reading.inflate((length - items.length) * BYTES_PER_GAP);
    while (items.length < length) {
      if (Array.isArray(items)) items.push(null);
      else items.add(null);
    }
  }

  /** An item that names no type has its element's, as in `<enc:int>`, else the array's. */
  private withItemType(tag: Tag): Tag {
    if (attributeOf(tag, XSI_TYPE.local, XSI_TYPE.namespace) !== undefined) return tag;
    const value = tag.namespace === SOAP_ENC ? prefixedName(tag) : this.itemTypeName;
    return value ? { ...tag, attributes: [...tag.attributes, { ...XSI_TYPE, prefix: "", value }] } : tag;
  }

  private indexIn(tag: Tag, attribute: string): number | undefined {
    const coordinates = attributeOf(tag, attribute, SOAP_ENC)?.match(/\d+/g);
    if (coordinates) this.isPartial = true;
    const rowMajor = (index: number, each: string, rank: number): number =>
      index * (this.sizes[rank] || 0) + Math.min(Number(each), Number.MAX_SAFE_INTEGER);
    return coordinates?.slice(0, Math.max(this.sizes.length, 1)).reduce(rowMajor, 0);
  }
}
