import { bytesOf, jsonPieces } from "../codec/json/pieces.js";
import { cached } from "../collections.js";
import type { Answer } from "../formats/answer.js";
import type { Config } from "../mapping/config.js";
import { type Endpoint, builtIn } from "../server/endpoint.js";
import { inTurns } from "../turns.js";
import { openApiDocument } from "./document.js";
import { viewerEndpoints } from "./viewer/endpoints.js";

/** One for each address that proxies give the gateway. */
const MAX_DOCUMENTS = 4;

/** `/openapi.json` and `/docs`. */
export function documentationEndpoints(config: Config): Endpoint[] {
  const documents = new Map<string, Promise<Answer>>();
  const document = builtIn("GET", "/openapi.json", ({ listener, endpoints, client }) => {
    if (documents.size > MAX_DOCUMENTS) documents.clear();
    return cached(documents, `${listener} ${client.locationBase}`, async () => {
      const routes = endpoints.flatMap(({ route }) => route ?? []);
      const pieces = await bytesOf(jsonPieces(await inTurns(openApiDocument(routes, config, client.locationBase))));
      return { status: 200, type: "application/json; charset=utf-8", bytes: Buffer.concat(pieces) };
    });
  });
  return [document, ...viewerEndpoints()];
}
