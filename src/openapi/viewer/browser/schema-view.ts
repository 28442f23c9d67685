import type { Api, Schema } from "./api.js";
import { type Child, element } from "./dom.js";
import { compactJson, plainText } from "./json.js";
import { type FlatSchema, flatten, itemOf, typeLabel, variantLabel } from "./schema.js";
import { chooser, disclosure, paged, prose } from "./widgets.js";

const FACETS = {
  const: "always",
  default: "default",
  minimum: "at least",
  exclusiveMinimum: "above",
  maximum: "at most",
  exclusiveMaximum: "below",
  multipleOf: "multiple of",
  minLength: "shortest",
  maxLength: "longest",
  minItems: "fewest items",
  maxItems: "most items",
  pattern: "pattern",
  contentEncoding: "encoding",
};

const FEW_VALUES = 12;

function facetsOf(keywords: Schema): HTMLElement[] {
  return Object.entries(FACETS)
    .filter(([keyword]) => keywords[keyword] !== undefined)
    .map(([keyword, label]) => element("span", {}, `${label} `, element("code", {}, plainText(keywords[keyword]))));
}

function valuesOf({ enum: values }: Schema): Child {
  if (!values) return undefined;
  const list = (): HTMLElement =>
    element(
      "div",
      { className: "values" },
      paged(values, (value) => element("code", {}, compactJson(value))),
    );
  return values.length > FEW_VALUES ? disclosure([`${values.length} values`], () => [list()]) : list();
}

/** What a schema says in words and limits. */
export function notesOf(api: Api, schema: FlatSchema, description = schema.keywords.description): Child[] {
  const { item, depth } = itemOf(api, schema);
  const facets = [...facetsOf(schema.keywords), ...(depth > 0 ? facetsOf(item.keywords) : [])];
  return [
    prose(description ?? item.keywords.description),
    facets.length > 0 && element("p", { className: "facets" }, ...facets),
    valuesOf(item.keywords),
  ];
}

export function heading(api: Api, name: string, schema: FlatSchema, isRequired = false): Child[] {
  return [
    element("code", { className: "name" }, name),
    element("span", { className: "type" }, typeLabel(api, schema)),
    isRequired && element("span", { className: "required" }, "required"),
    Boolean(schema.keywords.readOnly) && element("span", { className: "type" }, "read-only"),
  ];
}

function membersOf({ properties, keywords: { additionalProperties } }: FlatSchema): [string, Schema][] {
  const others: [string, Schema][] =
    typeof additionalProperties === "object" ? [["any key", additionalProperties]] : [];
  return [...properties, ...others];
}

export function memberView(api: Api, name: string, schema: Schema | undefined, isRequired = false): HTMLElement {
  const flat = flatten(api, schema);
  const { item } = itemOf(api, flat);
  const head = heading(api, name, flat, isRequired);
  const hasInside = membersOf(item).length > 0 || item.variants.length > 0;
  const children = hasInside
    ? [disclosure(head, () => insideOf(api, flat))]
    : [element("div", { className: "head" }, ...head), ...notesOf(api, flat)];
  return element("div", { className: "member" }, ...children);
}

function variantsView(api: Api, variants: readonly Schema[]): HTMLElement {
  const shown = element("div");
  const choices = variants.map((each) => [variantLabel(api, each), each] as const);
  const show = (variant: Schema): void => {
    const flat = flatten(api, variant);
    // Alternatives within an alternative wait for a click, because they may lead back here.
    const isNested = itemOf(api, flat).item.variants.length > 0;
    const content = isNested ? [memberView(api, "value", variant)] : insideOf(api, flat);
    shown.replaceChildren(element("div", {}, ...content));
  };
  return element("div", {}, chooser(`One of ${variants.length}`, choices, show), shown);
}

function insideOf(api: Api, schema: FlatSchema): Child[] {
  const { item } = itemOf(api, schema);
  return [
    ...notesOf(api, schema),
    paged(membersOf(item), ([key, member]) => memberView(api, key, member, item.required.has(key))),
    item.variants.length > 0 && variantsView(api, item.variants),
  ];
}

/** A schema's first level. Each deeper one is made when it is opened. */
export function schemaView(api: Api, schema: Schema | undefined, mediaTypes: readonly string[]): HTMLElement {
  const flat = flatten(api, schema);
  const caption = element(
    "div",
    { className: "caption" },
    element("code", { className: "name" }, typeLabel(api, flat)),
    element("span", { className: "type" }, mediaTypes.join(", ")),
  );
  return element("div", { className: "schema" }, caption, ...insideOf(api, flat));
}
