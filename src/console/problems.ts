import { RECENT_MINUTES } from "./history.js";
import type { BackendRow, Problem, RouteRow, State } from "./state.js";
import { counted, number } from "./views/format.js";

/** An outage fails all of a service's routes, and must not be buried under them. */
const NAMED_ROUTES = 3;

function problem(severity: Problem["severity"], title: string, ...details: (string | undefined)[]): Problem {
  return { severity, title, details: details.filter((detail) => detail !== undefined) };
}

/** What is wrong now: errors before warnings, and causes before their effects. */
export function problemsIn({ backends, reload, routes }: Omit<State, "problems">, isStoreUp: boolean): Problem[] {
  const found = backends.flatMap((backend) => [...backendProblems(backend)]);
  if (!isStoreUp) found.push(problem("error", "Redis cannot be reached"));
  if (reload.mistakes.length > 0)
    found.push(problem("error", "The last reload failed, so earlier mappings are being served", ...reload.mistakes));
  found.push(...routeProblems(routes), ...successorProblems(routes));
  return found.sort((a, b) => Number(a.severity === "warning") - Number(b.severity === "warning"));
}

function* backendProblems(backend: BackendRow): Iterable<Problem> {
  const { name, health, breaker, waiting } = backend;
  if (backend.hasMoved) return;
  if (health === "down") yield problem("error", `${name} is down`, backend.healthError);
  if (health === "slow") yield problem("warning", `${name} is slow to answer`, backend.healthError);
  if (breaker === "open") yield problem("error", `The breaker of ${name} is open, so its calls get 503`);
  if (breaker === "half-open") yield problem("warning", `The breaker of ${name} waits for a call to succeed`);
  if (backend.session === "refused")
    yield problem("error", `${name} refused the gateway's login`, backend.sessionError);
  if (waiting > 0) yield problem("warning", `${name} is at its limit, with ${counted(waiting, "call")} waiting`);
}

function routeProblems(routes: readonly RouteRow[]): Problem[] {
  const failing = routes
    .flatMap(({ route, traffic }) => (traffic?.recent.errors ? [{ route, ...traffic.recent }] : []))
    .sort((a, b) => b.errors - a.errors);
  const named = failing.slice(0, NAMED_ROUTES).map(({ route, requests, errors }) => {
    const title = `${route} failed ${number(errors)} of ${counted(requests, "request")} in the last ${RECENT_MINUTES} minutes`;
    return { ...problem(errors / requests >= 0.05 ? "error" : "warning", title), route };
  });
  const more = failing.length - named.length;
  return more > 0 ? [...named, problem("warning", `${counted(more, "more route")} had errors in that time`)] : named;
}

/** Callers do not notice these failures, so no status shows them. */
function successorProblems(routes: readonly RouteRow[]): Problem[] {
  const details = routes.flatMap(({ route, traffic }) => {
    const { fallbacks = 0, requests = 0 } = traffic?.recent ?? {};
    return fallbacks > 0 ? `${route}: ${number(fallbacks)} of ${counted(requests, "request")}` : [];
  });
  const title = `A successor failed in the last ${RECENT_MINUTES} minutes, and requests fell back to SOAP`;
  return details.length > 0 ? [problem("warning", title, ...details)] : [];
}
