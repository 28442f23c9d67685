import { findPlace, rootPlace } from "../codec/paths.js";
import { possibleGaps } from "../codec/soap/gaps.js";
import type { Contract, Port } from "../contract/model.js";
import { didYouMean, hasNearName } from "../text.js";
import { checkRules } from "./faults/rules.js";
import type { Setting } from "./files/setting.js";
import type { WrittenMapping } from "./format.js";
import type { Route, Service } from "./plan.js";
import { findHeader } from "./routes/soap-headers.js";
import { checkHiddenInputs } from "./types/hidden-inputs.js";
import { warnOfSkippedSets } from "./types/skipped-sets.js";
import { checkOmissions } from "./types/omissions.js";

/** Runs the checks that need all the routes of a file. */
export function checkService(
  mapping: Setting<WrittenMapping>,
  service: Service,
  routes: readonly Route[],
  login?: Route,
): void {
  const calls = login ? [...routes, login] : routes;
  warnOfGaps(mapping, service.contract, routes);
  checkShared(mapping, "soapHeaders", calls);
  checkShared(mapping, "input", calls);
  checkOmissions(mapping, service, routes);
  checkHiddenInputs(mapping, service, routes);
  warnOfSkippedSets(mapping, service, routes);
  checkRules(
    mapping.get("faults"),
    calls.flatMap(({ operation, merge }) => [operation, merge?.operation ?? []].flat()),
    service.port,
  );
  checkLoginPlaceholders(mapping, service, routes);
  warnOfMisspeltFaults(mapping, service.port);
}

function warnOfGaps(mapping: Setting<WrittenMapping>, contract: Contract, routes: readonly Route[]): void {
  const wsdl = mapping.get("wsdl");
  for (const warning of contract.warnings) wsdl?.warn(warning);
  for (const gap of possibleGaps(routes.map((route) => route.operation)))
    wsdl?.warn(`${gap}; a message that holds one is refused`);
}

function checkShared(mapping: Setting<WrittenMapping>, key: "input" | "soapHeaders", routes: readonly Route[]): void {
  const requests = routes.flatMap(({ operation, merge }) =>
    [operation, merge?.operation ?? []].flat().map(({ request }) => request),
  );
  for (const [path, setting] of mapping.get("backend")?.get(key)?.entries() ?? []) {
    const places = requests.map(({ root, headers }) =>
      key === "input" ? findPlace(rootPlace(root), path, "input") : findHeader(rootPlace(headers), path),
    );
    const advice = places.find((place) => typeof place === "string" && hasNearName(place)) ?? places[0];
    if (places.every((place) => typeof place === "string") && typeof advice === "string") setting.keyError(advice);
  }
}

function checkLoginPlaceholders(
  mapping: Setting<WrittenMapping>,
  { backend }: Service,
  routes: readonly Route[],
): void {
  for (const { part, source } of backend.loginSources ?? []) {
    const lacking = source.kind === "path" && routes.find(({ pattern }) => !pattern.placeholders.includes(source.name));
    if (lacking)
      mapping
        .within(["backend", "auth", ...part.split(".")])
        .error(
          `${lacking.key} has no {${source.name}} to give this value; add that placeholder to its path, or use another source`,
        );
  }
}

/** A fault need not be declared, so only a name that is nearly a declared one is suspect. */
function warnOfMisspeltFaults(mapping: Setting<WrittenMapping>, port: Port): void {
  const routes = (mapping.get("routes")?.entries() ?? []).flatMap(([, route]) =>
    typeof route.value === "string" ? [] : [route.with(route.value)],
  );
  const details = [mapping.get("faults"), ...routes.map((route) => route.get("faults"))].flatMap(
    (list) => list?.items().flatMap((rule) => rule.get("detail") ?? []) ?? [],
  );
  if (details.length === 0) return;
  const declared = new Set(
    [...port.operations.values()].flatMap(({ faults }) =>
      faults.flatMap(({ name, type }) => [name.local, type().name?.local ?? name.local]),
    ),
  );
  for (const detail of details.filter(({ value }) => !declared.has(value))) {
    const advice = didYouMean(detail.value, declared);
    if (advice) detail.warn(`the contract declares no fault "${detail.value}"${advice}`);
  }
}
