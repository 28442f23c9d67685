import type { ValueObject } from "../codec/json/value.js";
import { type Field, isList, membersAt, startsWith } from "../codec/paths.js";
import { takesTexts, valueOfTexts } from "../codec/texts.js";
import { FORM_TYPE } from "../formats/form.js";
import { JSON_TYPE, MERGE_PATCH_TYPE } from "../formats/negotiation.js";
import { rootNameOf } from "../formats/xml-writer.js";
import type { Route } from "../mapping/plan.js";
import { hasDefault } from "../mapping/routes/defaults.js";
import type { Example } from "../mapping/routes/examples.js";
import { queryPlaces } from "../mapping/routes/inputs.js";
import type { SourceUse } from "../mapping/values.js";
import { BYTES, TEXT } from "./common.js";
import { bodySchema, defaultNote } from "./defaults.js";
import { examplesOf } from "./examples.js";
import { patchSchema } from "./patches.js";
import type { Schemas } from "./schemas.js";

type ParameterMaker = (
  place: string,
  name: string,
  field: Field | undefined,
  required: boolean,
  textsOf: (example: Example) => string[],
  /** The input that it fills. */
  keys?: readonly string[],
) => ValueObject;

function parameterMaker(route: Route, schemas: Schemas): ParameterMaker {
  const good = route.examples.filter(({ status }) => status < 300);
  return (place, name, field, required, textsOf, keys) => ({
    name,
    in: place,
    description: field?.slot.declaration.documentation,
    required: (required && !(keys && hasDefault(route.inputs, keys))) || undefined,
    schema: field ? schemas.annotated(schemas.ofField(field), keys ? defaultNote(keys, route) : {}) : TEXT,
    examples: examplesOf(good, (example) => {
      const texts = textsOf(example);
      return field && texts.length > 0 ? valueOfTexts(field, texts) : texts[0];
    }),
  });
}

/** `names` are what the document calls the placeholders: routes that share a path must agree on them. */
export function parametersOf(
  route: Route,
  names: readonly string[],
  schemas: Schemas,
  extras: readonly ValueObject[],
): ValueObject[] {
  const { inputs, pattern } = route;
  const parameter = parameterMaker(route, schemas);
  const inQuery = (name: string) => (example: Example) =>
    example.query.flatMap(([key, text]) => (key === name ? [text] : []));
  const isRequired = (source: SourceUse): boolean =>
    source.isRequired ?? inputs.assignments.some(({ place, sources }) => place.required && sources.includes(source));
  const all = [
    ...pattern.placeholders.map((name, index) => {
      const field = inputs.sources.find((source) => source.kind === "path" && source.name === name)?.field;
      return parameter("path", names[index] ?? name, field, true, ({ path }) => [path[name] ?? ""]);
    }),
    ...inputs.sources
      .filter(({ kind }) => kind === "query" || kind === "header")
      .map((source) =>
        parameter(
          source.kind,
          source.name,
          source.field,
          isRequired(source),
          source.kind === "query" ? inQuery(source.name) : () => [],
          inputs.assignments.find(({ place, sources }) => sources.includes(source) && place.slot === source.field?.slot)
            ?.place.keys,
        ),
      ),
    ...queryPlaces(inputs)
      .filter(takesTexts)
      .map((place) =>
        parameter(
          "query",
          place.keys.join("."),
          place,
          place.required && !place.slot.shape.item,
          inQuery(place.keys.join(".")),
          place.keys,
        ),
      ),
    ...extras,
  ];
  const keyOf = ({ name, in: place }: ValueObject): string =>
    `${String(place)} ${place === "header" ? String(name).toLowerCase() : String(name)}`;
  return all.filter((each, index) => all.findIndex((other) => keyOf(other) === keyOf(each)) === index);
}

export function requestBodyOf(route: Route, schemas: Schemas): ValueObject | undefined {
  const { body, rawBody, assignments, only } = route.inputs;
  if (!body) return undefined;
  if (rawBody) return { required: true, content: { [rawBody]: { schema: BYTES } } };
  const assigned = [...assignments.map(({ place }) => place), ...(only?.hidden ?? [])]
    .filter(({ keys }) => startsWith(keys, body.keys))
    .map(({ keys }) => keys.slice(body.keys.length));
  const isRoot = body.keys.length === 0;
  const left = route.operation.request.shape.members.filter(
    ({ key }) => !assigned.some((keys) => keys.length === 1 && keys[0] === key),
  );
  if (isRoot && left.length === 0 && !body.slot.isAbstract) return undefined;
  // A wrapper element is no type that callers would know by name.
  const schema = route.merge
    ? patchSchema(body, assigned, schemas)
    : bodySchema(route, body, isRoot && !body.slot.type.name ? [[], ...assigned] : assigned, schemas);
  const examples = examplesOf(route.examples, (example) => (example.status < 300 ? example.body : undefined));
  const content = {
    ...(route.merge && { [MERGE_PATCH_TYPE]: { schema, examples } }),
    [JSON_TYPE]: { schema, examples },
    "application/xml": { schema: schemas.asElement(rootNameOf(body, "request"), schema) },
    ...(body.slot.shape.hasMembers &&
      !body.repeated && { [FORM_TYPE]: { schema, encoding: formEncoding(body, assigned) } }),
  };
  return {
    required: !isRoot || left.some(({ required, key }) => required && !hasDefault(route.inputs, [key])),
    content,
  };
}

/** A list of simple values is its field repeated. Without this, some clients join it with commas. */
function formEncoding(body: Field, assigned: readonly (readonly string[])[]): ValueObject | undefined {
  const lists = membersAt(body).filter(
    (member) => isList(member) && takesTexts(member) && !assigned.some(([key]) => key === member.key),
  );
  const entries = lists.map(({ key }) => [key, { style: "form", explode: true }]);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
