import { once } from "../../collections.js";
import { ANY_TYPE, builtIn } from "../../contract/xsd/built-in-types.js";
import { type Particle, type Type, sequenceType } from "../../contract/xsd/model.js";
import type { RinseError } from "../../errors.js";
import { isDue } from "../../pace.js";
import { quote } from "../../text.js";
import type { Work } from "../../turns.js";
import { type Tag, attributeOf, clark, isNamed } from "../../xml/names.js";
import { APACHE, SOAP_ENC } from "../../xml/namespaces.js";
import { ChosenFrame, Frame } from "../frames.js";
import { DictionaryBuilder } from "../json/builders.js";
import { itemsOf, valuesToEdit } from "../json/packed.js";
import { type Value, type ValueObject, isObject, keysOf, own, put } from "../json/value.js";
import { type Follow, Placeholder, Unassembled } from "../placeholders.js";
import type { Reading } from "../reading.js";
import { checkScalar, fromText } from "../scalars/index.js";
import type { Meter, Scalar } from "../scalars/scalar.js";
import type { Rest, Writing } from "../writing.js";
import { APACHE_MAP } from "./bare-values.js";
import type { Member } from "./layout.js";
import { ListFrame, ListShape } from "./list.js";
import { marksOf } from "./marks.js";
import { ScalarShape } from "./scalar.js";
import type { SchemaOf, Shape } from "./shape.js";
import type { Slot } from "./slot.js";
import { StructFrame } from "./untyped.js";

/** A WCF dictionary with simple keys, or an Apache Map, as a JSON object. */
export class DictionaryShape implements Shape {
  readonly hasFreeKeys = true;
  readonly type: Type;
  readonly values: Slot;
  readonly keys: Scalar;
  /** A contract has one Map for all its maps, so in an encoded message each key says its own type. */
  private readonly looseEntries = once(() => {
    const { item, occurrence } = this.entries;
    const elements = [{ ...this.key.slot.declaration, type: () => ANY_TYPE }, this.values.declaration];
    const entry = sequenceType(elements.map((element): Particle => ({ kind: "element", element, min: 1, max: 1 })));
    const [key, value] = item.shapes.object(entry).members as [Member, Member];
    const list = new ListShape(this.type, item.shapes.slot({ ...item.declaration, type: () => entry }), occurrence);
    return { list, key, value };
  });

  constructor(
    private readonly entries: ListShape,
    private readonly key: Member,
    private readonly value: Member,
  ) {
    this.type = entries.type;
    this.values = value.slot;
    const { shape, shapes } = key.slot;
    this.keys = shape instanceof ScalarShape ? shape.scalar : shapes.scalar(builtIn("string"));
  }

  open(tag: Tag, reading: Reading): Frame {
    const frameOf = ({ list, key, value }: { list: ListShape; key: Member; value: Member }): Frame =>
      new DictionaryFrame(new ListFrame(list, reading), key.key, value.key, reading);
    const declared = { list: this.entries, key: this.key, value: this.value };
    if (!reading.encoded || !isNamed(this.type.name, APACHE, APACHE_MAP.local)) return frameOf(declared);
    const map = frameOf(this.key.slot.type.kind === "simple" ? this.looseEntries() : declared);
    const isMarked = marksOf(tag, true).type?.local === APACHE_MAP.local || attributeOf(tag, "arrayType", SOAP_ENC);
    if (isMarked) return map;
    // Perl sends a hash as a struct when its keys can be names.
    return new ChosenFrame(map, ({ local }) => {
      if (local === this.entries.item.name.local) return map;
      reading.departures.note("struct-for-map", clark(tag));
      return new StructFrame(reading, this.values);
    });
  }

  write(value: Value, writing: Writing): Rest {
    if (!isObject(value)) return writing.fail("must be an object");
    writing.text += ">";
    return writing.each(keysOf(value), (key) => {
      const item = own(value, key);
      if (item === undefined) return undefined;
      const entry: ValueObject = {};
      put(entry, this.key.key, fromText(this.keys, key));
      put(entry, this.value.key, item);
      return this.entries.item.write(entry, writing);
    });
  }

  schema(of: SchemaOf): ValueObject {
    return { type: "object", additionalProperties: of(this.values) };
  }

  *check(value: Value, meter?: Meter): Work<string | undefined> {
    if (!isObject(value)) return undefined;
    // Only a key that is not spelled the usual way can be the same as another.
    const respelled = new Set<string>();
    for (const key of keysOf(value)) {
      const typed = fromText(this.keys, key);
      const found = checkScalar(this.keys, typed, meter);
      let mistake = typeof found === "object" ? yield* found : found;
      const usual = Array.isArray(typed) ? typed.join(" ") : String(typed);
      if (usual !== key) {
        if (respelled.has(usual) || Object.hasOwn(value, usual)) mistake ??= "is another key spelled differently";
        respelled.add(usual);
      }
      if (mistake) return `has a key, ${quote(key)}, that ${mistake}`;
      if (isDue()) yield;
    }
    return undefined;
  }

  slots(): Slot[] {
    return [this.values];
  }

  *childrenOf(value: Value): Iterable<[Slot, Value]> {
    if (isObject(value)) for (const item of valuesToEdit(value)) yield [this.values, item];
  }
}

/**
 * Adds each entry as it ends. Once one contains a reference, it and all later ones are deferred to keep their order.
 */
class DictionaryFrame extends Frame {
  private readonly dictionary: DictionaryBuilder;
  private readonly waiting: Value[] = [];

  constructor(
    private readonly list: ListFrame,
    private readonly keyName: string,
    private readonly valueName: string,
    private readonly reading: Reading,
  ) {
    super();
    this.dictionary = new DictionaryBuilder(reading);
  }

  child(tag: Tag): Frame {
    return this.list.child(tag);
  }

  override rescue(error: RinseError): boolean {
    return this.list.rescue(error);
  }

  override accept(entry: Value): void {
    if (this.list.isOnTrial) this.list.accept(entry);
    else this.take(entry);
  }

  private take(entry: Value): void {
    const key = this.keyOf(entry);
    if (this.waiting.length > 0 || entry instanceof Placeholder || key instanceof Placeholder) this.waiting.push(entry);
    else this.add(key, entry);
  }

  override step(): string {
    return `/${this.dictionary.length + this.waiting.length}`;
  }

  end(): Value {
    for (const entry of itemsOf(this.list.end() as Value[])) this.take(entry);
    if (this.waiting.length > 0) return new Unassembled((follow) => this.assemble(follow)).asValue;
    if (this.strayText && this.dictionary.length === 0) this.reading.fail("has text where a list should be");
    return this.dictionary.toObject();
  }

  private *assemble(follow: Follow): Work<Value> {
    for (const waiting of this.waiting.splice(0)) {
      const entry = yield* follow(waiting);
      this.add(yield* follow(this.keyOf(entry)), entry);
      yield;
    }
    return this.dictionary.toObject();
  }

  private keyOf(entry: Value): Value {
    return (isObject(entry) ? own(entry, this.keyName) : null) ?? null;
  }

  private add(written: Value, entry: Value): void {
    const key = isObject(written) && written.$type ? (written.value ?? null) : written;
    if (key === null || isObject(key)) this.reading.fail("has a key that cannot be a JSON key");
    const text = Array.isArray(key) ? key.join(" ") : String(key);
    if (this.dictionary.has(text)) this.reading.fail("has the same key twice", text);
    this.dictionary.set(text, own(entry as ValueObject, this.valueName) ?? null);
  }
}
