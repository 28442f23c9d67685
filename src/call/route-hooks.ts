import { waitAtMost } from "../backend/cancellation.js";
import type { HookRun } from "../codec/hooks.js";
import type { Value } from "../codec/json/value.js";
import type { Direction } from "../codec/rules.js";
import type { Slot } from "../codec/shapes/slot.js";
import { RinseError } from "../errors.js";
import type { Route } from "../mapping/plan.js";
import type { RequestContext } from "../mapping/sources.js";
import type { Capture } from "../telemetry/traces/capture.js";

export type Stored = HookRun<RequestContext>["stored"];

/** One message's hooks, within the route's time-out. */
export class RouteHooks {
  constructor(
    private readonly route: Route,
    private readonly direction: Direction,
    private readonly context: RequestContext,
    private readonly capture?: Capture,
  ) {}

  async run(slot: Slot, value: Value, stored?: Stored): Promise<void> {
    const { route, direction, context, capture } = this;
    const { service, operation, timeout } = route;
    if (!service.hooks.touch(slot)) return;
    const onApplied = capture && ((rule: string): void => capture.note(`Hook on the ${direction}: ${rule}`));
    const { encoded } = operation.request;
    const applied = service.hooks.apply(slot, value, { direction, context, encoded, stored, onApplied });
    if (!service.hooks.hasFunctions) return applied;
    const hasEnded = applied.then(() => true);
    if (await waitAtMost(timeout, hasEnded)) return;
    throw new RinseError("internal", "A hook failed.", { internal: `the hooks did not end within ${timeout} ms` });
  }
}
