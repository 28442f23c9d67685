import type { ValueObject } from "../codec/json/value.js";
import { groupBy } from "../collections.js";
import type { Config } from "../mapping/config.js";
import type { Route, Service } from "../mapping/plan.js";
import { Scrubber } from "../telemetry/scrubber.js";

// What a document says of the API as a whole, and how it groups the routes.

export function infoOf(services: readonly Service[], { info, secrets }: Config): ValueObject {
  const title = info.title ?? (services.map(({ name }) => name).join(", ") || "rinse");
  const documentation = services.flatMap(({ port }) => port.documentation ?? []).join("\n\n");
  const description = info.description ?? (documentation || `The REST API of ${title}.`);
  const scrubber = new Scrubber(secrets);
  return { title: scrubber.value(title), version: info.version ?? "1", description: scrubber.value(description) };
}

/** Without tags of their own, routes are grouped by their first step, and by their area too when there are several. */
export function tagsOf({ service, pattern, tags }: Route, services: readonly Service[]): string[] {
  if (tags) return [...tags];
  const [step] = pattern.text
    .slice(service.base.length)
    .split("/")
    .filter((each) => each && !each.includes("{"));
  return [services.length > 1 && step ? `${service.name}: ${step}` : (step ?? service.name)];
}

/** Every tag in use, in the order of the routes. */
export function tagList(routes: readonly Route[], services: readonly Service[]): ValueObject[] {
  const uses = routes.flatMap((route) => tagsOf(route, services).map((tag) => ({ tag, area: route.service.name })));
  return [...groupBy(uses, ({ tag }) => tag)].map(([name, all]) => ({
    name,
    description: `Routes of ${[...new Set(all.map(({ area }) => area))].join(", ")}.`,
  }));
}
