import assert from "node:assert/strict";
import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv from "ajv/dist/2020.js";

export const validator = new Validator();

/** The gateway's document, once an independent validator has accepted it. */
export async function describedBy(api) {
  const document = (await api("GET /openapi.json")).json;
  const { valid, errors } = await validator.validate(structuredClone(document));
  assert.ok(valid, JSON.stringify(errors));
  const ajv = new Ajv({ strict: false, validateFormats: false }).addSchema(document, "api");
  function mistakeIn(route, steps, value) {
    const [method, path] = route.split(" ");
    const operation = ["paths", path, method.toLowerCase()];
    const shared = steps[0] === "responses" && document.paths[path][method.toLowerCase()].responses[steps[1]]?.$ref;
    const keys = [
      ...(shared ? [...shared.split("/").slice(1), ...steps.slice(2)] : [...operation, ...steps]),
      "schema",
    ];
    const check = ajv.getSchema(
      `api#/${keys.map((key) => encodeURIComponent(String(key).replaceAll("/", "~1"))).join("/")}`,
    );
    assert.ok(check, `the document has no ${keys.join(" ")}`);
    return check(value) ? undefined : ajv.errorsText(check.errors);
  }
  return {
    ...document,
    schemas: document.components.schemas,
    /** Whether a value fits the named schema. */
    fits: (name, value) => ajv.validate(`api#/components/schemas/${name}`, value),
    takes: (route, body) => !mistakeIn(route, ["requestBody", "content", "application/json"], body),
    gives: (route, status, body) => !mistakeIn(route, ["responses", status, "content", "application/json"], body),
    /** Makes a call, and holds its answer against the document. */
    async expect(status, route, { at = route, ...options } = {}) {
      const { status: given, headers, json, text } = await api(at, options);
      assert.equal(given, status, text);
      const steps = ["responses", status, "content", headers["content-type"].split(";")[0]];
      assert.equal(mistakeIn(route, steps, json), undefined, text);
      return json;
    },
  };
}
