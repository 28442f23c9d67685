import { stringifyJson } from "../codec/json/stringify.js";
import { type ValueObject, put } from "../codec/json/value.js";
import type { Direction } from "../codec/rules.js";
import { cached } from "../collections.js";
import { firstFree } from "../text.js";
import type { Work } from "../turns.js";

interface Variant {
  /** Every reference to it is this one object, which gets its target when the names are settled. */
  readonly reference: { $ref: string };
  schema: ValueObject;
  readonly uses: Set<Component>;
}

interface Component {
  readonly name: string;
  /** It gets its name last, so that it takes none from a type. */
  readonly isAuxiliary: boolean;
  readonly variants: Partial<Record<Direction, Variant>>;
}

/**
 * The document's named schemas: only those that are referred to. A type that is different in requests and in
 * responses gets two, the first with `Request` after its name.
 */
export class Components {
  private readonly components = new Map<unknown, Component>();
  private readonly unbuilt: { variant: Variant; build: () => ValueObject }[] = [];
  private readonly afterNaming: (() => void)[] = [];
  private building?: Variant;

  /** A reference to the schema that `build` gives. It is built later, so that types may refer to each other. */
  refer(
    identity: unknown,
    name: string,
    direction: Direction,
    build: () => ValueObject,
    { isAuxiliary = false } = {},
  ): { $ref: string } {
    const component = cached(this.components, identity, () => ({ name, isAuxiliary, variants: {} }));
    this.building?.uses.add(component);
    let variant = component.variants[direction];
    if (!variant) {
      variant = component.variants[direction] = { reference: { $ref: name }, schema: {}, uses: new Set() };
      this.unbuilt.push({ variant, build });
    }
    return variant.reference;
  }

  /** For what needs a reference's final text. */
  whenNamed(finish: () => void): void {
    this.afterNaming.push(finish);
  }

  /** Builds and names them all. `reserved` are the document's own schemas. */
  *finish(reserved: ValueObject): Work<ValueObject> {
    for (const { variant, build } of this.unbuilt) {
      this.building = variant;
      variant.schema = build();
      yield;
    }
    const schemas = { ...reserved };
    const differing = this.differing();
    const register = (wanted: string, ...variants: (Variant | undefined)[]): void => {
      const name = firstFree(wanted.replace(/[^\w.-]/g, "_"), (taken) => Object.hasOwn(schemas, taken));
      for (const variant of variants.filter((each) => each !== undefined)) {
        variant.reference.$ref = `#/components/schemas/${name}`;
        put(schemas, name, variant.schema);
      }
    };
    for (const isAuxiliary of [false, true]) {
      const group = (all: Iterable<Component>): Component[] =>
        [...all].filter((each) => each.isAuxiliary === isAuxiliary);
      for (const component of group(this.components.values())) {
        const { request, response } = component.variants;
        register(component.name, differing.has(component) ? undefined : request, response);
      }
      for (const { name, variants } of group(differing)) register(`${name}Request`, variants.request);
    }
    for (const finish of this.afterNaming) finish();
    return schemas;
  }

  private differing(): Set<Component> {
    const twoWay = [...this.components.values()].filter(({ variants }) => variants.request && variants.response);
    const differing = new Set(
      twoWay.filter(
        ({ variants }) => stringifyJson(variants.request?.schema) !== stringifyJson(variants.response?.schema),
      ),
    );
    for (const changed of differing) {
      for (const component of twoWay) if (component.variants.request?.uses.has(changed)) differing.add(component);
    }
    return differing;
  }
}
