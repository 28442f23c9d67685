import { isKind } from "../errors.js";
import { describeProblem } from "../mapping/files/problems.js";
import type { Plan } from "../mapping/plan.js";
import { reportOn } from "../migration/report.js";
import type { LastLoad } from "../server/reloader.js";
import type { Counters } from "../state/counters.js";
import type { TraceStore } from "../telemetry/traces/store.js";
import { type Work, inTurns } from "../turns.js";
import { VERSION } from "../version.js";
import { type BackendParts, backendReader } from "./backends.js";
import { type RouteHistory, routeName } from "./history.js";
import { migrationOf } from "./migration.js";
import { problemsIn } from "./problems.js";
import type { Migration, RouteRow, State } from "./state.js";
import { traceRows } from "./traces.js";

/** What the console looks at. */
export interface Watched extends BackendParts {
  readonly history: RouteHistory;
  readonly traces?: TraceStore;
  readonly lastLoad: () => LastLoad;
  readonly store: { readonly isUp: boolean };
  readonly counters: Counters;
}

export function stateReader(plan: Plan, watched: Watched): () => Promise<State> {
  const { history, traces, lastLoad, store, counters, scrubber } = watched;
  const readBackends = backendReader(plan, watched);
  const scrubbed = (text: string): string => scrubber.text(text);
  return async () => {
    const [backends, migration] = await Promise.all([
      readBackends(),
      store.isUp ? readMigration(plan, counters) : undefined,
    ]);
    const { at, isReload, mistakes } = lastLoad();
    const warnings = plan.warnings.map(describeProblem).map(scrubbed);
    const state = {
      version: VERSION,
      backends,
      reload: { at: at.toISOString(), isReload, mistakes: mistakes.map(scrubbed), warnings },
      span: history.span,
      traffic: history.total(),
      routes: await inTurns(routeRows(plan, history)),
      traces: traces && traceRows(traces),
      migration,
    };
    return { problems: problemsIn(state, store.isUp), ...state };
  };
}

/** The console is needed most when Redis is away. */
async function readMigration(plan: Plan, counters: Counters): Promise<Migration | undefined> {
  try {
    return migrationOf(await reportOn(plan, counters));
  } catch (error) {
    if (isKind(error, "unavailable")) return undefined;
    throw error;
  }
}

/** The plan's routes, then what else had requests: a SOAP path, or a route that a reload has removed. */
function* routeRows({ routes }: Plan, history: RouteHistory): Work<RouteRow[]> {
  const operations = new Map(routes.map((route) => [routeName(route), route.operation.operation.name]));
  const rows: RouteRow[] = [];
  for (const route of new Set([...operations.keys(), ...history.names()])) {
    const [operation = "", traffic] = [operations.get(route), history.of(route)];
    if (operation || traffic) rows.push({ route, operation, traffic });
    if (traffic) yield;
  }
  return rows;
}
