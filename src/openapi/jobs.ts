import type { ValueObject } from "../codec/json/value.js";
import { rootNameOf } from "../formats/xml-writer.js";
import { hasNoContent } from "../formats/statuses.js";
import type { Route } from "../mapping/plan.js";
import { JOB_OPERATION_ID } from "../mapping/routes/operation-ids.js";
import { PROBLEM, TEXT, anyOf, problem } from "./common.js";
import { resultSchema } from "./results.js";
import type { Schemas } from "./schemas.js";

export const JOBS_TAG = { name: "jobs", description: "The calls that run in the background." };

const BASE64 = { type: "string", contentEncoding: "base64" };

/** An `async` route's job, as `/jobs/{id}` gives it. */
export function jobSchema(route: Route, schemas: Schemas): ValueObject {
  const { result, rawResult, status, operation } = route;
  return schemas.components.refer(route, `${operation.operation.name}Job`, "response", () => {
    const schema = rawResult ? BASE64 : result && !hasNoContent(status) && resultSchema(route, result, schemas);
    const done = schema && !hasNoContent(status) ? [schema] : [];
    return {
      type: "object",
      properties: {
        state: { type: "string", enum: ["running", "done", "failed"] },
        status: { type: "integer", description: "The status that the call would have had." },
        result: {
          description: "When done, the call's result. When failed, its problem.",
          ...anyOf([...done, PROBLEM]),
        },
        location: route.location && TEXT,
      },
      required: ["state"],
    };
  });
}

export function accepted(route: Route, schemas: Schemas): ValueObject {
  const schema = jobSchema(route, schemas);
  return {
    description: "Accepted. The job is at Location, and gets its result there.",
    headers: { Location: { schema: TEXT } },
    content: {
      "application/json": { schema, example: { state: "running" } },
      "application/xml": { schema: schemas.asElement(rootNameOf(undefined), schema) },
    },
  };
}

/** `/jobs/{id}`, which gives one of these. */
export function jobPath(jobs: readonly ValueObject[]): ValueObject {
  const schema = anyOf(jobs);
  return {
    get: {
      operationId: JOB_OPERATION_ID,
      summary: "A job's state",
      description: "For its creator only. A WebSocket on this URL gets the same once the job has ended.",
      tags: [JOBS_TAG.name],
      parameters: [{ name: "id", in: "path", required: true, schema: TEXT }],
      responses: {
        200: { description: "OK", content: { "application/json": { schema } } },
        404: problem(404),
      },
    },
  };
}
