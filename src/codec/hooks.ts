import { cached } from "../collections.js";
import { ANY_TYPE } from "../contract/xsd/built-in-types.js";
import { type Type, lineageOf } from "../contract/xsd/model.js";
import { RinseError, messageOf } from "../errors.js";
import { inTurns, nextTurn } from "../turns.js";
import { HookRefusal, fail } from "./hook-refusal.js";
import { cloning } from "./json/copy.js";
import { sameValue } from "./json/equal.js";
import { withPlainNumbers } from "./json/plain-numbers.js";
import { type Value, type ValueObject, entriesOf, isHolder, isObject, own, put, setAt, valueAt } from "./json/value.js";
import { MarkupFilter } from "./omitted-markup.js";
import { possibleShapesUnder } from "./shapes/reach.js";
import { UNKNOWN_KEY } from "./plain-xml/undeclared.js";
import {
  type Action,
  type Direction,
  type HookFunction,
  type MemberTest,
  type Operand,
  type Rule,
  type Stage,
  appliesTo,
  omits,
} from "./rules.js";
import { DataSetShape } from "./shapes/data-set.js";
import type { Excused, Member } from "./shapes/layout.js";
import { ObjectShape } from "./shapes/object.js";
import type { Shape } from "./shapes/shape.js";
import type { Slot } from "./shapes/slot.js";
import { UntypedShape } from "./shapes/untyped.js";
import { anyPasses, sameAsText, sameIn, valuesAt } from "./value-tests.js";
import { hidesMembers } from "./views/hidden.js";

/** The state of running the hooks on one message. */
export interface HookRun<Context> {
  readonly direction: Direction;
  readonly context: Context;
  readonly encoded: boolean;
  /** For a merge: what the service holds for an object. `omit` then keeps that, where leaving it out would erase it. */
  readonly stored?: (object: ValueObject) => ValueObject | undefined;
  /** Called for each rule that has an effect. */
  readonly onApplied?: (rule: string) => void;
}

const VALUES_PER_TURN = 2000;

/** Runs the lifecycle rules of every type in a message, in WCF's order. */
export class Hooks<Context extends object> {
  private readonly rulesByShape = new Map<Shape, readonly Rule<Context>[]>();
  private readonly relevance = new Map<Slot, boolean>();
  private readonly filters = new Map<Direction, MarkupFilter | null>();
  private readonly untypedSlots = new Map<Slot, Slot>();
  private walked = 0;

  constructor(private readonly rules: ReadonlyMap<Type, readonly Rule<Context>[]>) {}

  /** Whether any rule can apply to what this slot holds. */
  touch(slot: Slot): boolean {
    if (this.rules.size === 0 && !slot.shapes.options.views) return false;
    return cached(this.relevance, slot, () =>
      possibleShapesUnder(slot).some(
        (shape) => mayHoldAnyType(shape) || hidesMembers(shape) || this.rulesOf(shape).length > 0,
      ),
    );
  }

  /** Changes the value in place. */
  async apply(slot: Slot, value: Value, hookRun: HookRun<Context>): Promise<void> {
    await this.walk(slot, value, hookRun, "onDeserializing", "onDeserialized");
    await this.walk(slot, value, hookRun, "onSerializing", "onSerialized");
  }

  /** The rules of a type and of its bases, base first. */
  rulesOf(shape: Shape): readonly Rule<Context>[] {
    return cached(this.rulesByShape, shape, () =>
      lineageOf(shape.type)
        .toReversed()
        .flatMap((type) => this.rules.get(type) ?? []),
    );
  }

  /** Whether any rule runs a function, which can read all of a request. */
  get hasFunctions(): boolean {
    return [...this.rules.values()].some((rules) => rules.some(({ action }) => action.kind === "run"));
  }

  /** The members that a rule fills in requests, which callers may therefore leave out. */
  filled(shape: Shape): Excused {
    return (member) =>
      this.rulesOf(shape).some(
        ({ direction, action }) =>
          direction !== "response" &&
          "values" in action &&
          action.values.some(({ origin }) => origin === member.origin),
      );
  }

