import type { Responder } from "../../backend/offline-transport.js";
import { RinseError } from "../../errors.js";
import type { Config } from "../../mapping/config.js";
import type { Plan, Route } from "../../mapping/plan.js";
import { openPlan } from "../../open-plan.js";
import { TraceStore } from "../../telemetry/traces/store.js";
import type { Trace } from "../../telemetry/traces/trace.js";
import { LocalGateway, type RestRequest } from "../../testing/local-gateway.js";
import { sampleReply } from "../../testing/mock.js";
import { type TargetOptions, configFor } from "../target.js";
import { answerSection, notesSection, replySection, requestSection } from "./print.js";
import { type RequestOptions, requestFrom } from "./request.js";
import { ExampleSaver } from "./save.js";

export interface CallOptions extends TargetOptions, RequestOptions {
  mappings?: string;
  dryRun?: boolean;
  save?: string;
}

const print = (sections: readonly string[]): void => console.log(sections.filter(Boolean).join("\n"));

/** Has room for the untruncated traces of one request and its job. */
const newTraces = (): TraceStore => new TraceStore(2, Infinity);

/** The request's trace, then its job's. Either may end first, but only the request has headers. */
const tracesIn = (store: TraceStore): Trace[] =>
  store
    .latest()
    .map(([, trace]) => trace)
    .toSorted((a, b) => Object.keys(b.request.headers).length - Object.keys(a.request.headers).length);

export async function call(line: string, options: CallOptions): Promise<void> {
  const stored = configFor(options.mappings, options);
  const config: Config = { ...stored, log: { ...stored.log, level: "silent" } };
  const plan = await openPlan(config, { isDryRun: options.dryRun });
  const { request, ...match } = requestFrom(line, options, plan);
  if (options.dryRun) return dryRun(config, plan, match.route, request);
  const saver = options.save === undefined ? undefined : new ExampleSaver(options.save, config, match, request);
  const store = newTraces();
  const answer = await LocalGateway.once(config, { plan, traces: store }, match.route, request);
  const traces = tracesIn(store);
  const exchanges = traces.flatMap((trace) => trace.exchanges);
  print([
    ...exchanges.flatMap((exchange) => [requestSection(exchange), replySection(exchange)]),
    notesSection(traces.flatMap(({ notes }) => notes)),
    ...traces.map((trace, index) => answerSection(trace, index > 0 ? "The job's result" : undefined)),
  ]);
  if (answer.status === 401 && exchanges.length === 0)
    print(['Give a caller\'s credentials with --header, such as --header "X-API-Key: KEY".']);
  if (traces.some(({ status }) => status >= 300) || answer.status >= 300) process.exitCode = 1;
  if (saver) print(await saver.save(answer, exchanges));
}

/** A login gets a sample reply, so that the next request can be written. The run stops at that request. */
async function dryRun(config: Config, plan: Plan, route: Route, request: RestRequest): Promise<void> {
  const login = plan.logins.get(route.service)?.route;
  let hasSignedIn = false;
  const responder: Responder = () => {
    if (!login || hasSignedIn) throw new RinseError("unavailable", "Nothing is sent in a dry run.");
    hasSignedIn = true;
    const bytes = Buffer.from(
      sampleReply({ version: login.service.port.version }, login.operation, login.faults) ?? "",
    );
    return { status: 200, headers: { "content-type": "text/xml; charset=utf-8" }, bytes };
  };
  const store = newTraces();
  await LocalGateway.once(config, { plan, traces: store, responder }, route, request);
  const traces = tracesIn(store);
  const exchanges = traces.flatMap((trace) => trace.exchanges);
  const isWritten = exchanges.some(({ request: sent, reply }) => sent && !reply);
  const isOnlyRead = isWritten && exchanges.at(-1)?.operation !== route.operation.operation.name;
  const notes = [
    ...traces.flatMap((trace) => trace.notes),
    ...(isOnlyRead ? [`The request of ${route.operation.operation.name} depends on the reply to this read`] : []),
    "Nothing was sent",
  ];
  print([
    ...exchanges.map(requestSection),
    notesSection(notes),
    ...(isWritten ? [] : traces.map((each) => answerSection(each))),
  ]);
  if (!isWritten) process.exitCode = 1;
}
