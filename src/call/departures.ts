import { DEPARTURES, type Departure } from "../codec/departures.js";
import type { Log } from "../telemetry/log.js";
import type { CallLabels, Metrics } from "../telemetry/metrics.js";
import type { Capture } from "../telemetry/traces/capture.js";

export type NoteDeparture = (departure: Departure, capture?: Capture) => void;

/** Reports each place where a reply differs from its contract to the trace, the metrics and the log. */
export function departureReporter(mapping: string, labels: CallLabels, log: Log, metrics?: Metrics): NoteDeparture {
  return ({ kind, place, sample, count }, capture) => {
    capture?.note(`At ${place}: ${DEPARTURES[kind]}`, count);
    metrics?.departure(labels, kind, count);
    log.warnOnce({ mapping, element: place }, DEPARTURES[kind], { sample });
  };
}
