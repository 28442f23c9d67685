import type { ReplyCache } from "../call/cache.js";
import type { SuccessorSteps } from "../routes/handlers.js";
import type { Handler } from "../routes/request.js";
import type { Counters } from "../state/counters.js";
import type { Jobs } from "../jobs/jobs.js";
import type { Log } from "../telemetry/log.js";
import { RouteCounts } from "./counts.js";
import { embedFromSuccessor } from "./embeds.js";
import { shadow } from "./shadow.js";
import { isMoved, readFromSuccessor, split } from "./split.js";
import type { SuccessorClient } from "./successor-client.js";

interface MigrationParts {
  readonly client: SuccessorClient;
  readonly counters: Counters;
  /** Whether anyone could ever read the counts of a route that has no successor. */
  readonly countsAll: boolean;
  readonly cache: ReplyCache;
  readonly jobs: Jobs;
  readonly log: Log;
  readonly stopping: AbortSignal;
}

export function successorSteps({ counters, countsAll, ...parts }: MigrationParts): SuccessorSteps {
  return {
    serving: (route, preconditions) => (next) => {
      if (!route.successor && !countsAll) return next;
      const counts = new RouteCounts(counters, route);
      const legacy: Handler = (request) => {
        counts.add("legacy");
        return route.successor ? counts.timed("legacy", next(request)) : next(request);
      };
      if (!route.successor) return legacy;
      return route.successor.isShadow
        ? shadow({ ...parts, route, counts }, legacy)
        : split({ ...parts, route, counts }, preconditions, legacy);
    },
    reading: (route) => (next) => (request) => {
      if (!isMoved(route, request.incoming)) return next(request);
      if (!request.isEmbed) return readFromSuccessor(parts.client, route, request);
      return embedFromSuccessor(parts.client, route, request, next);
    },
  };
}
