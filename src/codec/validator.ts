import { MAX_MISTAKES, type Mistake } from "../errors.js";
import { type TextOrWork, isDue, textInTurns } from "../pace.js";
import { suggestion } from "../text.js";
import { type Work, atOnce } from "../turns.js";
import { Scope } from "../xml/names.js";
import { DataShape } from "./documents/data-shape.js";
import { DocumentSlot } from "./documents/slot.js";
import { sameValue } from "./json/equal.js";
import { type Value, type ValueObject, isObject, keysOf, own, pointerStep, toPointer } from "./json/value.js";
import { MISTAKES } from "./mistake-texts.js";
import type { Meter } from "./scalars/scalar.js";
import { DictionaryShape } from "./shapes/dictionary.js";
import { type Excused, type Member, isEncodedNull, isGiven, mistakesIn } from "./shapes/layout.js";
import { ListShape } from "./shapes/list.js";
import { ObjectShape } from "./shapes/object.js";
import { ScalarShape } from "./shapes/scalar.js";
import type { Shape } from "./shapes/shape.js";
import type { Resolved, Slot } from "./shapes/slot.js";
import { UntypedShape } from "./shapes/untyped.js";
import type { Rest } from "./writing.js";

/** The members of a type that hooks fill, and callers may leave out. */
export type Filled = (shape: ObjectShape) => Excused;

export interface CheckOptions {
  /** Narrows the mistakes to some places. */
  readonly counts?: (pointer: string) => boolean;
  readonly meter?: Meter;
}

const LONGEST_SHOWN_KEY = 200;

/** Checks values against the contract, and judges simple ones by their exact digits. */
export class Validator {
  constructor(private readonly filled: Filled = () => () => false) {}

  /** The first twenty mistakes, each with its pointer into the value. */
  *check(slot: Slot, value: Value, encoded: boolean, options: CheckOptions = {}): Work<Mistake[]> {
    const run = new Validation(this.filled, encoded, options);
    yield* run.visit(slot, value) ?? [];
    return run.mistakes;
  }

  /** Like `check`, but synchronous. */
  mistakesIn(slot: Slot, value: Value, encoded: boolean): Mistake[] {
    return atOnce(this.check(slot, value, encoded));
  }
}

/** One validation in progress. The mistakes within a value come before its own. */
class Validation {
  readonly mistakes: Mistake[] = [];
  private readonly path: (string | number)[] = [];

  constructor(
    private readonly filled: Filled,
    private readonly encoded: boolean,
    private readonly options: CheckOptions,
  ) {}

  private get hasEnough(): boolean {
    return this.mistakes.length >= MAX_MISTAKES;
  }

  visit(slot: Slot, value: Value): Rest {
    if (value === null) {
      const isNillable = slot.declaration.nillable || (this.encoded && slot.isElement && this.path.length > 0);
      return isNillable ? undefined : this.report("must not be null");
    }
    const resolved = slot.resolve(value, this.encoded);
    if (typeof resolved === "string") return this.report(resolved);
    const found = resolved.shape.check?.(resolved.content, this.options.meter);
    if (typeof found === "object" || resolved.boxed) return this.visitLater(slot, resolved, found);
    return this.visitContent(slot, resolved, found);
  }

  private *visitLater(slot: Slot, resolved: Resolved, found: TextOrWork): Work<void> {
    if (resolved.boxed) this.path.push("value");
    yield* this.visitContent(slot, resolved, yield* textInTurns(found)) ?? [];
    if (resolved.boxed) this.path.pop();
  }

  /** `found` is the mistake that the shape's own check reported, if any. */
  private visitContent(slot: Slot, { shape, content }: Resolved, found: string | undefined): Rest {
    const mistake = found ?? fixedMistake(slot, shape, content);
    if (mistake) return this.report(mistake);
    if (shape instanceof ScalarShape) return undefined;
    if (shape instanceof DataShape) return slot instanceof DocumentSlot ? this.visitData(slot, content) : undefined;
    if (shape instanceof ListShape) return this.visitList(shape, content);
    if (!isObject(content)) return shape.hasMembers || shape.hasFreeKeys ? this.report("must be an object") : undefined;
    if (shape instanceof ObjectShape) return this.visitObject(slot, shape, content);
    if (shape instanceof UntypedShape) return this.visitMarkup(shape.markup, content);
    return shape instanceof DictionaryShape ? this.visitEach(shape.values, content, keysOf(content)) : undefined;
  }

  /** The items of an array, or with `keys` the values of a dictionary. */
  private *visitEach(slot: Slot, holder: Value[] | ValueObject, keys?: readonly string[]): Work<void> {
    const { length } = keys ?? (holder as Value[]);
    for (let index = 0; index < length && !this.hasEnough; index++) {
      const key = keys?.[index];
      const value = key === undefined ? (holder as Value[])[index] : own(holder as ValueObject, key);
      if (value === undefined) continue;
      this.path.push(key ?? index);
      const rest = this.visit(slot, value);
      if (rest) yield* rest;
      this.path.pop();
      if (isDue()) yield;
    }
  }

