import type { Middleware } from "../endpoint.js";
import { allowedMethods } from "./dispatch.js";

/** What a page can read without being told that it may. */
const PLAIN_HEADERS = /^(access-control-.*|cache-control|content-(type|length|encoding)|vary|set-cookie|connection)$/;

/** Browsers leave a default port out, and write a host name in Punycode. */
export const normalizedOrigin = (origin: string): string =>
  (/^https?:/.test(origin) && URL.parse(origin)?.origin) || origin;

/**
 * Lets pages on these origins call, and read errors too. A preflight needs no credentials, because browsers send none.
 *
 * @example
 * cors(["https://app.example.org"])
 */
export function cors(written: readonly string[]): Middleware {
  const origins = written.map(normalizedOrigin);
  return async (ctx, next) => {
    const origin = ctx.get("Origin");
    const isNamed = origins.includes(origin.toLowerCase());
    const isAllowed = origin !== "" && (isNamed || origins.includes("*"));
    await next();
    ctx.vary("Origin");
    if (!isAllowed) return;
    const exposed = Object.keys(ctx.response.headers).filter((name) => !PLAIN_HEADERS.test(name));
    ctx.set("Access-Control-Allow-Origin", isNamed ? origin : "*");
    // Cookies are for origins that are named, never for any.
    if (isNamed) ctx.set("Access-Control-Allow-Credentials", "true");
    if (ctx.method !== "OPTIONS" || !ctx.get("Access-Control-Request-Method"))
      return ctx.set("Access-Control-Expose-Headers", exposed.join(", "));
    ctx.vary("Access-Control-Request-Headers");
    ctx.set({
      "Access-Control-Allow-Methods": allowedMethods(ctx.state.rinse),
      "Access-Control-Allow-Headers": ctx.get("Access-Control-Request-Headers"),
      "Access-Control-Max-Age": "600",
    });
  };
}
