import { RinseError } from "../errors.js";
import type { BackendSettings } from "../mapping/backend.js";

type BreakerState = "closed" | "open" | "half-open";

/** What a call says about the service: that it answers, that it fails, or nothing. */
export type Verdict = "answered" | "failed" | undefined;

/** Stops calling a service that keeps failing, and after a pause lets one call find out whether it is back. */
export class Breaker {
  private failures = 0;
  private openUntil = 0;
  private isTrying = false;
  /** Counts openings, so that a call from before one cannot close the breaker or keep it open. */
  private epoch = 0;

  constructor(private settings: BackendSettings["breaker"]) {}

  /** Takes a reload's settings, and keeps what it knows of the service. */
  adjust(settings: BackendSettings["breaker"]): void {
    this.settings = settings;
  }

  get state(): BreakerState {
    if (this.failures < this.settings.failures) return "closed";
    return performance.now() < this.openUntil ? "open" : "half-open";
  }

  /** Throws when no call may go now. */
  check(): void {
    const { state } = this;
    if (state === "closed" || (state === "half-open" && !this.isTrying)) return;
    const headers = { "Retry-After": String(Math.max(1, Math.ceil((this.openUntil - performance.now()) / 1000))) };
    throw new RinseError("unavailable", "The service keeps failing, so it was not called.", { headers });
  }

  /** Admits a call, and returns the function that reports its result. */
  admit(): (verdict: Verdict) => void {
    this.check();
    const { epoch } = this;
    const isTrial = this.state === "half-open";
    this.isTrying ||= isTrial;
    return (verdict) => {
      if (isTrial) this.isTrying = false;
      if (epoch !== this.epoch || !verdict) return;
      this.failures = verdict === "failed" ? this.failures + 1 : 0;
      if (this.failures < this.settings.failures) return;
      this.openUntil = performance.now() + this.settings.reset;
      this.epoch++;
    };
  }
}
