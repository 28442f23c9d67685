import { request } from "undici";
import { parseJson } from "../codec/json/parse.js";
import type { Value } from "../codec/json/value.js";
import { DEFAULT_LIMITS } from "../codec/limits.js";
import { type Gateway, type Substitutes, startGateway } from "../create-gateway.js";
import { isJsonType } from "../formats/negotiation.js";
import type { Config } from "../mapping/config.js";
import type { Route } from "../mapping/plan.js";
import { parseMediaType } from "../xml/media-type.js";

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
    // The ports, certificate and host names in the settings belong to the deployed gateway.
    const local = {
      ...config,
      admin: hasInternalRoutes ? LOOPBACK : undefined,
      tls: undefined,
      allowedHosts: undefined,
    };
    const { gateway } = await startGateway({ ...local, keptTraces: undefined }, substitutes);
    return new LocalGateway(gateway, await gateway.listen(LOOPBACK));
  }

  /** Answers one request and waits for its job. Redis is off, so that no real replica's jobs or cache are used. */
  static async once(config: Config, substitutes: Substitutes, route: Route, rest: RestRequest): Promise<RestAnswer> {
    const gateway = await LocalGateway.start({ ...config, redis: undefined }, substitutes);
    return gateway.send(route, rest).finally(() => gateway.close());
  }

  async send({ access }: Route, { method, target, headers, body }: RestRequest): Promise<RestAnswer> {
    const url = (access.internal && this.urls.adminUrl) || this.urls.url;
    // The answer is read here, so it must not be compressed.
    const plain = { ...headers, "accept-encoding": undefined };
    // No time-out is needed here, because every call has the mapping's.
    const response = await request(url + target, { method, headers: plain, body, reset: true, headersTimeout: 0 });
    const bytes = Buffer.from(await response.body.arrayBuffer());
    if (bytes.length === 0) return { status: response.statusCode };
    const isJson = isJsonType(parseMediaType(response.headers["content-type"]?.toString()).type);
    return {
      status: response.statusCode,
      body: isJson ? parseJson(bytes.toString(), 5 * DEFAULT_LIMITS.depth) : bytes.toString("base64"),
    };
  }

  close(): Promise<void> {
    return this.gateway.close();
  }
}
