import { ANY_TYPE } from "../../contract/xsd/built-in-types.js";
import {
  ANY_NAMESPACE,
  type ComplexType,
  type ElementDeclaration,
  type Particle,
  type Type,
  type Wildcard,
  leavesOf,
  sequenceType,
} from "../../contract/xsd/model.js";
import { firstFree } from "../../text.js";
import { type QName, clark } from "../../xml/names.js";
import { ElementsCarrier } from "../documents/elements-carrier.js";
import { DocumentSlot } from "../documents/slot.js";
import { keysFor } from "../naming.js";
import type { Shapes } from "./compiler.js";
import { isEmptiable, simplify } from "./content-model.js";
import { corrected } from "./corrections.js";
import { FragmentShape } from "./fragment.js";
import { type LayoutNode, type Leaf, type Member, canCoexist, membersIn } from "./layout.js";
import { OtherAttributesShape } from "./other-attributes.js";
import type { Shape } from "./shape.js";
import { Slot } from "./slot.js";

export interface Members {
  /** Attributes first, then the content in the contract's order. */
  readonly all: readonly Member[];
  readonly leaves: readonly Leaf[];
  readonly layout?: LayoutNode;
  /** Whether callers get nothing but the members that are not hidden. */
  readonly isClosed?: boolean;
}

type Draft = { -readonly [Key in keyof Member]: Member[Key] };
type Branches = ReadonlyMap<object, number>;

/** What the groups around a particle say of it. */
interface EnclosingGroups extends Pick<Leaf, "branches" | "after"> {
  /** Whether every valid value contains this particle's group. */
  readonly certain: boolean;
}

const TOP: EnclosingGroups = { branches: new Map(), after: -1, certain: true };

const RESERVED_KEYS: Partial<Record<Member["role"], string>> = {
  items: "$items",
  any: "$any",
  attributes: "$attributes",
  text: "value",
};

/** Works out the keys of a complex type's JSON object, and where each goes in the XML. */
export function membersOf(type: ComplexType, shapes: Shapes, reserved: readonly QName[] = []): Members {
  const declared = new MemberBuilder(type, shapes, reserved).build();
  if (shapes.correctionsOf(type).size === 0) return declared;
  return new MemberBuilder(type, shapes, reserved, corrected(type, declared, shapes)).build();
}

class MemberBuilder {
  private readonly drafts: Draft[] = [];
  private readonly leaves: Leaf[] = [];
  private readonly reserved: readonly QName[];

  constructor(
    private readonly type: ComplexType,
    private readonly shapes: Shapes,
    outer: readonly QName[],
    /** What the members are made of, where a mapping has corrected the type. */
    private readonly content = type,
  ) {
    this.reserved = [
      ...outer,
      ...leavesOf(type.particle).flatMap((leaf) => (leaf.kind === "element" ? [leaf.element.name] : [])),
    ];
  }

  build(): Members {
    const { content: type } = this;
    for (const use of type.attributes) {
      const slot = new Slot({ ...use, nillable: false, type: () => use.type }, this.shapes, { isElement: false });
      this.add("attribute", slot, use.required ? 1 : 0, 1, use.required);
    }
    const declared = type.attributes.map(({ name }) => name);
    if (type.anyAttribute)
      this.add("attributes", this.slotOf(ANY_TYPE, new OtherAttributesShape(type.anyAttribute, declared)), 0, 1);
    if (type.simpleContent) this.add("text", this.slotOf(type.simpleContent), 1, 1, true);
    const particle = type.simpleContent ? undefined : type.particle && simplify(type.particle);
    let layout = particle && this.node(particle, TOP);
    if (type.mixed && !this.drafts.some(({ role }) => role === "any")) {
      const text = this.node({ kind: "any", min: 0, max: Infinity, wildcard: ANY_NAMESPACE }, TOP);
      layout = layout
        ? {
            kind: "sequence",
            optional: false,
            nodes: [layout, text],
            members: [...membersIn(layout), ...membersIn(text)],
          }
        : text;
    }
    this.assignKeys();
    this.placeDocuments();
    return { all: this.drafts, leaves: this.leaves, layout };
  }

