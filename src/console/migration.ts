import { JSON_TYPE } from "../formats/negotiation.js";
import type { Access } from "../mapping/access.js";
import type { Plan, Route } from "../mapping/plan.js";
import { type Report, reportJson, reportOn } from "../migration/report.js";
import { type Endpoint, builtIn, forOperators } from "../server/endpoint.js";
import type { Counters } from "../state/counters.js";
import { routeName } from "./history.js";
import { migrationPage } from "./pages.js";
import type { Migration, Stage } from "./state.js";

/** Routes that are on the move come first. */
const ORDER: readonly Stage[] = ["shadow", "split", "moved", "soap"];

function stageOf({ successor }: Route): Stage {
  if (successor?.isShadow) return "shadow";
  if (!successor?.percent) return "soap";
  return successor.percent < 100 ? "split" : "moved";
}

export function migrationOf({ routes, soap }: Report): Migration {
  const rows = routes.map(({ route, ...counts }) => ({
    route: routeName(route),
    operation: route.operation.operation.name,
    stage: stageOf(route),
    percent: route.successor?.percent,
    ...counts,
  }));
  return {
    routes: rows.sort((a, b) => ORDER.indexOf(a.stage) - ORDER.indexOf(b.stage)),
    soap: soap.map(({ service, operation, calls }) => ({ mapping: service.name, operation, calls })),
  };
}

/** `/migration`: JSON, or the console's migration view as a page of its own. */
export function migrationEndpoint(plan: Plan, counters: Counters, access: Access): Endpoint {
  const handle: Endpoint["handle"] = async ({ ctx, path }) => {
    const report = await reportOn(plan, counters);
    ctx.vary("Accept");
    if (ctx.accepts("text/html", JSON_TYPE) === JSON_TYPE) return { status: 200, value: reportJson(report) };
    return migrationPage(path, migrationOf(report));
  };
  return builtIn("GET", "/migration", handle, forOperators(access));
}
