import { type Value, type ValueObject, put } from "../codec/json/value.js";
import { cached } from "../collections.js";
import type { Config } from "../mapping/config.js";
import type { Route } from "../mapping/plan.js";
import { operationIds } from "../mapping/routes/operation-ids.js";
import type { PathPattern } from "../mapping/routes/pattern.js";
import { Scrubber } from "../telemetry/scrubber.js";
import type { Work } from "../turns.js";
import { OWN_RESPONSES, OWN_SCHEMAS } from "./common.js";
import { Components } from "./components.js";
import { settleExamples } from "./examples.js";
import { extraParameters, isTagged } from "./extras.js";
import { JOBS_TAG, jobPath, jobSchema } from "./jobs.js";
import { infoOf, tagList, tagsOf } from "./overview.js";
import { parametersOf, requestBodyOf } from "./requests.js";
import { responsesOf } from "./responses.js";
import { Schemas } from "./schemas.js";
import { securityOf, securitySchemes } from "./security.js";
import { usedComponents } from "./unused.js";

/** The OpenAPI 3.1 document of these routes. `serverUrl` is where its paths start. */
export function* openApiDocument(
  planned: readonly Route[],
  config: Config,
  serverUrl = config.publicUrl,
): Work<ValueObject> {
  const routes = planned.map(withoutSecrets);
  const components = new Components();
  const services = [...new Set(routes.map(({ service }) => service))];
  const paths: ValueObject = {};
  const items = new Map<string, { pattern: PathPattern; item: ValueObject }>();
  const operations: ValueObject[] = [];
  const jobs: ValueObject[] = [];
  const readable = new Set(routes.filter(isTagged).map(({ pattern }) => pattern.shape));
  for (const [route, operationId] of operationIds(routes)) {
    const { pattern, item } = cached(items, route.pattern.shape, () => ({ pattern: route.pattern, item: {} }));
    const operation = {
      operationId,
      tags: tagsOf(route, services),
      ...operationOf(route, pattern, readable.has(pattern.shape), components, config),
    };
    operations.push(operation);
    item[route.method.toLowerCase()] = operation;
    put(paths, pattern.text, item);
    if (route.isAsync) jobs.push(jobSchema(route, new Schemas(route.service, "response", components)));
    yield;
  }
  const tags = tagList(routes, services);
  if (jobs.length > 0) {
    paths["/jobs/{id}"] = jobPath(jobs);
    if (!tags.some(({ name }) => name === JOBS_TAG.name)) tags.push(JOBS_TAG);
  }
  const schemas = yield* components.finish(OWN_SCHEMAS);
  yield* settleExamples(operations, schemas);
  return {
    openapi: "3.1.0",
    info: infoOf(services, config),
    servers: [{ url: serverUrl || "/" }],
    security: config.auth ? securityOf(config.auth, {}) : [],
    tags,
    paths,
    components: {
      ...(yield* usedComponents(paths, { schemas, responses: OWN_RESPONSES })),
      securitySchemes: config.auth && securitySchemes(config.auth),
    },
  };
}

/** `pattern` is the path as the document spells it. `hasRead` says whether that path has a GET with an ETag. */
function operationOf(
  route: Route,
  pattern: PathPattern,
  hasRead: boolean,
  components: Components,
  config: Config,
): ValueObject {
  const { service, operation, summary, description, access } = route;
  const { name } = operation.operation;
  const requests = new Schemas(service, "request", components);
  const parameters = parametersOf(route, pattern.placeholders, requests, extraParameters(route, hasRead));
  return {
    summary: summary ?? name,
    description: description || `Calls the operation \`${name}\` of ${service.name}.`,
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: requestBodyOf(route, requests),
    responses: responsesOf(route, new Schemas(service, "response", components), config, hasRead),
    security: config.auth && securityOf(config.auth, access),
  };
}

function withoutSecrets(route: Route): Route {
  const scrubber = new Scrubber([...route.service.secrets, ...route.examples.flatMap(({ secrets }) => secrets)]);
  const hide = <T extends Value>(value: T): T => scrubber.value(value) as T;
  const examples = route.examples.map((example) => ({
    ...example,
    path: hide(example.path),
    query: example.query.map(([name, text]): [string, string] => [name, hide(text)]),
    headers: hide(example.headers),
    body: example.body && hide(example.body),
    expected: example.expected && hide(example.expected),
  }));
  const [summary, description] = [route.summary, route.description].map((text) => text && hide(text));
  return { ...route, examples, summary, description, tags: route.tags?.map(hide) };
}