  private node(particle: Particle, around: EnclosingGroups): LayoutNode {
    const { min, max } = particle;
    if (particle.kind === "element") return this.leaf("element", this.shapes.slot(particle.element), particle, around);
    if (particle.kind === "any") return this.leaf("any", this.fragmentSlot(particle.wildcard), particle, around);
    if (max > 1) {
      const occurrence = sequenceType([{ ...particle, min: 1, max: 1 }]);
      const slot = this.slotOf(occurrence, this.shapes.occurrence(occurrence, this.reserved));
      return this.leaf("items", slot, { ...particle, min: isEmptiable(particle) ? 0 : min }, around);
    }
    const isChoice = particle.kind === "choice";
    const certain = around.certain && !isChoice && min > 0;
    let { after } = around;
    const nodes = particle.particles.map((inner, index) => {
      const branches = isChoice ? new Map(around.branches).set(particle, index) : around.branches;
      const start = this.leaves.length;
      const node = this.node(inner, { branches, after, certain });
      if (particle.kind === "sequence" && !isEmptiable(inner)) after = start;
      return node;
    });
    return {
      kind: isChoice ? "choice" : "sequence",
      optional: min === 0,
      nodes,
      members: [...new Set(nodes.flatMap(membersIn))],
    };
  }

  private leaf(
    role: Member["role"],
    slot: Slot,
    { min, max }: Particle,
    { branches, after, certain }: EnclosingGroups,
  ): Leaf {
    const twin = role === "element" && branches.size > 0 ? this.twinOf(slot.declaration, branches) : undefined;
    const member = twin ?? this.add(role, slot, min, max, certain && min > 0);
    member.repeated ||= max > 1;
    member.max = Math.max(member.max, max);
    if (twin && slot.declaration.nillable) twin.slot = slot;
    const leaf: Leaf = { kind: "leaf", member, min, max, branches, after, position: this.leaves.length };
    this.leaves.push(leaf);
    return leaf;
  }

  /** The same element in other branches of a choice, whose key this one shares. */
  private twinOf(element: ElementDeclaration, branches: Branches): Draft | undefined {
    return this.drafts.find(
      (draft) =>
        draft.role === "element" &&
        clark(draft.slot.name) === clark(element.name) &&
        draft.slot.type === element.type() &&
        draft.slot.declaration.fixed === element.fixed &&
        !this.leaves.some((leaf) => leaf.member === draft && canCoexist(leaf, { branches })),
    );
  }

  private add(role: Member["role"], slot: Slot, min: number, max: number, required = false): Draft {
    const repeated = max > 1 || role === "any";
    const draft = { key: "", origin: "", role, slot, min, max, repeated, required };
    this.drafts.push(draft);
    return draft;
  }

  private fragmentSlot(wildcard: Wildcard): Slot {
    return this.slotOf(ANY_TYPE, new FragmentShape({ wildcard, mixed: this.type.mixed, reserved: this.reserved }));
  }

  /** A slot with no element of its own. */
  private slotOf(type: Type, shape?: Shape): Slot {
    const declaration = { name: { namespace: "", local: "" }, nillable: false, type: () => type };
    return new Slot(declaration, this.shapes, { isElement: false, shapeOf: shape && (() => shape) });
  }

  private placeDocuments(): void {
    for (const draft of this.drafts) {
      const document = this.shapes.documentIn(this.type, draft.origin);
      if (!document) continue;
      draft.slot = new DocumentSlot(draft.slot, document, draft.max);
      // With no text among its items, a wildcard for one element is one value.
      draft.repeated = draft.max > 1 && !(draft.slot.wire instanceof ElementsCarrier);
    }
  }

  private assignKeys(): void {
    const nameOf = ({ slot }: Draft): string => slot.declaration.alias ?? slot.name.local;
    const keysOf = (wanted: Member["role"]): ((name: string) => string) =>
      keysFor(this.drafts.filter(({ role }) => role === wanted).map(nameOf), this.shapes.options.naming);
    const [elementKey, attributeKey] = [keysOf("element"), keysOf("attribute")];
    const [keys, origins] = [new Set<string>(), new Set<string>()];
    const renames = this.shapes.renamesOf(this.type);
    const assign = (draft: Draft, wanted: string): void => {
      const key = firstFree(wanted, (other) => keys.has(other));
      draft.origin = firstFree(`${draft.role} ${clark(draft.slot.name)}`, (other) => origins.has(other), " ");
      draft.key = renames.get(draft.origin) ?? key;
      keys.add(key);
      origins.add(draft.origin);
    };
    // The content has the first pick, and an attribute that collides with it gets an @.
    for (const draft of this.drafts.filter(({ role }) => role !== "attribute"))
      assign(draft, RESERVED_KEYS[draft.role] ?? elementKey(nameOf(draft)));
    const contentKeys = new Set(keys);
    for (const draft of this.drafts.filter(({ role }) => role === "attribute")) {
      const key = attributeKey(nameOf(draft));
      assign(draft, contentKeys.has(key) ? `@${key}` : key);
    }
  }
}
