import { firstFree } from "../../text.js";
import type { Route } from "../plan.js";

export const JOB_OPERATION_ID = "rinse.getJob";

/**
 * The `operationId` of each route of one OpenAPI document: its own, else its operation's name, numbered from the second
 * use on. A route with an id of its own still uses up its number, so that naming one route renames no other.
 */
export function operationIds(routes: readonly Route[]): Map<Route, string> {
  const taken = new Set<string>();
  return new Map(
    routes.map((route) => {
      const usual = firstFree(route.operation.operation.name, (id) => taken.has(id));
      taken.add(usual);
      return [route, route.operationId ?? usual];
    }),
  );
}
