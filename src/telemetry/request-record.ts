import type { Outcome } from "../backend/outcome.js";
import type { Value } from "../codec/json/value.js";
import { RinseError } from "../errors.js";
import type { RequestContext } from "../mapping/sources.js";
import type { CallLabels, Metrics } from "./metrics.js";
import type { LoggedBody } from "./redaction.js";
import type { Capture } from "./traces/capture.js";

/** Facts about a request that are collected for the log and its trace. They never affect the answer. */
export interface RequestRecord {
  /** The successor failed, and the SOAP service was asked instead. */
  hasFallenBack?: boolean;
  backendMs?: number;
  error?: unknown;
  /** Set for a call through a SOAP path, which has no route. */
  operation?: string;
  context?: RequestContext;
  /** Binding and hooks change it, so with `log.bodies` there is also `logged`. */
  body?: Value;
  logged?: LoggedBody;
  /** The response, which may be an error. */
  answer?: { readonly value?: Value; readonly bytes?: Buffer; readonly type?: string };
  /** Set when the request is traced. */
  capture?: Capture;
}

/** Starts to time a call to a service. The function that it gives takes the outcome, for the log and the metrics. */
export function timeCall<T>(
  labels: CallLabels,
  record: RequestRecord,
  metrics: Metrics | undefined,
  endingOf: (reply: T) => string,
): (outcome: Outcome<T>) => void {
  const started = performance.now();
  return (outcome) => {
    const ms = performance.now() - started;
    record.backendMs = (record.backendMs ?? 0) + ms;
    if ("value" in outcome) metrics?.call(labels, endingOf(outcome.value), ms);
    else metrics?.call(labels, outcome.error instanceof RinseError ? outcome.error.kind : "internal", ms);
  };
}
