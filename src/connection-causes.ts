import { codeOf, messageOf } from "./errors.js";

/** Why a connection gave no reply, in words that hold no address. */
export interface Cause {
  readonly what: string;
  /** Advice that names the mapping key to change. */
  readonly remedy?: string;
  /** Whether the other side did answer, though not in HTTP that can be read. */
  readonly isReply?: boolean;
}

const OLD_TLS = "set backend.tls.minVersion: TLSv1";
const CLIENT_CERTIFICATE = "backend.tls.cert and backend.tls.key";

/** Patterns over an error's name, code and message, with spaces for underscores. The first match wins. */
const CAUSES: readonly [RegExp, Cause][] = [
  [/cert altname/i, { what: "its certificate is for another host name", remedy: "use that name in backend.url" }],
  [/cert has expired|cert not yet valid/i, { what: "its certificate has expired or is not yet valid" }],
  [/(key|digest algorithm) too weak/i, { what: "its certificate is too weak for today's TLS", remedy: OLD_TLS }],
  [
    /self.signed|unable to (verify|get)|cert (untrusted|signature failure)|invalid ca\b/i,
    { what: "its certificate is not trusted", remedy: "put the authority that signed it in backend.tls.ca" },
  ],
  [
    /alert (certificate|bad certificate|unknown ca|unsupported certificate)/i,
    { what: "it wants a client certificate that it trusts", remedy: `check ${CLIENT_CERTIFICATE}` },
  ],
  [
    /unsupported protocol|alert protocol version/i,
    { what: "its TLS version is older than is allowed", remedy: "lower backend.tls.minVersion, if need be to TLSv1" },
  ],
  [/legacy renegotiation/i, { what: "its TLS has only the old kind of renegotiation", remedy: OLD_TLS }],
  [
    /key too small|dh param|legacy sigalg|wrong signature type|insufficient security/i,
    { what: "its TLS has a weak cipher or Diffie-Hellman key", remedy: OLD_TLS },
  ],
  [
    /alert handshake failure/i,
    {
      what: "it refused the TLS handshake, for lack of a shared cipher or of a client certificate",
      remedy: `${OLD_TLS}, or ${CLIENT_CERTIFICATE}`,
    },
  ],
  [
    /wrong version number|packet length too long/i,
    { what: "its port speaks plain HTTP, not TLS", remedy: "start the URL (backend.url or wsdl) with http://" },
  ],
  [
    /before secure TLS connection/i,
    { what: "it hung up during the TLS handshake", remedy: `if it has only an old TLS version, ${OLD_TLS}` },
  ],
  [
    /Proxy response \(407\)/,
    { what: "the proxy wants a login", remedy: "check the user and password in backend.proxy" },
  ],
  [/Proxy response \(\d+\)/, { what: "the proxy refused a tunnel to it", remedy: "check backend.proxy" }],
  [/headers? overflow/i, { what: "its HTTP headers are too long", isReply: true }],
  [/Expected HTTP\//, { what: "it does not start with an HTTP header", remedy: "check backend.url", isReply: true }],
  [
    // undici reports a head that breaks off after its Content-Length as a mismatch.
    /^(HTTPParserError|ResponseContentLengthMismatch|\w+ HPE (?!INVALID (CHUNK|EOF)))/,
    { what: "it has a malformed HTTP header, which cannot be read safely", isReply: true },
  ],
];

/** Explains an error that occurred before the reply's body started. */
export function causeOf(error: unknown): Cause | undefined {
  if (!(error instanceof Error)) return undefined;
  const text = `${error.name} ${codeOf(error)} ${messageOf(error)}`.replaceAll("_", " ");
  return CAUSES.find(([pattern]) => pattern.test(text))?.[1];
}

export function worded({ what, remedy }: Cause): string {
  return remedy ? `${what}; ${remedy}` : what;
}

/** Explains a 403 that may come from a firewall rather than from wrong credentials. */
export function forbidden(isPage: boolean): string {
  const causes = "the gateway's address, its User-Agent (backend.headers) or the request's content";
  return isPage
    ? `it is an HTML page, as a firewall sends; that may object to ${causes}`
    : `it may need credentials (backend.auth), or a firewall may object to ${causes}`;
}
