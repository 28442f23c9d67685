import { RinseError } from "../../errors.js";
import type { Answer } from "../../formats/answer.js";
import { unescapeUrl } from "../../formats/parameters.js";
import type { Access } from "../../mapping/access.js";
import type { TraceStore } from "../../telemetry/traces/store.js";
import type { Trace } from "../../telemetry/traces/trace.js";
import { type Endpoint, builtIn, forOperators } from "../endpoint.js";

const answer = (value: Answer["value"]): Answer => ({ status: 200, value, headers: { "Cache-Control": "no-store" } });

/** `/traces`, the newest first, and `/traces/REQUEST-ID`. */
export function traceEndpoints(store: TraceStore | undefined, access: Access): Endpoint[] {
  const all = (): Trace[] => {
    if (!store) throw new RinseError("not-found", "Traces are off. Set trace: { keep: 100 } in gateway.yaml.");
    return store.latest().map(([, trace]) => trace);
  };
  const one: Endpoint["handle"] = (_, [given = ""]) => {
    const id = unescapeUrl(given, "id");
    const trace = all().find((each) => each.id === id);
    if (!trace) throw new RinseError("not-found", `This replica has no such trace among its latest ${store?.keep}.`);
    return answer(trace);
  };
  return [
    builtIn("GET", "/traces", () => answer({ traces: all() }), forOperators(access)),
    builtIn("GET", "/traces/{id}", one, forOperators(access)),
  ];
}
