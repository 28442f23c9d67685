import { STATUS_CODES } from "node:http";
import type { ValueObject } from "../codec/json/value.js";
import { isList } from "../codec/paths.js";
import { memoized } from "../collections.js";
import type { Port } from "../contract/model.js";
import { rootNameOf } from "../formats/xml-writer.js";
import { hasNoContent } from "../formats/statuses.js";
import type { Config } from "../mapping/config.js";
import type { FaultRule } from "../mapping/faults/rules.js";
import type { Route } from "../mapping/plan.js";
import { withEmbedded } from "../mapping/routes/embeds.js";
import { BYTES, TEXT, problem } from "./common.js";
import { examplesOf } from "./examples.js";
import { extraHeaders, isTagged } from "./extras.js";
import { accepted } from "./jobs.js";
import { resultSchema } from "./results.js";
import type { Schemas } from "./schemas.js";

/** The statuses that the gateway itself can give for a route. */
function ownStatuses(
  { method, result, inputs, access, rateLimit, merge, isAsync, service }: Route,
  { auth }: Config,
  hasRead: boolean,
): number[] {
  const conditions = {
    401: auth && !access.isPublic,
    403:
      access.roles ||
      access.networks ||
      inputs.sources.some(({ kind }) => kind === "user") ||
      service.backend.loginSources,
    404: merge || (method === "GET" && result && !isList(result) && !isAsync),
    406: result || isAsync,
    409: method !== "GET",
    412: method !== "GET" && hasRead,
    413: inputs.body,
    415: inputs.body,
    422: method !== "GET",
    429: rateLimit,
  };
  return [
    400,
    500,
    502,
    503,
    504,
    ...Object.entries(conditions).flatMap(([status, holds]) => (holds ? Number(status) : [])),
  ];
}

export function responsesOf(route: Route, schemas: Schemas, config: Config, hasRead: boolean): ValueObject {
  const responses: ValueObject = {};
  for (const status of ownStatuses(route, config, hasRead)) responses[status] = problem(status);
  if (route.isAsync) return { ...responses, 202: accepted(route, schemas) };
  if (isTagged(route)) responses[304] = { description: "Not Modified" };
  const rules = route.faults.filter(
    (rule, index) => canApply(rule, route) && !route.faults.slice(0, index).some((earlier) => hides(earlier, rule)),
  );
  for (const { status } of rules) {
    const details = route.operation.faults.filter(({ name }) =>
      rules.some((rule) => rule.status === status && rule.detail === name.local),
    );
    const faults = details.map((slot) => schemas.ofField({ slot, repeated: false }));
    responses[status] = status < 300 ? { description: STATUS_CODES[status] ?? "Success" } : problem(status, faults);
  }
  for (const { faults } of withEmbedded(route).slice(1))
    for (const { status } of faults) if (status >= 400 && status !== 404) responses[status] ??= problem(status);
  responses[route.status] = successOf(route, schemas);
  return responses;
}

const declaredFaultsOf = memoized(
  ({ operations }: Port) =>
    new Set([...operations.values()].flatMap(({ faults }) => faults.map(({ name }) => name.local))),
);

/** A fault that the contract declares for other operations only does not come from this one. */
function canApply({ detail = "" }: FaultRule, { operation, service }: Route): boolean {
  return operation.faults.some(({ name }) => name.local === detail) || !declaredFaultsOf(service.port).has(detail);
}

function hides(earlier: FaultRule, later: FaultRule): boolean {
  if (earlier.when.length > 0 || later.resultKeys) return false;
  return (["detail", "message", "code"] as const).every(
    (key) => earlier[key] === undefined || earlier[key] === later[key],
  );
}

function successOf(route: Route, schemas: Schemas): ValueObject {
  const headers = extraHeaders(route);
  if (route.location) headers.Location = { schema: TEXT };
  for (const header of route.responseHeaders)
    headers[header.name] = { schema: "place" in header ? schemas.ofField(header.place) : TEXT };
  return {
    description: STATUS_CODES[route.status] ?? "Success",
    headers: Object.keys(headers).length > 0 ? headers : undefined,
    content: hasNoContent(route.status) ? undefined : contentOf(route, schemas),
  };
}

function contentOf(route: Route, schemas: Schemas): ValueObject | undefined {
  const { result, rawResult, examples, status } = route;
  if (rawResult) return { [rawResult]: { schema: BYTES } };
  if (!result) return undefined;
  const shown = examplesOf(examples, (example) => (example.status === status ? example.expected : undefined));
  const schema = resultSchema(route, result, schemas);
  return {
    "application/json": { schema, examples: shown },
    "application/xml": { schema: schemas.asElement(rootNameOf(result), schema) },
  };
}
