import type { ComplexType, Particle, Type } from "../../contract/xsd/model.js";
import { Scope } from "../../xml/names.js";
import type { Shapes } from "./compiler.js";
import { simplify } from "./content-model.js";
import type { Member } from "./layout.js";
import type { Members } from "./members.js";

/** The `optional` and `retype` settings of one member. */
export interface Correction {
  readonly isOptional?: boolean;
  readonly type?: Type;
}

/** The type as the contract should have declared it. `declared` are its members as it stands. */
export function corrected(type: ComplexType, declared: Members, shapes: Shapes): ComplexType {
  const corrections = shapes.correctionsOf(type);
  const of = (member: Member | undefined): Correction => (member && corrections.get(member.origin)) ?? {};
  /** A default or fixed text may not be a value of the new type. */
  const presets = (old: { default?: string; fixed?: string }, wanted: Type): typeof old => {
    const ifValid = (text = ""): string | undefined =>
      wanted.kind === "simple" && shapes.scalar(wanted).read(text, Scope.root) !== undefined ? text : undefined;
    return { default: old.default && ifValid(old.default), fixed: old.fixed && ifValid(old.fixed) };
  };
  const attributes = type.attributes.map((use, index) => {
    const { isOptional, type: wanted } = of(declared.all[index]);
    const retyped = wanted?.kind === "simple" && { type: wanted, ...presets(use, wanted) };
    return { ...use, ...retyped, required: use.required && !isOptional };
  });
  // The particles are met in the order of the leaves that were made of them.
  let position = 0;
  const correct = (particle: Particle): Particle => {
    if ("particles" in particle && particle.max <= 1)
      return { ...particle, particles: particle.particles.map(correct) };
    const { isOptional, type: wanted } = of(declared.leaves[position++]?.member);
    const min = isOptional ? 0 : particle.min;
    if (particle.kind !== "element" || !wanted) return { ...particle, min };
    const element = { ...particle.element, ...presets(particle.element, wanted), type: () => wanted };
    return { ...particle, min, element };
  };
  const particle = type.particle && simplify(type.particle);
  const text = of(declared.all.find(({ role }) => role === "text")).type;
  return {
    ...type,
    attributes,
    particle: particle && correct(particle),
    simpleContent: text?.kind === "simple" ? text : type.simpleContent,
  };
}