  private async walk(slot: Slot, value: Value, hookRun: HookRun<Context>, before: Stage, after: Stage): Promise<void> {
    if (typeof value !== "object" || value === null || !this.touch(slot)) return;
    const { shape, content } = this.asRead(slot).resolveLeniently(value, hookRun.encoded);
    if (shape.hasMembers && (!isObject(content) || content.$ref !== undefined)) return;
    const hasRules = this.rulesOf(shape).length > 0;
    if (hasRules) await this.runStage(before, shape, content, hookRun);
    for (const [inner, child] of childrenOf(slot, shape, content)) {
      // Awaiting alone never lets another request in, and a large message has a million values.
      if (++this.walked % VALUES_PER_TURN === 0) await nextTurn();
      if (isHolder(child) && this.touch(inner)) await this.walk(inner, child, hookRun, before, after);
    }
    if (after === "onSerialized" && isObject(content)) this.omitFromMarkup(slot, shape, content, hookRun);
    if (hasRules) await this.runStage(after, shape, content, hookRun);
    if (after === "onSerialized" && hookRun.direction === "response" && isObject(content)) hide(shape, content);
  }

  /** Where the contract lacks the declared type, a reply may name any other. */
  private asRead(slot: Slot): Slot {
    if (slot.type.kind !== "missing") return slot;
    return cached(this.untypedSlots, slot, () => slot.shapes.slot({ ...slot.declaration, type: () => ANY_TYPE }));
  }

  /**
   * A `when` cannot be evaluated on raw XML, so it counts as met. Values that a merge left unchanged are not filtered.
   */
  private omitFromMarkup({ shapes }: Slot, shape: Shape, object: ValueObject, hookRun: HookRun<Context>): void {
    const { direction, stored } = hookRun;
    const filter = cached(this.filters, direction, () => {
      const hasOmit = [...this.rules.values()]
        .flat()
        .some((rule) => rule.action.kind === "omit" && appliesTo(rule, direction));
      const isOmitted = (holder: Shape, { origin, isHidden }: Member): boolean =>
        isHidden === true || this.rulesOf(holder).some((rule) => omits(rule, origin, direction));
      return hasOmit || shapes.options.views ? new MarkupFilter(shapes, isOmitted) : null;
    });
    if (!filter) return;
    if (shape instanceof DataSetShape) {
      if (!sameValue(object, stored?.(object))) filter.dataSet(object, shape.typed?.type());
    } else if (!shape.hasFreeKeys && isMarkup(object.$any) && !sameValue(object.$any, stored?.(object)?.$any)) {
      object.$any = filter.fragments(object.$any, shape instanceof ObjectShape ? [shape] : []);
    }
  }

  private async runStage(stage: Stage, shape: Shape, value: Value, hookRun: HookRun<Context>): Promise<void> {
    const { direction, context } = hookRun;
    const rules = this.rulesOf(shape).filter((rule) => rule.stage === stage && appliesTo(rule, direction));
    if (rules.length === 0) return;
    const subject = await subjectAt(stage, value);
    for (const { when, action } of rules) {
      if (!when.every((test) => holds(test, shape, subject, context))) continue;
      const effect = hookRun.onApplied && effectOf(action, shape, subject);
      if (effect) hookRun.onApplied(`${shape.type.name?.local ?? "(anonymous)"}.${stage}, ${effect}`);
      if (action.kind === "run")
        await run(action, subject, { ...context, direction, stage, type: shape.type.name?.local, fail });
      else if (isObject(subject)) change(action, shape, subject, hookRun);
    }
    if (stage === "onDeserializing" && isObject(value) && isObject(subject)) fillFrom(subject, value, shape);
  }
}

/** Removes what `only` hides. It runs last, so that rules can still read those members. */
function hide(shape: Shape, object: ValueObject): void {
  if (!hidesMembers(shape)) return;
  for (const { key, isHidden } of shape.members) if (isHidden) setAt(object, [key], undefined);
  if (shape.isClosed) setAt(object, [UNKNOWN_KEY], undefined);
}

