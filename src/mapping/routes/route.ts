import { type Place, isObjectPlace } from "../../codec/paths.js";
import { fatalGap } from "../../codec/soap/gaps.js";
import { OperationShapes } from "../../codec/soap/message.js";
import { findOperation } from "../../contract/wsdl/ports.js";
import { messageOf } from "../../errors.js";
import { readAccess, readRateLimit } from "../access.js";
import type { Config } from "../config.js";
import { readFaults } from "../faults/route-faults.js";
import { type Setting, durationOf } from "../files/setting.js";
import type { WrittenMapping, WrittenRoute } from "../format.js";
import type { Route, Service } from "../plan.js";
import { checkCombinations } from "./combinations.js";
import type { RouteDraft } from "./draft.js";
import { readEmbeds } from "./embeds.js";
import { readExamples } from "./examples.js";
import { readInputs } from "./inputs.js";
import { readLinks } from "./links.js";
import { readMerge } from "./merge.js";
import { readNext } from "./next.js";
import { parseRequestLine } from "./pattern.js";
import { readResponseHeaders } from "./response-headers.js";
import { binaryIn, readLocation, readResult } from "./results.js";
import { readRowState } from "./row-state.js";
import { wholeResult } from "../whole-result.js";
import { sharedValues } from "./shared-values.js";
import { declares, headersForAll, undeclaredHeaders } from "./soap-headers.js";
import { readSuccessor } from "./successor.js";

/** The context in which a route is read. */
export interface Surroundings {
  readonly service: Service;
  readonly mapping: Setting<WrittenMapping>;
  readonly config: Config;
  /** The file's routes that have been read so far. Every GET is read before the first PATCH. */
  readonly siblings: readonly Route[];
}

export function readRoute(
  key: string,
  written: Setting<string | WrittenRoute>,
  { service, mapping, config, siblings }: Surroundings,
): Route | undefined {
  const setting = written.with(typeof written.value === "string" ? { operation: written.value } : written.value);
  const line = parseRequestLine(key, service.base);
  if (typeof line === "string") setting.keyError(line);
  const name = typeof written.value === "string" ? written.with(written.value) : setting.get("operation");
  const operation = readOperation(name, service, headerPaths(setting, mapping, service));
  if (typeof line === "string" || !operation) return undefined;

  const draft: RouteDraft = { setting, service, ...line };
  const { inputs, merge } = readRequestSide(draft, operation, mapping, siblings);
  const whole = wholeResult(operation.response);
  const picked = readResult(setting.get("result"), whole);
  const raw = setting.value.content ? binaryIn(picked) : undefined;
  const holders = [picked, whole].filter((place) => place !== undefined);
  // Without a binary member, `content` means an attachment. An object result has `$attachments` for those instead.
  const isAttached = operation.response && !inputs.rawBody && !(picked && isObjectPlace(picked));
  const rawResult = raw || isAttached ? setting.value.content : undefined;
  const status = setting.value.status ?? usualStatus(operation, Boolean(picked ?? rawResult));
  const route: Route = {
    key,
    ...line,
    service,
    operation,
    inputs,
    result: raw ?? picked,
    status,
    location: readLocation(draft, holders),
    responseHeaders: readResponseHeaders(draft, operation.response),
    ...readFaults([setting.get("faults"), mapping.get("faults")], operation, merge, service.port),
    rawResult,
    rowState: readRowState(draft, operation),
    timeout: durationOf(setting.get("timeout")) ?? service.backend.timeout,
    isAsync: setting.value.async ?? false,
    ...readRelations(draft, inputs, picked, whole),
    retries: setting.value.retries,
    cache: durationOf(setting.get("cache")),
    takesQuery: setting.value.query ?? false,
    successor: readSuccessor(draft),
    ...readDocumentation(setting.value, operation),
    examples: readExamples(draft, inputs.body, raw ?? picked, status),
    access: readAccess(setting.get("access"), config) ?? service.access,
    rateLimit:
      readRateLimit(setting.get("rateLimit"), `${service.name} ${line.method} ${line.pattern.shape}`) ??
      service.rateLimit,
  };
  checkCombinations(route, setting, config);
  return route;
}

function readDocumentation(
  { operationId, summary, tags, description }: WrittenRoute,
  { operation }: OperationShapes,
): Pick<Route, "operationId" | "summary" | "tags" | "description"> {
  return {
    operationId,
    summary,
    tags: tags && [...new Set(tags)],
    description: description ?? operation.documentation,
  };
}

/** Where an answer leads: to other routes, and to its next page. */
function readRelations(
  draft: RouteDraft,
  inputs: Route["inputs"],
  picked: Place | undefined,
  whole: Place | undefined,
): Pick<Route, "links" | "embeds" | "next"> {
  return { links: readLinks(draft, picked), embeds: readEmbeds(draft, picked), next: readNext(draft, inputs, whole) };
}

function usualStatus({ response }: OperationShapes, hasResult: boolean): number {
  if (!response) return 202;
  return hasResult ? 200 : 204;
}

function readRequestSide(
  draft: RouteDraft,
  { request, operation }: OperationShapes,
  mapping: Setting<WrittenMapping>,
  siblings: readonly Route[],
): Pick<Route, "inputs" | "merge"> {
  const backend = mapping.get("backend");
  // A header that the write's binding declares goes with the read only if that declares it too.
  const added = headerPaths(draft.setting, mapping, draft.service).filter(
    (path) => !declares(operation, path, draft.service.shapes),
  );
  const read = readOperation(draft.setting.get("merge"), draft.service, added);
  const merge = read && readMerge(draft, read, siblings, backend);
  const isRead = (_: string, index: number): boolean =>
    merge?.inputs.sources.some(({ kind, name }) => kind === "path" && name === merge.pattern.placeholders[index]) ??
    false;
  return { inputs: readInputs(draft, request, backend, draft.pattern.placeholders.filter(isRead)), merge };
}

function headerPaths(route: Setting<WrittenRoute>, mapping: Setting<WrittenMapping>, service: Service): string[] {
  const shared = sharedValues(mapping.get("backend"), "soapHeaders", service).map(([path]) => path);
  const forAll = headersForAll(mapping, service).filter((path) => shared.includes(path));
  return [...forAll, ...Object.keys(route.value.soapHeaders ?? {})];
}

function readOperation(
  name: Setting<string> | undefined,
  { contract, port, shapes }: Service,
  headers: readonly string[],
): OperationShapes | undefined {
  if (!name) return undefined;
  try {
    const declared = findOperation(port, name.value);
    const operation = new OperationShapes(declared, shapes, undeclaredHeaders(headers, declared, shapes));
    const gap = fatalGap(operation);
    return gap ? name.error(`the operation "${name.value}" cannot be used: ${gap}`) : operation;
  } catch (error) {
    const other = contract.ports.find(({ operations }) => operations.has(name.value));
    return name.error(
      other && other !== port
        ? `"${name.value}" is an operation of the port ${other.name}, not of ${port.name}; give it a mapping file of its own`
        : messageOf(error),
    );
  }
}
