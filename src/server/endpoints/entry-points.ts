import type { Guard } from "../../auth/guard.js";
import type { ValueObject } from "../../codec/json/value.js";
import { groupBy } from "../../collections.js";
import type { Answer } from "../../formats/answer.js";
import { responseTypeFor } from "../../formats/negotiation.js";
import type { Plan, Service } from "../../mapping/plan.js";
import { encodeLiteral } from "../../mapping/routes/pattern.js";
import { mayFollow } from "../../routes/links.js";
import { listenersFor } from "../../routes/request.js";
import { type Endpoint, type HttpRequest, builtIn } from "../endpoint.js";

/** `/` and each area's base: links to all that the caller may read without knowing an id. */
export function entryPoints({ routes, services }: Plan, guard: Guard): Endpoint[] {
  const link = ({ client }: HttpRequest, path: string): ValueObject => ({
    href: client.baseUrl + encodeLiteral(path || "/"),
    method: "GET",
  });
  const index = (request: HttpRequest, path: string, shown: readonly Service[]): Answer => {
    request.responseType = responseTypeFor(request.headers.accept);
    const open = routes.filter((route) => shown.includes(route.service) && mayFollow(route, request, guard));
    const areas = [...groupBy(open, ({ service }) => service)].map(([{ name, base }, own]): [string, ValueObject] => {
      const collections = own.filter(({ method, pattern }) => method === "GET" && pattern.placeholders.length === 0);
      const named = collections.map(({ pattern }) => [
        pattern.text.slice(base.length + 1) || "self",
        link(request, pattern.text),
      ]);
      return [name, { _links: { ...Object.fromEntries(named), self: link(request, base) } }];
    });
    const value = {
      _links: {
        self: link(request, path),
        docs: link(request, "/docs"),
        openapi: link(request, "/openapi.json"),
        console: request.listener === "admin" ? link(request, "/console") : undefined,
      },
      areas: Object.fromEntries(areas),
    };
    return { status: 200, value };
  };
  const bases = [...groupBy(services, ({ base }) => base)].filter(([base]) => base);
  return [
    // When the gateway is mounted in another app, that app keeps the root path.
    builtIn("GET", "/", (request) => index(request, "", services), { listeners: ["public", "admin"] }),
    ...bases.map(([base, own]) => {
      const listeners = [
        ...new Set(routes.filter(({ service }) => own.includes(service)).flatMap(({ access }) => listenersFor(access))),
      ];
      return builtIn("GET", base, (request) => index(request, base, own), { listeners });
    }),
  ];
}