  private *visitList({ item, occurrence: { min, max } }: ListShape, items: Value): Work<void> {
    if (!Array.isArray(items)) return this.report("must be an array");
    yield* this.visitEach(item, items);
    if (items.length > max) this.report(`must have at most ${max} items`);
    if (items.length < min) this.report(`${MISTAKES.tooFew} ${min} items`);
  }

  private *visitData(slot: DocumentSlot, data: Value): Work<void> {
    for (const mistake of yield* slot.mistakesIn(data, this.path))
      if (!this.hasEnough && (this.options.counts?.(mistake.pointer ?? "") ?? true)) this.mistakes.push(mistake);
  }

  private *visitMarkup({ members }: ObjectShape, object: ValueObject): Work<void> {
    for (const { key, slot, repeated } of members) {
      const value = own(object, key);
      if (value === undefined) continue;
      this.path.push(key);
      if (!repeated) yield* this.visit(slot, value) ?? [];
      else if (Array.isArray(value)) yield* this.visitEach(slot, value);
      else this.report("must be an array");
      this.path.pop();
    }
  }

  private *visitObject(slot: Slot, shape: ObjectShape, object: ValueObject): Work<void> {
    const { members } = shape;
    let known = 0;
    let notArrays: string[] | undefined;
    for (let index = 0; index < members.length && !this.hasEnough; index++) {
      const member = members[index] as Member;
      const value = own(object, member.key);
      if (value !== undefined) known++;
      // Whether a member may be null depends on the others, so the layout judges that.
      if (value === undefined || value === null) continue;
      let rest: Rest;
      this.path.push(member.key);
      if (!member.repeated) rest = this.visit(member.slot, value);
      else if (Array.isArray(value)) rest = this.visitEach(member.slot, value);
      else (notArrays ??= []).push(member.key);
      if (rest) yield* rest;
      this.path.pop();
      if (isDue()) yield;
    }
    const keys = keysOf(object);
    if (keys.length > known) yield* this.checkOtherKeys(shape, object, keys);
    if (notArrays) for (const key of notArrays) this.report("must be an array", key);
    this.checkPresence(slot, shape, object);
  }

  private *checkOtherKeys(shape: ObjectShape, object: ValueObject, keys: readonly string[]): Work<void> {
    const takesNil = shape.attributes.length > 0 && !shape.text;
    for (const key of keys) {
      if (this.hasEnough) return;
      if (shape.member(key) || key === "$type" || (key === "$nil" && takesNil)) continue;
      const known = shape.members.flatMap((member) => (member.isHidden ? [] : member.key));
      this.report(`${MISTAKES.unknown}${suggestion(key, known)}`, key.slice(0, LONGEST_SHOWN_KEY));
      if (isDue()) yield;
    }
    if (takesNil && object.$nil !== undefined && object.$nil !== true) this.report("must be true", "$nil");
  }

  /** Checks required members, choices and `$nil`. */
  private checkPresence(slot: Slot, shape: ObjectShape, object: ValueObject): void {
    if (!slot.isElement && own(object, "$type") !== undefined) this.report(MISTAKES.unknown, "$type");
    const excused = this.filled(shape);
    const isNil = shape.isNil(object);
    if (isNil && !slot.declaration.nillable) this.report("must not be null", shape.text?.key ?? "$nil");
    for (const member of shape.attributes.length > 0 || shape.text ? shape.members : []) {
      if (isNil && !shape.attributes.includes(member) && isGiven(member, object))
        this.report('must not be given beside "$nil"', member.key);
      const isOutsideLayout = member.role === "attribute" || (member.role === "text" && !isNil);
      if (isOutsideLayout && isLacking(member, object, excused)) this.report(MISTAKES.required, member.key);
    }
    if (!shape.layout || isNil || shape.isRaw(object)) return;
    const mayLack: Excused = this.encoded ? (member) => isEncodedNull(member, object) || excused(member) : excused;
    for (const { key, detail } of mistakesIn(shape.layout, object, mayLack)) this.report(detail, key);
  }

  private report(detail: string, key?: string): undefined {
    if (this.hasEnough) return;
    const pointer = toPointer(this.path) + (key === undefined ? "" : pointerStep(key));
    if (this.options.counts?.(pointer) ?? true) this.mistakes.push({ pointer, detail });
  }
}

function isLacking(member: Member, object: ValueObject, excused: Excused): boolean {
  const isAbsent = (own(object, member.key) ?? null) === null;
  return member.required && isAbsent && !excused(member) && member.slot.declaration.fixed === undefined;
}

function fixedMistake({ declaration: { fixed } }: Slot, shape: Shape, value: Value): string | undefined {
  if (fixed === undefined || !(shape instanceof ScalarShape)) return undefined;
  const { scalar } = shape;
  const wanted = scalar.read(fixed, Scope.root);
  const isSame =
    wanted === undefined || sameValue(wanted, value) || scalar.compare?.(String(value), String(wanted)) === 0;
  return isSame ? undefined : `must be ${JSON.stringify(fixed)}`;
}
