import { forbidden } from "../../connection-causes.js";
import { RinseError } from "../../errors.js";
import type { BackendSettings } from "../../mapping/backend.js";
import { isCallersLogin } from "../../mapping/caller-login.js";
import { credentialsRefused, loginRefused } from "../failures.js";
import { Refusal } from "../outcome.js";
import { challengesIn } from "./schemes/challenges.js";
import { type Headers, type ReplySink, headerOf } from "../transport.js";

const CREDENTIAL_HEADER = /auth|key|token|secret|passw/;

/** Ends a call whose HTTP status says that it never got to the operation. */
export class StatusCheck<T> implements ReplySink<T> {
  constructor(
    private readonly inner: ReplySink<T>,
    private readonly settings: BackendSettings,
    private readonly sentHeaders: Headers,
  ) {}

  start(status: number, headers: Headers): void {
    if (status === 401 || status === 403 || status === 407) throw this.refusal(status, headers);
    // A 413 in XML may be a fault of the operation's own.
    if (status === 413 && !/^[^;]*(xml|multipart)/i.test(headerOf(headers, "content-type") ?? "")) throw tooLarge();
    if (status >= 300 && status < 400) throw redirect(status, headerOf(headers, "location"), this.settings.url);
    this.inner.start(status, headers);
  }

  write(bytes: Buffer): void | Promise<void> {
    return this.inner.write(bytes);
  }

  end(): T | Promise<T> {
    return this.inner.end();
  }

  private refusal(status: number, headers: Headers): Refusal {
    const { auth, tls } = this.settings;
    const isPage = /html/i.test(headerOf(headers, "content-type") ?? "");
    const hasCredentials =
      auth || tls?.cert || Object.keys(this.sentHeaders).some((name) => CREDENTIAL_HEADER.test(name));
    if (status !== 407 && isCallersLogin(this.settings, "http")) return loginRefused(`HTTP ${status}`);
    if (status === 403 && (isPage || !hasCredentials)) {
      const internal = `HTTP 403 from ${headerOf(headers, "server") ?? "a server with no name"}`;
      return new Refusal("bad-reply", `The request was refused with HTTP 403: ${forbidden(isPage)}.`, { internal });
    }
    const offered = challengesIn(headers).map(({ scheme }) => scheme);
    const offers = offered.length > 0 ? ` (the service offers ${offered.join(", ")})` : "";
    return credentialsRefused(`HTTP ${status}; check backend.${status === 407 ? "proxy" : "auth"}${offers}`);
  }
}

function tooLarge(): Refusal {
  const internal = "HTTP 413; the limit is the binding's maxReceivedMessageSize in WCF, or the web server's own";
  return new Refusal("bad-reply", "The service refused the request as too large (HTTP 413).", { internal });
}

function redirect(status: number, location: string | undefined, url: string): RinseError {
  const target = location !== undefined && URL.canParse(location, url) ? new URL(location, url) : undefined;
  const where = target ? ` to ${placeOf(target, new URL(url))}` : "";
  const advice = target ? "The log has its target; if the service has moved there, set" : "Check";
  const message = `The service answered with a redirect${where}, which is not followed. ${advice} backend.url.`;
  const internal = `HTTP ${status} to ${target?.href ?? location ?? "nowhere"}; correct backend.url`;
  return new RinseError("bad-reply", message, { internal });
}

/** Describes a redirect's target without revealing its address. */
function placeOf(target: URL, own: URL): string {
  if (/(log|sign)-?(in|on)\b|\bsso\b/i.test(target.pathname)) return "a sign-in page (see backend.auth)";
  if (target.hostname !== own.hostname) return "another host";
  if (target.protocol === "https:" && own.protocol === "http:") return "HTTPS";
  return target.port === own.port ? "another path" : "another port";
}