/** An `$any` that is parsed holds data instead. */
function isMarkup(items: Value | undefined): items is Value[] {
  return Array.isArray(items) && items.some((item) => typeof item === "string");
}

function mayHoldAnyType(shape: Shape): boolean {
  return shape.type.kind === "any" || shape.type.kind === "missing" || shape instanceof DataSetShape;
}

/** Lists the child values. Those of an untyped struct share its untyped slot. */
function childrenOf(slot: Slot, shape: Shape, content: Value): Iterable<[Slot, Value]> {
  if (!(shape instanceof UntypedShape && isObject(content))) return shape.childrenOf?.(content) ?? [];
  return entriesOf(content).flatMap(([key, child]): [Slot, Value][] => (key.startsWith("$") ? [] : [[slot, child]]));
}

/** What a stage's rules work on. The first sees the empty value, and the last cannot change the message. */
function subjectAt(stage: Stage, value: Value): Value | Promise<Value> {
  if (stage === "onDeserializing") return Array.isArray(value) ? [] : {};
  return stage === "onSerialized" ? inTurns(cloning(value)) : value;
}

function memberOf(shape: Shape, origin: string): Member | undefined {
  return shape instanceof ObjectShape ? shape.members.find((member) => member.origin === origin) : undefined;
}

function effectOf<Context>(action: Action<Context>, shape: Shape, subject: Value): string | undefined {
  if (action.kind === "run") return `run ${action.name}`;
  const origins = action.kind === "omit" ? action.origins : action.values.map(({ origin }) => origin);
  const members = origins.flatMap((origin) => memberOf(shape, origin) ?? []);
  const changed = members.filter(
    (each) => action.kind !== "default" || (isObject(subject) && isLacking(each, subject)),
  );
  return changed.length > 0 ? `${action.kind} ${changed.map(({ key }) => key).join(", ")}` : undefined;
}

function holds<Context>(
  { origin, keys, slot, test }: MemberTest<Context>,
  shape: Shape,
  subject: Value,
  context: Context,
): boolean {
  const member = memberOf(shape, origin);
  if (!member) return false;
  const equals = (actual: Value, { supply }: Operand<Context>): boolean => {
    const wanted = supply(context) ?? null;
    return slot ? sameIn(slot, actual, wanted) : sameAsText(actual, wanted);
  };
  return anyPasses(valuesAt(valueAt(subject, [member.key]), keys), test, equals);
}

function change<Context>(action: Action<Context>, shape: Shape, object: ValueObject, hookRun: HookRun<Context>): void {
  for (const origin of action.kind === "omit" ? action.origins : []) {
    const key = memberOf(shape, origin)?.key;
    if (key !== undefined) setAt(object, [key], own(hookRun.stored?.(object) ?? {}, key));
  }
  for (const { origin, supply } of "values" in action ? action.values : []) {
    const member = memberOf(shape, origin);
    if (!member || (action.kind === "default" && !isLacking(member, object))) continue;
    const value = supply(hookRun.context);
    if (value !== undefined || action.kind === "set") setAt(object, [member.key], value);
  }
}

/** An empty array counts as absent for a repeated element. */
function isLacking({ key, repeated }: Member, object: ValueObject): boolean {
  const value = own(object, key) ?? null;
  return value === null || (repeated && Array.isArray(value) && value.length === 0);
}

/** What arrived overwrites what `onDeserializing` prepared, a null too. */
function fillFrom(prepared: ValueObject, arrived: ValueObject, shape: Shape): void {
  for (const [key, value] of entriesOf(prepared)) {
    const member = shape instanceof ObjectShape ? shape.member(key) : undefined;
    const current = own(arrived, key);
    if (current === undefined || (current !== null && member && isLacking(member, arrived))) put(arrived, key, value);
  }
}

async function run(hook: { name: string; run: HookFunction }, value: Value, context: object): Promise<void> {
  try {
    await withPlainNumbers(value, () => hook.run(value, context));
  } catch (cause) {
    if (cause instanceof HookRefusal) throw cause;
    throw new RinseError("internal", "A hook failed.", {
      internal: `the hook ${hook.name} threw: ${messageOf(cause)}`,
      cause,
    });
  }
}
