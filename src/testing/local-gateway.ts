import { request } from "undici";
import { parseJson } from "../codec/json/parse.js";
import type { Value } from "../codec/json/value.js";
import { DEFAULT_LIMITS } from "../codec/limits.js";
import { type Gateway, type Substitutes, startGateway } from "../create-gateway.js";
import type { Config } from "../mapping/config.js";
import type { Route } from "../mapping/plan.js";

const LOOPBACK = { host: "127.0.0.1", port: 0 };

export interface RestRequest {
  readonly method: string;
  /** The path and the query. */
  readonly target: string;
  /** By lower-case name. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: Buffer | string;
}

export interface RestAnswer {
  readonly status: number;
  /** Bytes that are not JSON are here as Base64. */
  readonly body?: Value;
}

/** A gateway on free loopback ports, for this process alone. */
export class LocalGateway {
  private constructor(
    private readonly gateway: Gateway,
    private readonly urls: { url: string; adminUrl?: string },
  ) {}

  static async start(config: Config, substitutes: Substitutes): Promise<LocalGateway> {
    const hasInternalRoutes = substitutes.plan?.routes.some(({ access }) => access.internal);
    // The deployed gateway's ports and names are not this one's.
    const local = {
      ...config,
      admin: hasInternalRoutes ? LOOPBACK : undefined,
      tls: undefined,
      allowedHosts: undefined,
    };
    const { gateway } = await startGateway({ ...local, keptTraces: undefined }, substitutes);
    return new LocalGateway(gateway, await gateway.listen(LOOPBACK));
  }

  /** Answers one request, and lets its job end. Without Redis it takes no other replica's jobs, and has no cached reply. */
  static async once(config: Config, substitutes: Substitutes, route: Route, rest: RestRequest): Promise<RestAnswer> {
    const gateway = await LocalGateway.start({ ...config, redis: undefined }, substitutes);
    return gateway.send(route, rest).finally(() => gateway.close());
  }

  async send({ access }: Route, { method, target, headers, body }: RestRequest): Promise<RestAnswer> {
    const url = (access.internal && this.urls.adminUrl) || this.urls.url;
    // Every call has the mapping's own time-out.
    const response = await request(url + target, { method, headers, body, reset: true, headersTimeout: 0 });
    const bytes = Buffer.from(await response.body.arrayBuffer());
    if (bytes.length === 0) return { status: response.statusCode };
    const isJson = String(response.headers["content-type"]).includes("json");
    return {
      status: response.statusCode,
      body: isJson ? parseJson(bytes.toString(), 5 * DEFAULT_LIMITS.depth) : bytes.toString("base64"),
    };
  }

  close(): Promise<void> {
    return this.gateway.close();
  }
}
