import { Hooks } from "../codec/hooks.js";
import { type ValueObject, setAt } from "../codec/json/value.js";
import { isMistake } from "../codec/mistake-texts.js";
import { shapesUnder } from "../codec/shapes/reach.js";
import { Shapes } from "../codec/shapes/compiler.js";
import { ObjectShape } from "../codec/shapes/object.js";
import type { OperationShapes } from "../codec/soap/message.js";
import { takesTexts } from "../codec/texts.js";
import { Validator } from "../codec/validator.js";
import { mapDefined, memoized } from "../collections.js";
import type { Contract } from "../contract/model.js";
import { choosePort } from "../contract/wsdl/ports.js";
import { isServiceUrl } from "./backend.js";
import type { Config } from "./config.js";
import { checkFits, readCondition } from "./faults/conditions.js";
import { type Setting, durationOf } from "./files/setting.js";
import type { WrittenLogin, WrittenMapping } from "./format.js";
import { LoginResult, isLoginSource } from "./login-sources.js";
import type { Login, Route, Service } from "./plan.js";
import type { Assignment } from "./routes/inputs.js";
import { readRoute } from "./routes/route.js";
import type { RequestContext } from "./sources.js";

/** What a login's hooks see of a request: it belongs to no caller. */
export function loginContext({ operation }: Route, requestId: string): RequestContext {
  const { name } = operation.operation;
  return { requestId, route: "login", operation: name, path: {}, query: {}, headers: {}, client: { ip: "" } };
}

export function valuesOf(assignments: readonly Assignment[], context: RequestContext): ValueObject {
  const root = {};
  for (const { place, supply } of assignments) setAt(root, place.keys, supply(context));
  return root;
}

/** The login's call, as a route that nobody can reach. `own` is its contract, when it is a service of its own. */
export function readLoginRoute(
  setting: Setting<WrittenLogin>,
  main: Service,
  mapping: Setting<WrittenMapping>,
  { config, own }: { config: Config; own?: Contract },
): Route | undefined {
  const { operation, input, soapHeaders } = setting.value;
  const service = loginService(setting, main, own);
  const route = readRoute("POST /login", setting.with({ operation, input, soapHeaders }), {
    service,
    mapping,
    config,
    siblings: [],
  });
  if (!route) return undefined;
  const { assignments, soapHeaders: headers } = route.inputs;
  const [source] = [...assignments, ...headers].flatMap(({ sources }) => sources);
  if (source) return setting.keyError(`the login belongs to no request, so it has no ${source.written}`);
  const { root, encoded } = route.operation.request;
  for (const { pointer = "", detail } of service.validator.mistakesIn(
    root,
    valuesOf(assignments, loginContext(route, "")),
    encoded,
  ))
    if (isMistake(detail, "required"))
      setting.keyError(`the login's input "${pointer.slice(1).replaceAll("/", ".")}" is required`);
  return route;
}

function loginService(setting: Setting<WrittenLogin>, main: Service, own: Contract | undefined): Service {
  const port = own
    ? choosePort(own, undefined, ({ operations }) => operations.has(setting.value.operation))
    : main.port;
  const written = setting.get("url");
  const url = written?.value ?? (own ? port.address : main.backend.url);
  if (!isServiceUrl(url) && (written ?? own))
    (written ?? setting).error("the login needs a url that starts with http://, https:// or net.tcp://");
  // The login is the gateway's own, so it goes without those that callers bring.
  const brought = main.backend.loginSources?.map(({ part }) => part.split(".")[0]) ?? [];
  const auth = Object.fromEntries(Object.entries(main.backend.auth ?? {}).filter(([kind]) => !brought.includes(kind)));
  const isApart = url !== main.backend.url || brought.length > 0;
  const { naming, bigNumbers } = main.shapes.options;
  return {
    ...main,
    ...(own && {
      contract: own,
      shapes: Shapes.plain(own.schemas, { naming, bigNumbers }),
      validator: new Validator(),
      hooks: new Hooks<RequestContext>(new Map()),
    }),
    name: isApart ? `${main.name} login` : main.name,
    port,
    backend: isApart ? { ...main.backend, url: url ?? "", auth, loginSources: undefined } : main.backend,
    headers: { constants: main.backend.headers, sourced: [], fromLogin: [], spellings: main.backend.spellings },
    isLogin: true,
  };
}

export function loginResultOf(route: Route | undefined): LoginResult {
  return new LoginResult(route && (route.result ?? "none"));
}

/** The rest of `backend.login`, once the routes that use it are read. */
export function readLogin(
  setting: Setting<WrittenLogin>,
  route: Route,
  { name, port, backend, loginResult }: Service,
  { types }: WrittenMapping,
  operations: readonly OperationShapes[],
): Login {
  const rules = setting.get("expired")?.items() ?? [];
  for (const rule of rules) checkFits(operations.map((operation) => readCondition(rule, operation, port)));
  return {
    route,
    identity: JSON.stringify([name, backend.url, setting.value, ...exchangeOf(route, types)]),
    used: loginResult?.used ?? [],
    ttl: durationOf(setting.get("ttl")),
    serviceUrl: readServiceUrl(setting.get("serviceUrl"), loginResult),
    expiredFor: memoized((operation: OperationShapes) =>
      mapDefined(rules, (rule) => readCondition(rule, operation, port).value),
    ),
  };
}

/** The settings that determine the login's request and result. A reload that changes one ends the session. */
function exchangeOf(route: Route, types: WrittenMapping["types"]): unknown[] {
  const { service, inputs, operation } = route;
  const { url, auth, tls, proxy, headers } = service.backend;
  const values = [inputs.assignments, inputs.soapHeaders].map((each) => valuesOf(each, loginContext(route, "")));
  const hasHooks = [operation.request.root, operation.request.headers].some((slot) => service.hooks.touch(slot));
  const names = [...shapesUnder(operation.response ? [operation.response.root] : [])].map((shape) =>
    shape instanceof ObjectShape ? shape.members.map(({ key }) => key) : [],
  );
  return [url, auth, tls, proxy, headers, values, hasHooks && types, names];
}

function readServiceUrl(
  setting: Setting<string> | undefined,
  result: LoginResult | undefined,
): readonly string[] | undefined {
  if (!setting) return undefined;
  if (!isLoginSource(setting.value)) return setting.error("must be $login.x; a fixed address goes in backend.url");
  const place = result?.find(setting, setting.value);
  return place && !takesTexts(place)
    ? setting.error(`${setting.value} is an object; name one of its members`)
    : place?.keys;
}
