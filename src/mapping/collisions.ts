import { groupBy } from "../collections.js";
import { shortPath } from "./files/problems.js";
import type { Setting } from "./files/setting.js";
import type { WrittenRoute } from "./format.js";
import { JOB_OPERATION_ID, operationIds } from "./routes/operation-ids.js";
import type { LocatedRoute, ReadService } from "./service.js";

const BUILT_IN_PATHS = /^\/(openapi\.json|docs|health(\/live|\/ready)?)$/;

/** Reports routes, SOAP paths and file names that collide with each other or with built-in paths. */
export function checkCollisions(read: readonly ReadService[]): void {
  const routes = read.flatMap((each) => each.routes);
  for (const [first, ...rest] of groupBy(routes, ({ route }) => `${route.method} ${route.pattern.shape}`).values()) {
    for (const { setting } of rest)
      setting.keyError(
        `this route collides with "${first?.route.key}" in ${shortPath(first?.route.service.file ?? "")}`,
      );
  }
  checkOperationIds(routes);
  const hasJobs = routes.some(({ route }) => route.isAsync);
  for (const { route, setting } of read.filter(({ mapping }) => !mapping.lost("base")).flatMap((each) => each.routes)) {
    if (
      route.method === "GET" &&
      (BUILT_IN_PATHS.test(route.pattern.text) || (hasJobs && route.pattern.shape === "/jobs/{}"))
    ) {
      setting.keyError(`${route.pattern.text} is built in; choose another path, or give the file a base`);
    }
  }
  const taken = new Set(
    routes
      .filter(({ route }) => route.method === "GET" || route.method === "POST")
      .map(({ route }) => route.pattern.shape),
  );
  for (const { service, mapping } of read) {
    const path = service.soap?.pattern.text;
    if (path && (taken.has(path) || BUILT_IN_PATHS.test(path)))
      mapping.get("soap")?.get("path")?.error(`${path} is already a route, a SOAP path or built in`);
    if (path) taken.add(path);
  }
  for (const [, ...rest] of groupBy(read, ({ service }) => service.name).values()) {
    for (const { mapping, service } of rest)
      mapping.keyError(`another mapping file is also named "${service.name}"; rename one`);
  }
}

/** Internal routes are in a document of their own, where they are numbered apart from the others. */
function checkOperationIds(located: readonly LocatedRoute[]): void {
  const routes = located.map(({ route }) => route);
  const documents = [...groupBy(routes, ({ access }) => Boolean(access.internal)).values()];
  const ids = new Map(documents.flatMap((each) => [...operationIds(each)]));
  const holders = groupBy(routes, (route) => ids.get(route));
  for (const { route, setting } of located) {
    const { operationId: id } = route;
    if (id === undefined) continue;
    const written = (setting as Setting<WrittenRoute>).get("operationId");
    const rivals = holders.get(id) ?? [];
    const owner = rivals.find((each) => each.operationId === undefined) ?? rivals[0] ?? route;
    if (id === JOB_OPERATION_ID) written?.error(`"${id}" is built in; choose another id`);
    else if (owner !== route)
      written?.error(`"${id}" is already the id of "${owner.key}" in ${shortPath(owner.service.file)}; choose another`);
  }
}
