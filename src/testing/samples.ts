import { DataShape } from "../codec/documents/data-shape.js";
import { type Value, type ValueObject, put } from "../codec/json/value.js";
import { DateTimeOffsetShape } from "../codec/shapes/date-time-offset.js";
import { DictionaryShape } from "../codec/shapes/dictionary.js";
import { FragmentShape } from "../codec/shapes/fragment.js";
import type { LayoutNode, Member } from "../codec/shapes/layout.js";
import { ListShape } from "../codec/shapes/list.js";
import { ObjectShape } from "../codec/shapes/object.js";
import { ScalarShape } from "../codec/shapes/scalar.js";
import type { Shape } from "../codec/shapes/shape.js";
import type { Slot } from "../codec/shapes/slot.js";
import { valueOfText } from "../codec/texts.js";
import { builtIn } from "../contract/xsd/built-in-types.js";
import { textTypeOf } from "../contract/xsd/simple-types.js";
import { isCredentialName } from "../mapping/secrets.js";
import { sampleFragment } from "./sample-fragments.js";
import { sampleScalar } from "./sample-scalars.js";

const MAX_VALUES = 3000;
const OPTIONAL_DEPTHS = [12, 6, 4, 3, 2, 1, 0];
const MAX_DEPTH = 40;
/** A flag of such a name says that the call has failed, and a sample is of one that went well. */
const FAILURE_FLAG = /^(has|is|any)?_?(errors?|fault(s|ed)?|fail(ed|ure))(_?(occurred|flag))?$/i;

/** Schema-valid data for a slot, the same every time. Optional members are filled as deep as a modest size allows. */
export function sampleOf(slot: Slot): Value | undefined {
  for (const optionalDepth of OPTIONAL_DEPTHS) {
    const sampler = new Sampler(optionalDepth);
    const value = sampler.slot(slot);
    if (!sampler.isTooLarge) return value;
  }
  return undefined;
}

/** Each method gives undefined where no valid value can be made, and its caller then does without or tries another. */
class Sampler {
  private readonly open: Shape[] = [];
  private count = 0;
  /** The credential-named member around the current one. Its texts are masked wherever they recur, so they must not. */
  private credential?: string;

  constructor(private readonly optionalDepth: number) {}

  get isTooLarge(): boolean {
    return this.count > (this.optionalDepth > 0 ? MAX_VALUES : 100 * MAX_VALUES);
  }

  slot(slot: Slot, word = slot.name.local): Value | undefined {
    this.count++;
    const { fixed, nillable } = slot.declaration;
    if (fixed !== undefined) return valueOfText(slot, fixed);
    if (slot.shape instanceof FragmentShape)
      return sampleFragment(slot.shape, slot.shapes, (inner) => this.slot(inner));
    if (!slot.isAbstract) return this.shape(slot.shape, word) ?? (nillable ? null : undefined);
    for (const type of slot.concreteTypes()) {
      const content = this.shape(slot.shapeFor(type), word);
      if (content !== undefined) return slot.labelled(type, content, false);
    }
    return undefined;
  }

  private shape(shape: Shape, word: string): Value | undefined {
    if (shape instanceof ScalarShape) {
      const type = textTypeOf(shape.type);
      if (type.builtIn === "boolean" && FAILURE_FLAG.test(word)) return false;
      return sampleScalar(shape.scalar, type, type.builtIn === "ID" ? `${word}${this.count}` : word || "text");
    }
    if (shape instanceof DateTimeOffsetShape) return "2024-05-01T12:00:00+02:00";
    if (shape instanceof DataShape) return shape.sample;
    if (shape.type.kind !== "complex") return shape.type.kind === "any" ? word : undefined;
    if (this.isTooLarge || this.open.length > MAX_DEPTH || this.open.filter((other) => other === shape).length > 1)
      return undefined;
    this.open.push(shape);
    const value = this.container(shape);
    this.open.pop();
    return value;
  }

  private container(shape: Shape): Value | undefined {
    if (shape instanceof ObjectShape) return this.object(shape);
    if (shape instanceof ListShape)
      return this.items(shape.item, shape.occurrence.min) ?? (shape.occurrence.min === 0 ? [] : undefined);
    if (!(shape instanceof DictionaryShape)) return {};
    const key = [shape.keys.schema.enum ?? []].flat()[0] ?? sampleScalar(shape.keys, builtIn("string"), "key");
    const [value] = this.items(shape.values, 0) ?? [];
    return key === undefined || value === undefined ? {} : { [String(key)]: value };
  }

  private items(slot: Slot, min: number, word?: string): Value[] | undefined {
    const isSimple = slot.shape instanceof ScalarShape;
    if (
      min === 0 &&
      (slot.type.kind === "missing" ||
        (!isSimple && (this.open.length > this.optionalDepth || this.open.includes(slot.shape))))
    )
      return undefined;
    const items = Array.from({ length: Math.max(min, 1) }, () => this.slot(slot, word));
    return items.every((item) => item !== undefined) ? items : undefined;
  }

  private object(shape: ObjectShape): ValueObject | undefined {
    const object: ValueObject = {};
    const outside = shape.members.filter(({ role }) => role === "attribute" || role === "text");
    const isWhole =
      outside.every((member) => this.fill(object, member, member.min)) &&
      (!shape.layout || this.node(object, shape.layout));
    return isWhole ? object : undefined;
  }

  private node(object: ValueObject, node: LayoutNode): boolean {
    if (node.kind === "leaf")
      return (node.member.role === "any" && node.min === 0) || this.fill(object, node.member, node.min);
    for (const nodes of node.kind === "choice" ? node.nodes.map((branch) => [branch]) : [node.nodes]) {
      const attempt: ValueObject = {};
      if (!nodes.every((inner) => this.node(attempt, inner))) continue;
      Object.assign(object, attempt);
      return true;
    }
    return node.optional;
  }

  private fill(object: ValueObject, { key, slot, repeated }: Member, min: number): boolean {
    const [word, outer] = [key.replace(/^[@$]/, ""), this.credential];
    this.credential ??= isCredentialName(word) ? word : undefined;
    const items = this.items(slot, min, outer ? `${outer}_${word}` : word);
    this.credential = outer;
    if (items) put(object, key, repeated ? items : items[0]);
    return items !== undefined || min === 0;
  }
}
