import { setTimeout as delay } from "node:timers/promises";
import type { ReplyCache } from "../call/cache.js";
import type { OperationCall } from "../call/operation-call.js";
import { RinseError } from "../errors.js";
import type { Route } from "../mapping/plan.js";
import { digestOf } from "../state/records.js";
import type { Key, Store } from "../state/store.js";
import { type Job, type JobRecord, claimJob, jobKey, readJob, routeIdOf } from "./job.js";
import type { JobRunner } from "./runner.js";

const HEARTBEAT_MS = 500;
const HEARTBEAT_LIFETIME_MS = 3000;
/** Enough for a worker that had only lost Redis to connect again and write a heartbeat or its outcome. */
const RECONNECT_MS = 2000;
/** While replicas take new mappings one after another, another may have a route that this one lacks. */
const ROLLOUT_MS = 30_000;

const heartbeatKey = (id: string): Key => `${jobKey(id)}:pulse`;
const routeKey = (routeId: string, operation: string): Key => `job:route:${digestOf(routeId, operation)}`;

const WORKER_DIED = new RinseError(
  "connection-lost",
  "The replica that ran this job stopped. The outcome is unknown: the request may have been carried out.",
);

/** Decides what becomes of a job that a queue hands out, which it may do any number of times. */
export class Delivery {
  constructor(
    private readonly store: Store,
    private readonly runner: JobRunner,
    private readonly cache: ReplyCache,
  ) {}

  /** Tells the other replicas that this one can run a route's jobs. */
  announce(route: Route): void {
    this.store.set(routeKey(routeIdOf(route), route.operation.operation.name), "1", ROLLOUT_MS).catch(() => {});
  }

  /** Rejects to have the job delivered again later. */
  async run(job: Job, record: JobRecord, call: OperationCall): Promise<void> {
    const { store } = this;
    if (!(await claimJob(store, job.id))) {
      if (!(await this.isAbandoned(job))) return;
      if (call.route.method !== "GET") {
        await this.cache.clearAfter({ kind: "unknown", error: WORKER_DIED }, call.route.service);
        return this.runner.giveUp(job, WORKER_DIED);
      }
    }
    const heartbeat = setInterval(
      () => void store.set(heartbeatKey(job.id), "1", HEARTBEAT_LIFETIME_MS).catch(() => {}),
      HEARTBEAT_MS,
    );
    heartbeat.unref();
    await this.runner.run(job, record, call).finally(() => clearInterval(heartbeat));
  }

  /** For a job that this replica cannot run. `since` is when it was accepted. Rejects while another replica may. */
  async passOn(job: Job, { routeId }: JobRecord, since: number): Promise<void> {
    if (Date.now() - since < ROLLOUT_MS || (await this.store.get(routeKey(routeId, job.request.operation))))
      throw new RinseError("unavailable", "This replica lacks the job's route.");
    if (await claimJob(this.store, job.id))
      return this.runner.giveUp(job, new RinseError("unavailable", "The job's route has changed, so it was not run."));
    if (await this.isAbandoned(job)) await this.runner.giveUp(job, WORKER_DIED);
  }

  /** A lock also runs out while Redis is away, so a second delivery does not prove that the first worker is dead. */
  private async isAbandoned({ id }: Job): Promise<boolean> {
    await delay(RECONNECT_MS);
    if (await this.store.get(heartbeatKey(id))) throw new RinseError("conflict", "The job is still running elsewhere.");
    return (await readJob(this.store, id))?.state === "running";
  }
}
