import { RinseError } from "../../errors.js";
import type { HttpRequest, Middleware } from "../endpoint.js";
import { normalizedOrigin } from "./cors.js";

const NEEDS_NO_PREFLIGHT = /^\s*($|application\/x-www-form-urlencoded|multipart\/form-data|text\/plain)/i;

/**
 * Refuses a write that another site's page makes with the browser's own login, cookies or place in the network.
 * Only a POST that needs no preflight can get this far; `cors` decides on all else.
 */
export function crossSiteWrites(corsOrigins: readonly string[] = []): Middleware {
  const origins = corsOrigins.map(normalizedOrigin);
  return (ctx, next) => {
    const request = ctx.state.rinse;
    if (ctx.method !== "POST" || !isFromOtherSite(request)) return next();
    const { origin = "", authorization = "", cookie, "content-type": type = "", "x-api-key": key } = request.headers;
    const hadPreflight = !NEEDS_NO_PREFLIGHT.test(type) || key !== undefined || /^bearer /i.test(authorization);
    const isAnonymous = !request.user && !authorization && !cookie;
    if (hadPreflight || origins.includes(origin.toLowerCase()) || (origins.includes("*") && isAnonymous)) return next();
    throw new RinseError("forbidden", "A page of another origin may write only when cors.origins names it.");
  };
}

/** Browsers send `Sec-Fetch-Site` to HTTPS only. */
function isFromOtherSite({ headers: { origin, "sec-fetch-site": site }, client }: HttpRequest): boolean {
  if (site !== undefined) return site === "cross-site" || site === "same-site";
  if (origin === undefined) return false;
  const host = URL.parse(origin)?.host;
  return host !== client.host?.toLowerCase() && host !== URL.parse(client.baseUrl)?.host;
}
