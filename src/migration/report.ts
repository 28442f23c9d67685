import type { ValueObject } from "../codec/json/value.js";
import type { Counters } from "../state/counters.js";
import type { Plan, Route, Service } from "../mapping/plan.js";
import { type Counter, ServiceCounts, type SideReport } from "./counts.js";

export type RouteReport = Record<Counter, number> & {
  readonly route: Route;
  readonly differences: { pointer: string; count: number }[];
  readonly sides?: { legacy: SideReport; successor: SideReport };
};

/** How far the move has come. It holds pointers and counts, never values. */
export interface Report {
  readonly routes: readonly RouteReport[];
  readonly soap: readonly { service: Service; operation: string; calls: number }[];
  readonly hasSeveralMappings: boolean;
}

export async function reportOn({ services, routes }: Plan, counters: Counters): Promise<Report> {
  const all = new Map(
    await Promise.all(services.map(async (service) => [service, await ServiceCounts.read(counters, service)] as const)),
  );
  return {
    routes: routes.map((route) => {
      const counts = all.get(route.service) as ServiceCounts;
      const of = (counter: Counter): number => counts.of(route, counter);
      return {
        route,
        legacy: of("legacy"),
        successor: of("successor"),
        fallbacks: of("fallbacks"),
        compared: of("compared"),
        matched: of("matched"),
        notCompared: of("notCompared"),
        differences: counts.differencesOf(route),
        sides: route.successor && {
          legacy: counts.sideOf(route, "legacy"),
          successor: counts.sideOf(route, "successor"),
        },
      };
    }),
    soap: [...all].flatMap(([service, counts]) => counts.soapCalls().map((entry) => ({ service, ...entry }))),
    hasSeveralMappings: services.length > 1,
  };
}

export function reportJson({ routes, soap, hasSeveralMappings }: Report): ValueObject {
  const mapping = ({ name }: Service): string | undefined => (hasSeveralMappings ? name : undefined);
  return {
    routes: routes.map(({ route, legacy, successor, compared, matched, differences, fallbacks, notCompared }) => ({
      mapping: mapping(route.service),
      route: route.key,
      operation: route.operation.operation.name,
      legacy,
      successor,
      compared,
      matched,
      differences,
      fallbacks: fallbacks || undefined,
      notCompared: notCompared || undefined,
    })),
    soap: soap.map(({ service, operation, calls }) => ({ mapping: mapping(service), operation, calls })),
  };
}
