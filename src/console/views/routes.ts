import type { RouteRow, State, Traffic } from "../state.js";
import { type Choices, type RouteOrder, matching } from "./choices.js";
import { counted, duration, number, percent, rounded } from "./format.js";
import { type ViewNode, h } from "./node.js";
import {
  cell,
  empty,
  figure,
  figureHeading,
  heading,
  moreRows,
  plot,
  requestLine,
  searchBox,
  section,
  small,
  soft,
  table,
} from "./parts.js";

const most =
  (measure: (traffic: Traffic) => number) =>
  (a: RouteRow, b: RouteRow): number =>
    (b.traffic ? measure(b.traffic) : -1) - (a.traffic ? measure(a.traffic) : -1);

const [byRecentErrors, byErrors] = [most(({ recent }) => recent.errors), most(({ errors }) => errors)];
const byRequests = most(({ requests }) => requests);
const pathOf = ({ route }: RouteRow): string => route.slice(route.indexOf(" "));

const ORDERS: Record<RouteOrder, (a: RouteRow, b: RouteRow) => number> = {
  route: (a, b) => pathOf(a).localeCompare(pathOf(b)),
  requests: byRequests,
  errors: (a, b) => byRecentErrors(a, b) || byErrors(a, b) || byRequests(a, b),
  latency: most(({ latency }) => latency?.p95 ?? 0),
};

function routeRow({ route, operation, traffic }: RouteRow, { span, traces }: State): ViewNode {
  const link = { class: "link", "data-action": "route", "data-value": route, title: "Show its exchanges" };
  const name = cell(traces ? h("button", link, requestLine(route)) : requestLine(route), small(operation));
  if (!traffic)
    return h("tr", { "data-key": route }, name, h("td", { colspan: 6, class: "figure" }, soft("No requests")));
  const { requests, errors, rejections, latency, minutes } = traffic;
  return h(
    "tr",
    { "data-key": route },
    name,
    errors > 0 ? figure(h("b", { class: "bad" }, percent(errors, requests)), small(number(errors))) : figure(soft("0")),
    figure(rejections > 0 ? number(rejections) : soft("0")),
    figure(`${rounded(requests / span)}/min`, small(`${number(requests)} in all`)),
    figure(duration(latency?.median)),
    figure(duration(latency?.p95)),
    h("td", { class: "trend" }, plot(minutes)),
  );
}

export function routesSection(state: State, { search, rows, routeOrder }: Choices): ViewNode {
  const found = matching(state.routes, search.routes, ({ route, operation }) => `${route} ${operation}`);
  const shown = found.sort(ORDERS[routeOrder]).slice(0, rows.routes);
  const sortable = (order: RouteOrder, label: string): ViewNode => {
    const direction = order === "route" ? "ascending" : "descending";
    const button = h("button", { class: "link", "data-action": "order", "data-value": order }, label);
    return h("th", { class: order !== "route" && "figure", "aria-sort": order === routeOrder && direction }, button);
  };
  const headings = [
    sortable("route", "Route"),
    sortable("errors", "Errors"),
    figureHeading("4xx"),
    sortable("requests", "Rate"),
    figureHeading("Median"),
    sortable("latency", "95th"),
    heading("Last hour"),
  ];
  const active = state.routes.filter(({ traffic }) => traffic).length;
  return section(
    "routes",
    "Routes",
    [
      soft(`${number(active)} of ${counted(state.routes.length, "route")} had requests`),
      searchBox("routes", "Search routes", search.routes),
    ],
    shown.length > 0
      ? table(
          headings,
          shown.map((row) => routeRow(row, state)),
        )
      : empty("No route matches."),
    moreRows("routes", shown.length, found.length),
  );
}
