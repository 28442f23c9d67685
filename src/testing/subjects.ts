import { AssertionError } from "node:assert";
import type { Responder } from "../backend/offline-transport.js";
import type { Contract } from "../contract/model.js";
import { RinseError } from "../errors.js";
import type { Config } from "../mapping/config.js";
import type { Plan, Route } from "../mapping/plan.js";
import type { Example } from "../mapping/routes/examples.js";
import { openPlan } from "../open-plan.js";
import { TraceStore } from "../telemetry/traces/store.js";
import { LocalGateway } from "./local-gateway.js";
import { type Mock, startMock } from "./mock.js";
import { WITHOUT_SERVICES, replay } from "./recordings/replay.js";
import { checkValues, checkShape, checkStatus, requestOf, scrubberFor } from "./run-example.js";

/** What examples are run against. */
export interface Subject {
  readonly plan: Plan;
  /** False when the example cannot be judged here. */
  run(route: Route, example: Example): Promise<boolean>;
  close(): Promise<void>;
}

/** By the option that chooses it, each with the title of its tests. */
export const SUBJECTS = {
  live: { title: "contracts", start: againstServices },
  mock: { title: "contracts, against a mock", start: againstMocks },
  replay: { title: "contracts, against their recordings", start: againstRecordings },
  successor: { title: "contracts, against the successors", start: againstSuccessors },
} satisfies Record<string, { title: string; start: (config: Config) => Promise<Subject> }>;

async function againstServices(config: Config): Promise<Subject> {
  const plan = await openPlan(config);
  const gateway = await LocalGateway.start(config, { plan });
  const run: Subject["run"] = async (route, example) => {
    checkValues(await gateway.send(route, requestOf(route, example)), example, scrubberFor(config, route, example));
    return true;
  };
  return { plan, run, close: () => gateway.close() };
}

async function againstMocks(config: Config): Promise<Subject> {
  const mocks: Mock[] = [];
  let calls: Route[] = [];
  const standIn = async (contract: Contract): Promise<string> => {
    const routes = (): Route[] => calls.filter(({ service }) => service.contract === contract);
    const mock = await startMock(contract, { routes });
    mocks.push(mock);
    return mock.url;
  };
  const closeMocks = async (): Promise<void> => void (await Promise.all(mocks.map((mock) => mock.close())));
  try {
    const plan = await openPlan(config, { standIn });
    calls = callsOf(plan);
    const gateway = await LocalGateway.start(config, { plan });
    const run: Subject["run"] = async (route, example) => {
      // A mock never answers with a fault, also not with one that the mapping turns into a success.
      const isFault = example.status !== route.status && route.faults.some(({ status }) => status === example.status);
      if (example.status >= 300 || isFault) return false;
      const answer = await gateway.send(route, requestOf(route, example));
      const scrubber = scrubberFor(config, route, example);
      checkStatus(answer, example, scrubber);
      checkShape(route, answer, example, scrubber);
      return true;
    };
    return { plan, run, close: () => gateway.close().then(closeMocks) };
  } catch (error) {
    await closeMocks();
    throw error;
  }
}

/** The routes and the logins. A reply that says "sign in again" counts as a fault, which a mock must not give. */
function callsOf({ routes, logins }: Plan): Route[] {
  const withExpiry = (route: Route): Route => {
    const expired = logins.get(route.service)?.expiredFor(route.operation) ?? [];
    return { ...route, faults: [...route.faults, ...expired.map((condition) => ({ ...condition, status: 502 }))] };
  };
  return [...routes.map(withExpiry), ...[...logins.values()].map(({ route }) => route)];
}

async function againstRecordings(config: Config): Promise<Subject> {
  const plan = await openPlan(config, WITHOUT_SERVICES);
  const run: Subject["run"] = async (route, example) => {
    if (!example.recording) return false;
    await replay(config, plan, route, example, example.recording);
    return true;
  };
  return { plan, run, close: async () => {} };
}

/** Sends every request through the gateway to its route's successor. A fallback to SOAP fails the example. */
async function againstSuccessors(config: Config): Promise<Subject> {
  const plan = await openPlan(config, { ...WITHOUT_SERVICES, successors: "all" });
  const traces = new TraceStore(1);
  let hasFallenBack = false;
  const responder: Responder = () => {
    hasFallenBack = true;
    throw new RinseError("unavailable", "The SOAP service is not called in these tests.");
  };
  const gateway = await LocalGateway.start({ ...config, redis: undefined }, { plan, traces, responder });
  const run: Subject["run"] = async (route, example) => {
    if (!route.successor) return false;
    hasFallenBack = false;
    const answer = await gateway.send(route, requestOf(route, example));
    if (hasFallenBack) {
      const { error, reply } = traces.latest()[0]?.[1].exchanges[0] ?? {};
      throw new AssertionError({ message: `the successor failed: ${error ?? `HTTP ${reply?.status}`}` });
    }
    checkValues(answer, example, scrubberFor(config, route, example));
    return true;
  };
  return { plan, run, close: () => gateway.close() };
}
