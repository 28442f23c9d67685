import { createServer } from "node:http";
import Koa from "koa";
import { outlineOfRequest } from "../backend/http/incoming.js";
import type { ValueObject } from "../codec/json/value.js";
import { DEFAULT_LIMITS } from "../codec/limits.js";
import { Shapes } from "../codec/shapes/compiler.js";
import { envelopeText, writeEnvelope } from "../codec/soap/envelope.js";
import { SOAP_TYPES, faultText } from "../codec/soap/fault-writer.js";
import { fatalGap } from "../codec/soap/gaps.js";
import { OperationShapes } from "../codec/soap/message.js";
import { type Outline, hasAction, startsLike } from "../codec/soap/outline.js";
import type { Contract, Operation } from "../contract/model.js";
import { publishedDocument } from "../contract/publish.js";
import { RinseError } from "../errors.js";
import type { Route } from "../mapping/plan.js";
import { listenOn } from "../server/listener.js";
import { readBody } from "../server/body.js";
import { atOnce, inTurns } from "../turns.js";
import { escapeText } from "../xml/escape.js";
import type { MockFaults } from "./mock-faults.js";
import { sampleOf } from "./samples.js";
import { asSuccess } from "./successful-samples.js";

export interface Mock {
  readonly url: string;
  close(): Promise<void>;
}

export interface MockOptions {
  readonly port?: number;
  /** Replies keep clear of these routes' fault rules, which may be known only after the mock has started. */
  readonly routes?: () => readonly Route[];
  readonly faults?: MockFaults;
}

/** A SOAP service on loopback that answers every operation, on any path, with sample data. */
export async function startMock(contract: Contract, { port = 0, routes, faults }: MockOptions): Promise<Mock> {
  const app = new Koa().use((ctx) =>
    ctx.method === "POST" ? answerCall(ctx, contract, routes?.() ?? [], faults) : serveContract(ctx, contract),
  );
  const server = createServer(app.callback());
  const url = await listenOn(server, { host: "127.0.0.1", port });
  return { url, close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()) };
}

function serveContract(ctx: Koa.Context, { documents }: Contract): void {
  const url = `http://${ctx.host}${ctx.path}`;
  const document = publishedDocument(documents, ctx.querystring, url, () => url);
  ctx.type = document ? SOAP_TYPES["1.1"] : "text/plain";
  ctx.body = document ?? "This is a mock SOAP service. POST an envelope to any path, or add ?wsdl for its contract.\n";
}

async function answerCall(
  ctx: Koa.Context,
  contract: Contract,
  routes: readonly Route[],
  faults?: MockFaults,
): Promise<void> {
  let version: Outline["version"] = ctx.is("application/soap+xml") ? "1.2" : "1.1";
  try {
    const bytes = await readBody(ctx, DEFAULT_LIMITS.responseBytes);
    const outline = await inTurns(outlineOfRequest(bytes, ctx.headers, DEFAULT_LIMITS.depth));
    version = outline.version;
    const operation = operationFor(outline, contract);
    if (faults?.has(operation.name)) {
      ctx.body = faultText(version, "caller", "The mock was told to fail.", faults.get(operation.name));
      ctx.status = 500;
    } else {
      const reply = successfulReply(outline, operation, contract, routes);
      ctx.body = reply ?? "";
      ctx.status = reply ? 200 : 202;
    }
  } catch (error) {
    if (!(error instanceof RinseError)) throw error;
    ctx.body = faultText(
      version,
      error.kind === "contract" ? "receiver" : "caller",
      `The mock cannot answer: ${error.message}`,
    );
    ctx.status = 500;
  }
  ctx.set("Content-Type", SOAP_TYPES[version]);
}

function successfulReply(
  outline: Outline,
  operation: Operation,
  { schemas }: Contract,
  routes: readonly Route[],
): string | undefined {
  const judging = routes.filter(
    (route) => route.operation.operation.name === operation.name && route.faults.some(({ resultKeys }) => resultKeys),
  );
  // Rules have the mapping's names for members, so the sample is made in those.
  const failures = judging.flatMap(({ faults }) => faults).filter(({ resultKeys }) => resultKeys);
  // Only the mapping knows which strings must hold documents.
  const parsing = routes.map(({ service }) => service.shapes).find(({ options }) => options.documents);
  const sampled = judging[0]?.operation ?? new OperationShapes(operation, parsing ?? Shapes.plain(schemas));
  return sampleReply(outline, sampled, failures);
}

function operationFor(outline: Outline, { ports }: Contract): Operation {
  const ranked = ports.toSorted((a, b) => +(b.version === outline.version) - +(a.version === outline.version));
  const candidates = ranked
    .flatMap(({ operations }) => [...operations.values()])
    .filter((operation) => startsLike(operation, outline));
  const found =
    candidates.find((operation) => outline.actions.some((action) => hasAction(operation, action))) ?? candidates[0];
  if (found) return found;
  throw new RinseError("not-found", `no operation of the contract takes <${outline.elements[0]?.local ?? ""}>`);
}

export function sampleReply(
  { version, addressing, messageId }: Pick<Outline, "version" | "addressing" | "messageId">,
  shapes: OperationShapes,
  failures: Route["faults"],
): string | undefined {
  const { response, operation } = shapes;
  if (!response) return undefined;
  const body = sampleOf(response.root);
  if (body === undefined)
    throw new RinseError("contract", fatalGap(shapes) ?? "it found no value that the response's facets allow");
  const header = (name: string, text = ""): string =>
    addressing && text ? `<a:${name} xmlns:a="${addressing}">${escapeText(text)}</a:${name}>` : "";
  const headers = sampleOf(response.headers) as ValueObject | undefined;
  const envelope = atOnce(writeEnvelope(response, { body: asSuccess(body, response, failures), headers }, version));
  return envelopeText(
    envelope,
    header("Action", `${operation.action.replace(/Request$/, "")}Response`) + header("RelatesTo", messageId),
  );
}
