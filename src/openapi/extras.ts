import type { ValueObject } from "../codec/json/value.js";
import type { Route } from "../mapping/plan.js";
import { TEXT } from "./common.js";

// What a route takes and gives besides its operation's own inputs and result.

const COUNT = { type: "integer", minimum: 0 };

const parameter = (place: string, name: string, description: string, schema: ValueObject = TEXT): ValueObject => ({
  name,
  in: place,
  description,
  schema,
});

const QUERY = [
  parameter("query", "$filter", "Such as `pages gt 300 and contains(title,'sea')`."),
  parameter("query", "$orderby", "Such as `price desc,title`."),
  parameter("query", "$top", "At most this many items.", COUNT),
  parameter("query", "$skip", "Leaves out this many items first.", COUNT),
  parameter("query", "$select", "The members to give, such as `id,title`. Others are left out, required ones too."),
  parameter("query", "$count", "Sets X-Total-Count.", { type: "boolean" }),
];

export function isTagged({ method, status, result, isAsync }: Route): boolean {
  return method === "GET" && status === 200 && result !== undefined && !isAsync;
}

/** `hasRead` says whether the same path has a GET, which `If-Match` needs. */
export function extraParameters(route: Route, hasRead: boolean): ValueObject[] {
  if (route.method === "GET") {
    return [
      ...(route.takesQuery ? QUERY : []),
      ...(isTagged(route)
        ? [parameter("header", "If-None-Match", "An ETag. Gives 304 when nothing has changed.")]
        : []),
    ];
  }
  return [
    ...(route.takesQuery ? QUERY : []),
    ...(hasRead
      ? [
          parameter(
            "header",
            "If-Match",
            "The ETag of this path's GET. Gives 412 when it has changed. The check and the write are not atomic.",
          ),
        ]
      : []),
    parameter("header", "Idempotency-Key", "A unique text. A repeat within 24 hours gets the first answer."),
  ];
}

export function extraHeaders(route: Route): ValueObject {
  return {
    ...(isTagged(route) && { ETag: { schema: TEXT } }),
    ...(route.next && {
      Link: { description: 'The next page, as rel="next", when there is one.', schema: TEXT },
    }),
    ...(route.cache && {
      "Cache-Control": { description: `The answer is kept for ${route.cache / 1000} s.`, schema: TEXT },
    }),
    ...(route.takesQuery && {
      "X-Total-Count": { description: "With $count=true: how many items pass the filter.", schema: COUNT },
    }),
  };
}

export function linksSchema({ links }: Route): ValueObject {
  const link = (method: string): ValueObject => ({
    type: "object",
    properties: { href: { type: "string", format: "uri" }, method: { type: "string", const: method } },
    required: ["href", "method"],
  });
  const properties = Object.fromEntries(links.map(({ name, method }) => [name, link(method)]));
  return {
    type: "object",
    properties: {
      _links: { type: "object", description: "Those that this caller may follow.", readOnly: true, properties },
    },
  };
}
