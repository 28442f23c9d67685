import { memoized } from "../../collections.js";
import type { Message, Operation } from "../../contract/model.js";
import { builtIn } from "../../contract/xsd/built-in-types.js";
import {
  type ComplexType,
  type ElementDeclaration,
  type Particle,
  type Type,
  sequenceType,
} from "../../contract/xsd/model.js";
import { type QName, isNamed } from "../../xml/names.js";
import { type Value, type ValueObject, isObject, own } from "../json/value.js";
import { UNKNOWN_KEY, addUnknown } from "../plain-xml/undeclared.js";
import type { Shapes } from "../shapes/compiler.js";
import type { Member } from "../shapes/layout.js";
import { ListShape } from "../shapes/list.js";
import { ObjectShape } from "../shapes/object.js";
import { Slot } from "../shapes/slot.js";
import type { Wrapping } from "../shapes/wrapper-frame.js";
import type { Conversion } from "../views/conversion.js";

const particleOf = (element: ElementDeclaration, min = 1): Particle => ({ kind: "element", element, min, max: 1 });

/** The type whose members are a message's parts. It is always the same one, so that a mapping can have rules for it. */
export const typeOfParts = memoized((parts: Message["parts"]): ComplexType =>
  sequenceType(parts.map((part) => particleOf(part))),
);

/** One message of an operation as a JSON object: its wrapper element's members, or its parts. */
export class MessageShape {
  /** The slot of that object. */
  readonly root: Slot;
  /** The slot of an object with one optional member for each header part. */
  readonly headers: Slot;
  /** Whether the object has an element of its own in the Body. */
  readonly isWrapped: boolean;
  readonly encoded: boolean;
  /** The members that travel as MIME parts. */
  readonly attached: readonly Member[];
  /** Set when views reshape the message. It has the wire form, and the conversion to and from it. */
  readonly carried?: { readonly message: MessageShape; readonly conversion: Conversion };

  constructor(
    readonly message: Message,
    shapes: Shapes,
    readonly direction: "request" | "response",
  ) {
    const { parts, rpcWrapper, attachedParts, bodyType } = message;
    const asObject = (type: Type): ObjectShape => shapes.object(type.kind === "complex" ? type : sequenceType([]));
    const slotOf = (type: Type, name: QName = { namespace: "", local: "" }, wrapping?: Wrapping): Slot => {
      return new Slot({ name, nillable: false, type: () => type }, shapes, { shapeOf: asObject, wrapping });
    };
    const attachments = attachedParts.map((local) =>
      particleOf({ name: { namespace: "", local }, nillable: false, type: () => builtIn("base64Binary") }, 0),
    );
    const [only] = parts;
    const content = bodyType?.kind === "complex" ? bodyType : typeOfParts(parts);
    const hasWrapper =
      !rpcWrapper && !bodyType && only && parts.length === 1 && isWrapper(only, shapes.carried?.shapes ?? shapes);
    const isPlain = attachments.length === 0 || direction === "request";
    this.isWrapped = rpcWrapper !== undefined || Boolean(hasWrapper && isPlain);
    this.root =
      hasWrapper && isPlain
        ? new Slot(withAttachments(only, attachments), shapes, {
            shapeOf: asObject,
            wrapping: direction === "response" ? {} : undefined,
          })
        : slotOf(extended(content, attachments), rpcWrapper, rpcWrapper && { rpcParts: parts.length });
    this.headers = slotOf(sequenceType(message.headers.map((header) => particleOf(header, 0))));
    this.encoded = message.encoded;
    this.carried =
      shapes.carried && carriedBy(new MessageShape(message, shapes.carried.shapes, direction), shapes.carried);
    this.attached = attachedParts.flatMap(
      (local) =>
        this.shape.members.findLast(({ role, slot }) => role === "element" && isNamed(slot.name, "", local)) ?? [],
    );
  }

