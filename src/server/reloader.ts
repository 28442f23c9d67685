import { messageOf } from "../errors.js";
import { ContractCache } from "../mapping/contract-cache.js";
import { describeProblem } from "../mapping/files/problems.js";
import type { PlanOptions } from "../mapping/load.js";
import type { Plan } from "../mapping/plan.js";
import { Watcher } from "../mapping/watcher.js";
import type { Log } from "../telemetry/log.js";
import type { ServedPlan } from "./served-plan.js";

interface ReloaderParts {
  readonly load: (options: Pick<PlanOptions, "contracts" | "dependsOn">) => Promise<ServedPlan>;
  /** Frees what none of these plans uses. */
  readonly keepOnly: (plans: readonly Plan[]) => Promise<void>;
  readonly log: Log;
}

/** The latest attempt to load the mappings. With mistakes, an earlier plan is being served. */
export interface LastLoad {
  readonly at: Date;
  readonly isReload: boolean;
  readonly mistakes: readonly string[];
}

/** The plan being served, and its replacement when files change. A request finishes on the plan where it began. */
export class Reloader {
  last: LastLoad = { at: new Date(), isReload: false, mistakes: [] };
  private readonly live: ServedPlan[] = [];
  private readonly watcher = new Watcher();
  private readonly contracts = new ContractCache();
  private reloading: Promise<unknown> = Promise.resolve();
  private pendingReloads = 0;
  private isStopped = false;

  constructor(private readonly parts: ReloaderParts) {}

  get current(): ServedPlan {
    return this.live.at(-1) as ServedPlan;
  }

  async start(): Promise<void> {
    await this.load();
    this.watcher.start(() => {
      if (this.pendingReloads === 0) void this.enqueueReload();
    });
  }

  /** Reads everything again, contracts at URLs too. False when a mistake leaves the last good plan serving. */
  reload(): Promise<boolean> {
    this.reloading = this.reloading.then(() => this.contracts.expire());
    return this.enqueueReload();
  }

  async stopWatching(): Promise<void> {
    this.isStopped = true;
    this.watcher.stop();
    await this.reloading;
  }

  async idle(): Promise<void> {
    await Promise.all(this.live.map((served) => served.idle()));
  }

  /** How long a request that is running now may wait for services, in milliseconds. A merge makes two calls. */
  longestRequest(): number {
    const times = this.live.flatMap(({ plan }) => [
      ...plan.routes.map(({ timeout, merge }) => (merge ? 2 : 1) * timeout),
      ...plan.services.map(({ soap, backend }) => (soap ? backend.timeout : 0)),
    ]);
    return times.reduce((most, time) => Math.max(most, time), 0);
  }

  private enqueueReload(): Promise<boolean> {
    this.pendingReloads++;
    return (this.reloading = this.reloading
      .then(() => !this.isStopped && this.tryReload())
      .finally(() => this.pendingReloads--));
  }

  private async tryReload(): Promise<boolean> {
    const { log } = this.parts;
    const previous = this.current;
    try {
      await this.load();
    } catch (error) {
      const mistakes = messageOf(error).split("\n");
      this.last = { at: new Date(), isReload: true, mistakes };
      log.error({ mistakes }, "The mappings were not reloaded; the last good ones go on serving");
      return false;
    }
    this.last = { at: new Date(), isReload: true, mistakes: [] };
    log.info({ routes: this.current.plan.routes.length }, "The mappings were reloaded");
    this.retire(previous).catch((error: unknown) => log.warn(`An old back end did not close: ${messageOf(error)}`));
    return true;
  }

  private async load(): Promise<void> {
    const served = await this.parts.load({ contracts: this.contracts, dependsOn: this.watcher.restart() });
    this.live.push(served);
    for (const warning of served.plan.warnings) this.parts.log.warn(describeProblem(warning));
  }

  private async retire(served: ServedPlan): Promise<void> {
    await served.idle();
    this.live.splice(this.live.indexOf(served), 1);
    await this.parts.keepOnly(this.live.map(({ plan }) => plan));
  }
}
