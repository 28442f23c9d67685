import type { BackendRow, Problem, State } from "../state.js";
import { counted, duration, number, percent, rounded, time } from "./format.js";
import { type ViewNode, h } from "./node.js";
import {
  type Tone,
  badge,
  cell,
  figure,
  figureHeading,
  heading,
  plot,
  section,
  small,
  soft,
  table,
  tile,
} from "./parts.js";

const SHOWN_DETAILS = 5;

const HEALTH: Record<BackendRow["health"], [Tone, string]> = {
  up: ["good", "Up"],
  down: ["error", "Down"],
  slow: ["warning", "Slow"],
  checking: ["plain", "Checking"],
};
const BREAKER: Record<BackendRow["breaker"], [Tone, string]> = {
  closed: ["plain", "Closed"],
  open: ["error", "Open"],
  "half-open": ["warning", "Half-open"],
};
const SESSION: Record<NonNullable<BackendRow["session"]>, [Tone, string]> = {
  "signed-in": ["good", "Signed in"],
  "signing-in": ["info", "Signing in"],
  "signed-out": ["plain", "Not signed in"],
  refused: ["error", "Refused"],
};

const lines = (texts: string[]): ViewNode[] => texts.map((text) => h("code", { class: "detail" }, text));

export function problemsSection({ problems, traces, backends }: State): ViewNode {
  const item = ({ severity, title, details, route }: Problem): ViewNode => {
    const rest = details.slice(SHOWN_DETAILS);
    const more = rest.length > 0 && h("details", {}, h("summary", {}, `${rest.length} more`), lines(rest));
    return h(
      "li",
      { class: severity, "data-key": route ?? title },
      h("div", {}, h("strong", {}, title), lines(details.slice(0, SHOWN_DETAILS)), more),
      route && traces && h("button", { "data-action": "failures", "data-value": route }, "See the failures"),
    );
  };
  const isChecking = backends.some(({ health }) => health === "checking");
  const calm = isChecking ? "Checking the back ends" : "Nothing needs attention";
  return h(
    "section",
    { id: "problems", class: `card ${problems[0]?.severity ?? (isChecking ? "plain" : "good")}` },
    h("header", {}, h("h2", {}, problems.length > 0 ? counted(problems.length, "problem") : calm)),
    problems.length > 0 && h("ul", {}, problems.map(item)),
  );
}

export function totals({ traffic, span }: State): ViewNode {
  const { requests = 0, errors = 0, rejections = 0, latency, minutes } = traffic ?? {};
  const share = h("span", { class: errors > 0 && "bad" }, requests > 0 ? percent(errors, requests) : "–");
  return h(
    "div",
    { class: "tiles" },
    tile("Requests, last hour", number(requests), `${rounded(requests / span)} a minute`),
    tile("Errors (5xx)", share, `${counted(errors, "error")}, and ${number(rejections)} with 4xx`),
    tile("Latency, 95th percentile", duration(latency?.p95), `median ${duration(latency?.median)}`),
    h(
      "div",
      { class: "tile" },
      small("Requests and errors by the minute"),
      plot(minutes ?? { requests: [0], errors: [0] }),
      h("div", { class: "axis" }, small("an hour ago"), small("now")),
    ),
  );
}

function backendRow({ name, url, health, hasMoved, breaker, running, limit, waiting, session }: BackendRow): ViewNode {
  return h(
    "tr",
    { "data-key": name },
    cell(h("strong", {}, name), small(url)),
    cell(badge(...HEALTH[health]), hasMoved && small("All its routes have moved")),
    cell(badge(...BREAKER[breaker])),
    cell(session ? badge(...SESSION[session]) : soft("No login")),
    figure(number(running), soft(` of ${number(limit)}`)),
    figure(waiting > 0 ? badge("warning", number(waiting)) : "0"),
  );
}

export function backendsSection({ backends, reload }: State): ViewNode {
  const { at, isReload, mistakes, warnings } = reload;
  const loaded =
    mistakes.length > 0
      ? h(
          "a",
          { href: "#problems" },
          badge("error", `Reload failed at ${time(at)}: ${counted(mistakes.length, "mistake")}`),
        )
      : soft(`Mappings ${isReload ? "reloaded" : "loaded"} at ${time(at)}`);
  const headings = [
    ...["Mapping", "Health", "Breaker", "Session"].map(heading),
    ...["Running", "Waiting"].map(figureHeading),
  ];
  const summary = h("summary", {}, `The mappings have ${counted(warnings.length, "warning")}`);
  return section(
    "backends",
    "Back ends",
    [loaded],
    table(headings, backends.map(backendRow)),
    warnings.length > 0 && h("details", { class: "warnings" }, summary, lines(warnings)),
  );
}
