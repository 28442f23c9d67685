import { Ajv2020, type ValidateFunction } from "ajv/dist/2020.js";
import { prettyJson, stringifyJson } from "../codec/json/stringify.js";
import { type Value, type ValueObject, isObject, own, put } from "../codec/json/value.js";
import { cached, once } from "../collections.js";
import type { Example } from "../mapping/routes/examples.js";
import type { Work } from "../turns.js";

type Fits = (schema: Value | undefined, value: Value | undefined) => boolean;

/** The examples that have a value for something, by name. */
export function examplesOf(
  examples: readonly Example[],
  valueOf: (example: Example) => ValueObject[string],
): ValueObject | undefined {
  let found: ValueObject | undefined;
  for (const example of examples) {
    const value = valueOf(example);
    if (value !== undefined) put((found ??= {}), example.name, { value });
  }
  return found;
}

/**
 * OpenAPI's examples must fit their schemas. A mapping's need not: one may give only a part of an answer, or have a
 * secret masked. Those move to the description of their parameter, body or response.
 */
export function* settleExamples(operations: readonly ValueObject[], schemas: ValueObject): Work<void> {
  const fits = once(() => checkerFor(schemas));
  for (const { parameters, requestBody, responses } of operations) {
    for (const owner of [...objectsIn(parameters), ...objectsIn([requestBody ?? null]), ...objectsIn(responses)]) {
      const holders = [owner, ...objectsIn(owner.content)].filter(({ examples }) => examples);
      const told = new Set(holders.flatMap((holder) => takeMisfits(holder, fits())));
      if (told.size > 0) owner.description = [owner.description, ...told].filter(Boolean).join("\n\n");
    }
    yield;
  }
}

function objectsIn(holder: Value | undefined): ValueObject[] {
  return isObject(holder) || Array.isArray(holder) ? Object.values(holder).filter(isObject) : [];
}

/** Takes out the examples that do not fit, and gives them as Markdown. */
function takeMisfits(holder: ValueObject, fits: Fits): string[] {
  const [kept, told]: [ValueObject, string[]] = [{}, []];
  for (const [name, example] of Object.entries(holder.examples as Record<string, ValueObject>)) {
    if (fits(holder.schema, example.value)) put(kept, name, example);
    else told.push(`Part of the example "${name}":\n\n\`\`\`json\n${prettyJson(example.value)}\n\`\`\``);
  }
  holder.examples = Object.keys(kept).length > 0 ? kept : undefined;
  return told;
}

/** It compiles a named schema only when a value reaches it: a large contract has thousands that lead to each other. */
function checkerFor(schemas: ValueObject): Fits {
  const ajv = new Ajv2020({ strict: false, validateFormats: false, meta: false, validateSchema: false });
  const compiled = new Map<Value | undefined, ValidateFunction>();
  const plain = (value: Value | undefined): object => JSON.parse(stringifyJson(value));
  const check = (schema: Value | undefined, data: unknown): boolean =>
    cached(compiled, schema, () => ajv.compile(plain(schema)))(data);
  ajv.removeKeyword("$ref").addKeyword({
    keyword: "$ref",
    errors: false,
    validate: (reference: string, data: unknown) => check(own(schemas, reference.split("/").at(-1) ?? ""), data),
  });
  return (schema, value) => check(schema, plain(value));
}
