import { basename, extname } from "node:path";
import { mapDefined } from "../collections.js";
import type { Contract } from "../contract/model.js";
import { readAccess, readRateLimit } from "./access.js";
import { readBackend } from "./backend.js";
import type { Config } from "./config.js";
import type { Setting } from "./files/setting.js";
import type { WrittenMapping } from "./format.js";
import { loginResultOf, readLogin, readLoginRoute } from "./login.js";
import { readOutgoingHeaders } from "./outgoing-headers.js";
import { readPassthrough } from "./passthrough.js";
import type { Login, Route, Service } from "./plan.js";
import { readPort } from "./port.js";
import { readRoute } from "./routes/route.js";
import { accountNamesOf, secretsOf } from "./secrets.js";
import { checkService } from "./service-checks.js";
import { readTypes } from "./types/index.js";

/** A route with its place in the file, for reporting collisions. */
export interface LocatedRoute {
  readonly route: Route;
  readonly setting: Setting<unknown>;
}

export interface ReadService {
  readonly service: Service;
  readonly mapping: Setting<WrittenMapping>;
  readonly routes: readonly LocatedRoute[];
  readonly login?: Login;
}

/** Resolves one mapping against its contract. `dependsOn` gets each further file that the result depends on. */
export async function readService(
  mapping: Setting<WrittenMapping>,
  { contract, loginContract }: { contract: Contract; loginContract?: Contract },
  config: Config,
  dependsOn: (path: string) => void,
): Promise<ReadService> {
  const port = readPort(mapping, contract);

  if (/[{}]/.test(mapping.value.base ?? "")) mapping.get("base")?.error("base cannot have placeholders");
  const name = basename(mapping.file.path, extname(mapping.file.path));
  const backend = readBackend(mapping, port);
  const bare: Service = {
    name,
    file: mapping.file.path,
    source: mapping.file.source,
    base: (mapping.value.base ?? "").replace(/\/+$/, ""),
    contract,
    port,
    backend,
    soap: readPassthrough(mapping, port, backend.url),
    headers: readOutgoingHeaders(undefined),
    access: readAccess(mapping.get("access"), config) ?? {},
    rateLimit: readRateLimit(mapping.get("rateLimit"), name),
    secrets: secretsOf(mapping.file),
    accountNames: accountNamesOf(mapping.file),
    ...(await readTypes(mapping, contract, port, dependsOn)),
  };
  const written = mapping.get("backend")?.get("login");
  const loginRoute = written && readLoginRoute(written, bare, mapping, { config, own: loginContract });
  const loginResult = written && loginResultOf(loginRoute);
  const headers = readOutgoingHeaders(mapping.get("backend")?.get("headers"), loginResult);
  const service = { ...bare, loginResult, headers };
  const routes = readRoutes(service, mapping, config);
  const operations = routes.flatMap(({ route }) => [route.operation, route.merge?.operation ?? []].flat());
  const login = written && loginRoute && readLogin(written, loginRoute, service, mapping.value, operations);
  checkService(
    mapping,
    service,
    routes.map(({ route }) => route),
    loginRoute,
  );
  return { service, mapping, routes, login };
}

/** In the file's order. A PATCH is read after the others, because its merge may use a GET that comes later. */
function readRoutes(service: Service, mapping: Setting<WrittenMapping>, config: Config): LocatedRoute[] {
  const entries = mapping.get("routes")?.entries() ?? [];
  const isPatch = ([key]: [string, unknown]): number => Number(/^\s*patch\b/i.test(key));
  const read = new Map<string, LocatedRoute>();
  const siblings: Route[] = [];
  for (const [key, setting] of entries.toSorted((a, b) => isPatch(a) - isPatch(b))) {
    const route = readRoute(key, setting, { service, mapping, config, siblings });
    if (!route) continue;
    siblings.push(route);
    read.set(key, { route, setting });
  }
  return mapDefined(entries, ([key]) => read.get(key));
}
