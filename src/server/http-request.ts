import { randomUUID } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import type Koa from "koa";
import { type Budget, Lease } from "../backend/budget.js";
import { Cancellation } from "../backend/cancellation.js";
import { RinseError } from "../errors.js";
import type { Config } from "../mapping/config.js";
import type { Client, ListenerKind, RouteMatch } from "../routes/request.js";
import type { RequestRecord } from "../telemetry/request-record.js";
import { readBody } from "./body.js";
import { clientOf } from "./client.js";
import type { Endpoint, HttpRequest, Match } from "./endpoint.js";

export interface ListenerSettings extends Pick<Config, "trustedProxies" | "publicUrl" | "limits"> {
  readonly listener: ListenerKind;
  readonly budget: Budget;
}

/** A smaller answer fits in the socket's buffer, so a slow caller cannot stall it. */
const MAY_STALL_BYTES = 16 * 1024;

export class KoaRequest implements HttpRequest {
  readonly id: string;
  readonly listener: ListenerKind;
  readonly headers: IncomingHttpHeaders;
  readonly path: string;
  readonly querystring: string;
  readonly client: Client;
  readonly record: RequestRecord = {};
  readonly lease: Lease;
  readonly match?: Match;
  private bytes?: Promise<Buffer>;
  private cancellations?: Cancellation[];

  constructor(
    readonly ctx: Koa.Context,
    readonly endpoints: readonly Endpoint[],
    readonly matches: readonly Match[],
    private readonly settings: ListenerSettings,
  ) {
    const { listener, trustedProxies, publicUrl, budget } = settings;
    const method = ctx.method === "HEAD" ? "GET" : ctx.method;
    const mountPath = typeof ctx.mountPath === "string" ? ctx.mountPath : undefined;
    this.listener = listener;
    this.headers = ctx.req.headers;
    this.id = requestIdOf(this.headers);
    this.path = ctx.path;
    this.querystring = ctx.querystring;
    this.client = clientOf(ctx.req, { trustedProxies, publicUrl, mountPath });
    this.lease = new Lease(budget);
    this.match = matches.find(({ endpoint }) => endpoint.method === method);
  }

  routeForGet(): RouteMatch | undefined {
    const match = this.matches.find(({ endpoint }) => endpoint.method === "GET" && endpoint.route?.isAsync === false);
    return match?.endpoint.route && { route: match.endpoint.route, captures: match.captures };
  }

  body(): Promise<Buffer> {
    return (this.bytes ??= readBody(this.ctx, this.settings.limits.requestBytes, this.lease));
  }

  untilCallerLeaves(): Cancellation {
    const { res } = this.ctx;
    const cancellation = new Cancellation();
    if (!this.cancellations) res.once("close", () => this.cancel());
    (this.cancellations ??= []).push(cancellation);
    if (res.destroyed) this.cancel();
    return cancellation;
  }

  /** Lets go of all but the answer's bytes, which a slow caller may leave here for a long time. */
  finish(): void {
    const { ctx, lease, record, settings } = this;
    this.bytes = this.cancellations = record.body = record.logged = record.answer = record.error = undefined;
    record.capture = undefined;
    const length = ctx.length ?? 0;
    if (length < MAY_STALL_BYTES || ctx.res.destroyed) return lease.end();
    lease.send(length);
    const end = (): void => {
      clearTimeout(timer);
      lease.end();
      if (!ctx.res.writableFinished) ctx.res.destroy();
    };
    const timer = setTimeout(end, settings.limits.sendTimeout).unref();
    ctx.res.on("drain", () => timer.refresh()).once("close", end);
  }

  private cancel(): void {
    for (const each of this.cancellations ?? []) each.cancel(new RinseError("cancelled", "The caller has left."));
  }
}

/** The caller's own id, when it is fit for a log and a header. */
function requestIdOf({ "x-request-id": given }: IncomingHttpHeaders): string {
  return typeof given === "string" && /^[\w.:/+=@|-]{1,128}$/.test(given) ? given : randomUUID();
}
