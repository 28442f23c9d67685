import type { TraceRow } from "../state.js";
import { type Choices, matching } from "./choices.js";
import { duration, time } from "./format.js";
import { type ViewNode, h } from "./node.js";
import {
  cell,
  empty,
  figure,
  figureHeading,
  heading,
  moreRows,
  requestLine,
  searchBox,
  section,
  soft,
  statusBadge,
  table,
} from "./parts.js";

const TITLE = "Latest exchanges";

function traceRow({ number, at, ms, route, target, status, operations, error }: TraceRow): ViewNode {
  const line = requestLine(`${route.split(" ")[0]} ${target}`);
  return h(
    "tr",
    { "data-key": number, "data-action": "open", "data-value": number },
    cell(statusBadge(status)),
    h(
      "td",
      { class: "request" },
      h("button", { class: "link" }, line),
      error && h("small", { class: "reason" }, error),
    ),
    cell(operations.join(", ") || soft("None")),
    figure(duration(ms)),
    figure(soft(time(at))),
  );
}

function filters(traces: TraceRow[], { search, traceRoute, failuresOnly }: Choices): ViewNode[] {
  const routes = [...new Set(["", traceRoute, ...traces.map(({ route }) => route)])].sort();
  const options = routes.map((route) =>
    h("option", { value: route, "data-key": route, selected: route === traceRoute }, route || "All routes"),
  );
  return [
    h("label", {}, h("input", { type: "checkbox", name: "failures", checked: failuresOnly }), "Failures only"),
    h("select", { name: "route", "aria-label": "Route" }, options),
    searchBox("traces", "Path, error or request id", search.traces),
  ];
}

export function exchangesSection(traces: TraceRow[] | undefined, choices: Choices): ViewNode {
  if (!traces) {
    const [setting, file] = [h("code", {}, "trace: { keep: 100 }"), h("code", {}, "gateway.yaml")];
    const advice = empty("Traces are off. To see each request's SOAP, add ", setting, " to ", file, " and restart.");
    return section("exchanges", TITLE, [], advice);
  }
  const { search, rows, traceRoute, failuresOnly } = choices;
  const found = matching(
    traces.filter(({ route, hasFailed }) => (!traceRoute || route === traceRoute) && (hasFailed || !failuresOnly)),
    search.traces,
    ({ id, status, target, operations, error = "" }) => [id, status, target, ...operations, error].join(" "),
  );
  const shown = found.slice(0, rows.traces);
  const headings = [...["Status", "Request", "SOAP calls"].map(heading), ...["Took", "At"].map(figureHeading)];
  const none = traces.length > 0 ? "None of the kept exchanges matches." : "No request has come yet.";
  return section(
    "exchanges",
    TITLE,
    filters(traces, choices),
    shown.length > 0 ? table(headings, shown.map(traceRow)) : empty(none),
    moreRows("traces", shown.length, found.length),
  );
}
