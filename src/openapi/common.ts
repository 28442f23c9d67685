import { STATUS_CODES } from "node:http";
import type { ValueObject } from "../codec/json/value.js";
import { PROBLEM_TYPE } from "../formats/problem.js";

// The schemas and responses that are the same in every document.

export const TEXT = { type: "string" };
export const BYTES = { type: "string", format: "binary" };
export const PROBLEM = { $ref: "#/components/schemas/Problem" };

export const OWN_SCHEMAS: ValueObject = {
  Problem: {
    type: "object",
    description: "An error, as RFC 9457 has it.",
    properties: {
      type: TEXT,
      title: TEXT,
      status: { type: "integer" },
      detail: TEXT,
      requestId: { ...TEXT, description: "Finds the request in the gateway's log." },
      errors: {
        type: "array",
        items: { type: "object", properties: { pointer: TEXT, parameter: TEXT, detail: TEXT }, required: ["detail"] },
      },
      fault: { description: "The fault's detail: one that the contract declares, or plain XML." },
    },
    required: ["type", "title", "status", "detail", "requestId"],
  },
};

/** What the gateway means by the statuses that it gives itself. */
const OWN_PROBLEMS: Record<number, readonly [name: string, meaning: string]> = {
  400: ["BadRequest", "The request is not valid, or the service blames it for a fault."],
  401: ["Unauthorized", "The caller's credentials are missing or wrong."],
  403: ["Forbidden", "This caller may not do this."],
  404: ["NotFound", "There is no such resource."],
  406: ["NotAcceptable", "The answer has none of the media types in Accept."],
  409: ["Conflict", "The request conflicts with another, such as a running one with the same Idempotency-Key."],
  412: ["PreconditionFailed", "A condition of the request, such as If-Match, does not hold."],
  413: ["ContentTooLarge", "The body is too large."],
  415: ["UnsupportedMediaType", "The body's media type is not one that this route takes."],
  422: ["UnprocessableContent", "The request was refused, or its Idempotency-Key was used for another."],
  429: ["TooManyRequests", "The caller is over a rate limit."],
  500: ["InternalServerError", "The gateway failed."],
  502: ["BadGateway", "The service failed, or its reply could not be read."],
  503: ["ServiceUnavailable", "The gateway or the service cannot take the request now."],
  504: ["GatewayTimeout", "The service did not answer in time."],
};

export const OWN_RESPONSES: ValueObject = Object.fromEntries(
  Object.values(OWN_PROBLEMS).map(([name, description]) => [
    name,
    { description, content: { [PROBLEM_TYPE]: { schema: PROBLEM } } },
  ]),
);

/** The response for a problem. `faults` are the schemas of the details that it can hold. */
export function problem(status: number, faults: readonly ValueObject[] = []): ValueObject {
  const [name] = OWN_PROBLEMS[status] ?? [];
  if (name && faults.length === 0) return { $ref: `#/components/responses/${name}` };
  const schema =
    faults.length > 0 ? { allOf: [PROBLEM, { type: "object", properties: { fault: anyOf(faults) } }] } : PROBLEM;
  return { description: STATUS_CODES[status] ?? "Error", content: { [PROBLEM_TYPE]: { schema } } };
}

/** A choice of one is no choice. */
export function anyOf(schemas: readonly ValueObject[]): ValueObject {
  const distinct = [...new Set(schemas)];
  return distinct.length > 1 ? { anyOf: distinct } : (distinct[0] ?? { not: {} });
}
