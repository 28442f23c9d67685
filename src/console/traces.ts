import { RinseError } from "../errors.js";
import { indented } from "../telemetry/traces/indent.js";
import type { TraceStore } from "../telemetry/traces/store.js";
import type { ShownMessage, Trace } from "../telemetry/traces/trace.js";
import type { TraceRow } from "./state.js";

/** A row has room for no more, and all rows are sent with each refresh. */
const ROW_TEXT = 300;

export function traceRows(store: TraceStore): TraceRow[] {
  return store.latest().map(([number, { id, at, ms, route, status, request, exchanges, ...trace }]) => {
    const error = trace.error ?? exchanges.find((exchange) => exchange.error)?.error;
    return {
      number,
      id,
      at,
      ms,
      route,
      target: request.target.slice(0, ROW_TEXT),
      status,
      operations: [...new Set(exchanges.map(({ operation }) => operation))],
      error: error?.slice(0, ROW_TEXT),
      hasFailed: status >= 400 || error !== undefined,
    };
  });
}

/** With its XML laid out for people. It goes by number, because callers can give two requests the same id. */
export function traceNumbered(store: TraceStore | undefined, number: number): Trace {
  const trace = store?.latest().find(([each]) => each === number)?.[1];
  if (!trace) throw new RinseError("not-found", "This exchange is no longer kept: newer ones have taken its place.");
  const exchanges = trace.exchanges.map(({ request, reply, ...exchange }) => ({
    ...exchange,
    request: request && laidOut(request),
    reply: reply && laidOut(reply),
  }));
  return { ...trace, request: laidOut(trace.request), exchanges, response: laidOut(trace.response) };
}

function laidOut<T extends ShownMessage>(message: T): T {
  return message.body?.trimStart().startsWith("<") ? { ...message, body: indented(message.body) } : message;
}
