import { stringifyJson } from "../codec/json/stringify.js";
import { cached } from "../collections.js";
import type { Answer } from "../formats/answer.js";
import type { Config } from "../mapping/config.js";
import { type Endpoint, builtIn } from "../server/endpoint.js";
import { openApiDocument } from "./document.js";
import { viewerEndpoints } from "./viewer/endpoints.js";

/** One for each address that proxies give the gateway. */
const MAX_DOCUMENTS = 4;

/** `/openapi.json` and `/docs`. */
export function documentationEndpoints(config: Config): Endpoint[] {
  const documents = new Map<string, Answer>();
  const document = builtIn("GET", "/openapi.json", ({ listener, endpoints, client }) => {
    if (documents.size > MAX_DOCUMENTS) documents.clear();
    return cached(documents, `${listener} ${client.locationBase}`, () => {
      const routes = endpoints.flatMap(({ route }) => route ?? []);
      const text = stringifyJson(openApiDocument(routes, config, client.locationBase));
      return { status: 200, type: "application/json; charset=utf-8", bytes: Buffer.from(text) };
    });
  });
  return [document, ...viewerEndpoints()];
}