  get shape(): ObjectShape {
    return this.root.shape as ObjectShape;
  }

  /** The member that stands for a whole response, when it declares just one. */
  get sole(): Member | undefined {
    const [first, second] = this.shape.members;
    return !second &&
      !this.root.isAbstract &&
      (first?.role === "element" || first?.role === "attribute" || first?.role === "text")
      ? first
      : undefined;
  }

  get isEmpty(): boolean {
    return this.shape.members.length === 0 && !this.root.isAbstract;
  }

  /** What a caller gets of a response. A reply of a derived type has more than the one member, and stays whole. */
  unwrap(value: Value): Value | undefined {
    const { sole } = this;
    if (!isObject(value) || value.$type !== undefined) return value;
    if (sole) return withUnknownOf(value, sole);
    return this.isEmpty ? undefined : value;
  }

  wrap(result: Value): Value {
    const { sole } = this;
    // `unwrap` leaves a reply of a derived type whole.
    const isWhole =
      isObject(result) &&
      this.root.subtypes().some((type) => this.root.labelOf(type) === result.$type) &&
      typeof sole?.slot.resolve(result, this.encoded) === "string";
    return sole && !isWhole ? { [sole.key]: result } : (result ?? {});
  }
}

function carriedBy(message: MessageShape, { conversion }: { conversion: Conversion }): MessageShape["carried"] {
  return conversion.touches(message.root) || conversion.touches(message.headers) ? { message, conversion } : undefined;
}

/** The wrapper's only member. If that is an object, it takes over the unknown members beside it. */
function withUnknownOf(wrapper: ValueObject, { key, slot }: Member): Value | undefined {
  const [result, unknown] = [own(wrapper, key), wrapper[UNKNOWN_KEY]];
  return isObject(unknown) && isObject(result) && slot.shape.hasMembers ? addUnknown({ ...result }, unknown) : result;
}

/** A request's MIME parts stand beside its wrapper's members, so that the JSON is the same with and without them. */
function withAttachments(wrapper: ElementDeclaration, attachments: readonly Particle[]): ElementDeclaration {
  const base = wrapper.type();
  if (attachments.length === 0 || base.kind !== "complex") return wrapper;
  const type = extended(base, attachments);
  return { ...wrapper, type: () => type };
}

function extended(base: ComplexType, more: readonly Particle[]): ComplexType {
  if (more.length === 0) return base;
  const { particle } = sequenceType([...(base.particle ? [base.particle] : []), ...more]);
  return { ...base, name: undefined, base, particle };
}

/** Whether a lone part's element is there to hold members, or is itself the value. */
function isWrapper({ type, name, alias }: ElementDeclaration, shapes: Shapes): boolean {
  const declared = type();
  if (
    declared.kind !== "complex" ||
    declared.encodedArray ||
    (name.local === alias && !name.namespace && declared.name)
  )
    return false;
  const shape = shapes.of(declared);
  return shape instanceof ObjectShape || shape instanceof ListShape;
}

/** The shapes of all that an operation sends and receives. */
export class OperationShapes {
  readonly request: MessageShape;
  readonly response?: MessageShape;
  readonly faults: readonly Slot[];
  /** The fault details in their wire form, when views reshape them. */
  readonly carriedFaults?: readonly Slot[];

  constructor(
    readonly operation: Operation,
    readonly shapes: Shapes,
    /** Request headers that the binding does not declare. */
    moreHeaders: readonly ElementDeclaration[] = [],
  ) {
    const { input } = operation;
    this.request = new MessageShape({ ...input, headers: [...input.headers, ...moreHeaders] }, shapes, "request");
    this.response = operation.output && new MessageShape(operation.output, shapes, "response");
    this.faults = operation.faults.map((fault) => shapes.slot(fault));
    const carried = shapes.carried?.shapes;
    this.carriedFaults = carried && operation.faults.map((fault) => carried.slot(fault));
  }
}
