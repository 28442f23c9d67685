import type { Guard } from "../auth/guard.js";
import { RinseError, isKind } from "../errors.js";
import type { Answer } from "../formats/answer.js";
import type { Access } from "../mapping/access.js";
import type { Plan } from "../mapping/plan.js";
import { type Endpoint, OPEN, builtIn, forOperators } from "../server/endpoint.js";
import { consolePage, scripts } from "./pages.js";
import { type Watched, stateReader } from "./snapshot.js";
import { traceNumbered } from "./traces.js";

const json = (value: object): Answer => ({
  status: 200,
  type: "application/json; charset=utf-8",
  bytes: Buffer.from(JSON.stringify(value)),
  headers: { "Cache-Control": "no-store" },
});

/** `/console`, with its scripts and its data. */
export function consoleEndpoints(plan: Plan, guard: Guard, watched: Watched, access: Access): Endpoint[] {
  const admin = forOperators(access);
  const readState = stateReader(plan, watched);
  // A browser cannot be told to send a key, so the refusal's body is the page, which asks for one.
  const page: Endpoint["handle"] = async (request) => {
    if (guard.allows(request, access)) return consolePage(request.path, true);
    const { signInError } = request;
    if (isKind(signInError, "unavailable")) throw signInError;
    const form = await consolePage(request.path, false);
    if (request.user) return { ...form, status: 403 };
    const challenges = { "WWW-Authenticate": guard.challenges(), ...request.signInError?.details.headers };
    return { ...form, status: 401, headers: { ...form.headers, ...challenges } };
  };
  const script: Endpoint["handle"] = async (_, captures) => {
    const bytes = (await scripts()).get(captures.join("/"));
    if (!bytes) throw new RinseError("not-found", "The console has no such script.");
    return { status: 200, type: "text/javascript; charset=utf-8", bytes };
  };
  const trace: Endpoint["handle"] = (_, [number]) => json(traceNumbered(watched.traces, Number(number)));
  return [
    builtIn("GET", "/console", page, { ...admin, ...OPEN }),
    builtIn("GET", "/console/scripts/{folder}/{name}", script, { ...admin, ...OPEN, isProbe: true }),
    builtIn("GET", "/console/state", async () => json(await readState()), { ...admin, isProbe: true }),
    builtIn("GET", "/console/traces/{number}", trace, admin),
  ];
}
