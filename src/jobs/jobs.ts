import { randomUUID } from "node:crypto";
import { type Outcome, answered, notSent } from "../backend/outcome.js";
import type { OperationCall } from "../call/operation-call.js";
import type { Value } from "../codec/json/value.js";
import { cached } from "../collections.js";
import { RinseError, messageOf } from "../errors.js";
import { secretsOfLogin } from "../mapping/caller-login.js";
import type { Route } from "../mapping/plan.js";
import type { RequestContext } from "../mapping/sources.js";
import { pack, unpack } from "../state/records.js";
import type { Store } from "../state/store.js";
import type { Log } from "../telemetry/log.js";
import { Redaction } from "../telemetry/redaction.js";
import { inTurns } from "../turns.js";
import type { Delivery } from "./delivery.js";
import { JOB_LIFETIME, type Job, type JobRecord, claimJob, jobKey, queueNameOf, readJob, routeIdOf } from "./job.js";
import type { JobQueue } from "./queue.js";
import type { JobRunner } from "./runner.js";

interface JobsParts {
  readonly store: Store;
  readonly runner: JobRunner;
  readonly delivery: Delivery;
  readonly callOf: (route: Route) => OperationCall;
  readonly log: Log;
  /** With Redis, jobs run on whichever replica is free. Without it, they run at once in this process. */
  readonly redis?: string;
}

/** Counts work that must end before the back ends of its plan may close. */
type Track = (work: Promise<void>) => Promise<void>;

const ANNOUNCE_MS = 5000;

/** A caller's credentials are not stored with a job, except for a login that its call needs. */
const NOT_KEPT = {
  authorization: undefined,
  "proxy-authorization": undefined,
  "x-api-key": undefined,
  cookie: undefined,
};

/** Calls that run later. */
export class Jobs {
  /** Jobs stay readable when a reload takes the last async route away. */
  isInUse = false;
  private routes = new Map<string, Route>();
  private readonly trackers = new WeakMap<Route, Track>();
  private readonly queues = new Map<string, JobQueue>();
  private readonly delivering = new Set<Promise<void>>();
  private openQueue?: (name: string) => JobQueue;
  private announcer?: NodeJS.Timeout;
  private isDraining = false;

  constructor(private readonly parts: JobsParts) {}

  /** Gets ready for the jobs of a plan's routes. */
  async serve(all: readonly Route[], track: Track): Promise<void> {
    const routes = all.filter(({ isAsync }) => isAsync);
    const { redis, log, delivery } = this.parts;
    this.isInUse ||= routes.length > 0;
    if (this.isInUse && redis) {
      const { JobQueue } = await import("./queue.js");
      const note = (error: Error): void => log.debug({ cause: messageOf(error) }, "The job queue reported an error");
      this.openQueue = (name) => new JobQueue(name, redis, (data, since) => this.deliver(unpack(data), since), note);
      const announce = (): void => routes.forEach((route) => delivery.announce(route));
      clearInterval(this.announcer);
      this.announcer = setInterval(announce, ANNOUNCE_MS).unref();
      announce();
    }
    this.routes = new Map(all.map((route) => [routeIdOf(route), route]));
    for (const route of all) this.trackers.set(route, track);
    for (const route of routes) this.queueNamed(queueNameOf(route))?.runAtOnce(route.service.backend.maxConcurrent);
  }

  /** Gives the job's id. `inputs` are those that the envelope was written from. */
  async submit(route: Route, call: Omit<Job, "id">, inputs: Value, owner?: string): Promise<Outcome<string>> {
    const { store, runner, callOf } = this.parts;
    const redaction = new Redaction(runner.redact);
    await inTurns(redaction.note(inputs));
    const request = { ...call.request, headers: { ...call.request.headers, ...NOT_KEPT } };
    const hidden = [...redaction.found, ...secretsOfLogin(route.service.backend, call.soap.login)];
    const job = { id: randomUUID(), soap: call.soap, request, hidden };
    const record = { ...recordFor(route, request, owner), queue: queueNameOf(route) };
    await store.set(jobKey(job.id), pack(record), JOB_LIFETIME);
    const queue = this.queueNamed(record.queue);
    if (!queue) void this.trackers.get(route)?.(runner.run(job, record, callOf(route)));
    try {
      await queue?.add(job.id, pack(job));
      return answered(job.id);
    } catch (error) {
      return withdraw(job.id, error, store);
    }
  }

  /** Gives an id of the gateway's to a job that a route's successor has taken. */
  async follow(route: Route, request: RequestContext, movedTo: string, owner?: string): Promise<string> {
    const id = randomUUID();
    await this.parts.store.settle(jobKey(id), pack({ ...recordFor(route, request, owner), movedTo }), JOB_LIFETIME);
    return id;
  }

  async read(id: string): Promise<JobRecord | undefined> {
    const record = /^[\da-f-]{36}$/.test(id) ? await readJob(this.parts.store, id) : undefined;
    // When its mapping is gone or renamed, nobody else may be taking jobs from its queue, and it would wait for ever.
    if (record?.state === "running" && record.queue && !this.isDraining) this.queueNamed(record.queue);
    return record;
  }

  /** Starts no more jobs that another replica could run, and resolves when those running here have ended. */
  async drain(): Promise<void> {
    this.isDraining = true;
    // The queues stay open, for requests that are still on their way to them.
    for (const queue of this.queues.values()) queue.pause();
    await Promise.allSettled(this.delivering);
  }

  /** Frees all that it holds, without waiting for any job. */
  async close(): Promise<void> {
    clearInterval(this.announcer);
    await Promise.all([...this.queues.values()].map((queue) => queue.close()));
  }

  private queueNamed(name: string): JobQueue | undefined {
    const { openQueue } = this;
    return openQueue && cached(this.queues, name, () => openQueue(name));
  }

  private async deliver(job: Job, since: number): Promise<void> {
    if (this.isDraining) throw new RinseError("unavailable", "This replica is stopping, so another gets the job.");
    const { store, delivery, callOf } = this.parts;
    const work = readJob(store, job.id).then((record) => {
      if (record?.state !== "running") return undefined;
      const route = this.routes.get(record.routeId);
      return route?.operation.operation.name === job.request.operation
        ? this.trackers.get(route)?.(delivery.run(job, record, callOf(route)))
        : delivery.passOn(job, record, since);
    });
    this.delivering.add(work);
    await work.finally(() => this.delivering.delete(work));
  }
}

function recordFor(route: Route, { path }: RequestContext, owner?: string): JobRecord {
  const isRestricted = Boolean(route.access.internal || route.access.networks);
  return { owner, routeId: routeIdOf(route), isRestricted, path, state: "running" };
}

/** A job whose submission failed may be in the queue all the same. Whoever claims it first decides. */
async function withdraw(id: string, error: unknown, store: Store): Promise<Outcome<string>> {
  try {
    return (await claimJob(store, id)) ? notSent(error) : answered(id);
  } catch {
    const message =
      "The gateway's shared state was lost while it took the job. The outcome is unknown: the job may still run.";
    return { kind: "unknown", error: new RinseError("unavailable", message, { internal: messageOf(error) }) };
  }
}
