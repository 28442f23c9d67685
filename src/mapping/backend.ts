import type { SecureVersion } from "node:tls";
import { loginIn } from "../basic-login.js";
import { isUrl } from "../contract/fetch.js";
import type { Port, SoapVersion } from "../contract/model.js";
import { ADDRESSING } from "../xml/namespaces.js";
import { type Credentials, HTTP_SCHEMES, readCredentials } from "./backend-auth.js";
import { type Setting, durationOf, pemOf } from "./files/setting.js";
import type { BackendAuth, WrittenBackend, WrittenMapping } from "./format.js";
import { withIdentity } from "./kerberos.js";
import { type KeyPair, readKeyPair } from "./key-pairs.js";
import { LoginResult } from "./login-sources.js";
import { type MessageSecurity, messageSecurityOf } from "./message-security.js";
import { type Spellings, readOutgoingHeaders } from "./outgoing-headers.js";
import { policyWarning } from "./policies.js";
import { type XmlStyle, readXmlStyle } from "./xml-style.js";

/** What it takes to reach a service's host, for its contract and for calls alike. */
export interface Connection extends Credentials {
  /** Keys and certificates are PEM texts. */
  readonly tls?: KeyPair & { readonly ca?: string; readonly minVersion?: SecureVersion };
  readonly proxy?: string;
  /** The headers whose values are constants. */
  readonly headers: Readonly<Record<string, string>>;
  readonly spellings: Spellings;
  readonly keepAlive: boolean;
}

/** How to reach a service. It is plain data, so that a reload can tell whether it has changed. */
export interface BackendSettings extends Connection {
  readonly url: string;
  /** The WS-Addressing `To`, when it is not `url`. */
  readonly to?: string;
  readonly timeout: number;
  readonly mtom: boolean;
  readonly xml: XmlStyle;
  /** For HTTP: whether the XML is binary, as it always is over net.tcp. */
  readonly isBinary?: boolean;
  /** For net.tcp: whether each call has a connection of its own, and goes in pieces. */
  readonly isStreamed?: boolean;
  readonly security?: MessageSecurity;
  /** Overrides the contract on WS-Addressing. */
  readonly addressing?: boolean;
  /** For net.tcp: a connection begins with a Windows sign-in. */
  readonly wantsWindowsSecurity?: boolean;
  readonly relaysCookies: boolean;
  readonly retries: number;
  readonly maxConcurrent: number;
  readonly breaker: { readonly failures: number; readonly reset: number };
}

const DEFAULT_TIMEOUT_MS = 30_000;

export function isTcpUrl(url: string): boolean {
  return /^net\.tcp:/i.test(url);
}

/** How envelopes are written. */
export interface Dialect {
  readonly version: SoapVersion;
  /** WS-Addressing's namespace, when it is used. */
  readonly addressing?: string;
}

/** A net.tcp URL always means SOAP 1.2 with WS-Addressing, even if the contract has only an HTTP port. */
export function dialectOf({ version, policy }: Port, { url, addressing }: BackendSettings): Dialect {
  if (isTcpUrl(url)) return { version: "1.2", addressing: ADDRESSING };
  if (addressing === undefined) return { version, addressing: policy.addressing };
  return { version, addressing: addressing ? (policy.addressing ?? ADDRESSING) : undefined };
}

export function readConnection(backend: Setting<WrittenBackend> | undefined): Connection {
  const [tls, proxy] = [backend?.get("tls"), backend?.get("proxy")];
  if (proxy && !(isUrl(proxy.value) && URL.canParse(proxy.value)))
    proxy.error("must be a URL such as http://proxy.example.org:3128");
  const { constants, spellings } = readOutgoingHeaders(backend?.get("headers"), new LoginResult(undefined));
  return {
    ...readCredentials(backend?.get("auth")),
    tls: tls && { ca: pemOf(tls.get("ca")), ...readKeyPair(tls), minVersion: tls.value.minVersion },
    proxy: proxy && URL.canParse(proxy.value) ? proxy.value : undefined,
    headers: constants,
    spellings,
    keepAlive: backend?.value.keepAlive ?? true,
  };
}

export function readBackend(mapping: Setting<WrittenMapping>, port: Port): BackendSettings {
  const backend = mapping.get("backend");
  const url = readUrl(mapping, port) ?? "";
  // An HTTP port's policy is about another endpoint than a net.tcp URL.
  const warning = isTcpUrl(url) && port.transport !== "tcp" ? undefined : policyWarning(port, backend?.value);
  if (warning) (backend?.get("port") ?? mapping.get("wsdl"))?.warn(warning);
  const connection = readConnection(backend);
  if (backend && isTcpUrl(url))
    warnOfHttpKeys(backend, isUrl(mapping.value.wsdl), wantsWindowsSecurity(port, connection));
  return {
    ...connection,
    auth: withIdentity(connection.auth, port) ?? loginFor(url, mapping.value.wsdl),
    url,
    to: readTo(backend, port, url),
    timeout: durationOf(backend?.get("timeout")) ?? DEFAULT_TIMEOUT_MS,
    mtom: backend?.value.mtom ?? false,
    xml: readXmlStyle(backend?.get("xml"), isTcpUrl(url) ? "1.2" : port.version),
    addressing: backend?.value.addressing,
    relaysCookies: backend?.value.session === "cookie",
    security: isTcpUrl(url) && port.transport !== "tcp" ? undefined : messageSecurityOf(port),
    retries: backend?.value.retries ?? 2,
    maxConcurrent: backend?.value.maxConcurrent ?? 64,
    breaker: {
      failures: backend?.value.breaker?.failures ?? 5,
      reset: durationOf(backend?.get("breaker")?.get("reset")) ?? 10_000,
    },
    ...(port.transport === "http" && port.policy.assertions.has("BinaryEncoding") && { isBinary: true, mtom: false }),
    ...(isTcpUrl(url) && tcpSettings(port, connection)),
  };
}

function tcpSettings(port: Port, { tls, auth }: Connection): Partial<BackendSettings> {
  const { assertions } = port.policy;
  return {
    tls: tls ?? (assertions.has("SslTransportSecurity") ? {} : undefined),
    wantsWindowsSecurity: wantsWindowsSecurity(port, { tls, auth }),
    mtom: false,
    isStreamed: assertions.has("Streamed"),
    relaysCookies: false,
  };
}

/** With an HTTP port the settings decide, because its policy describes a different endpoint. */
function wantsWindowsSecurity({ transport, policy }: Port, { tls, auth }: Pick<Connection, "tls" | "auth">): boolean {
  if (transport === "tcp") return policy.assertions.has("WindowsTransportSecurity");
  return !tls && (auth?.ntlm ?? auth?.kerberos) !== undefined;
}

/** HTTP settings with a net.tcp URL only warn: the URL may be a variable, and fetching the contract may need them. */
function warnOfHttpKeys(backend: Setting<WrittenBackend>, isFetched: boolean, isWindows: boolean): void {
  const auth = backend.get("auth");
  const forContract = isFetched ? "; it serves only to fetch the contract" : "";
  for (const login of HTTP_SCHEMES.filter((scheme) => !isWindows || !["ntlm", "kerberos"].includes(scheme)).map(
    (scheme) => auth?.get(scheme),
  ))
    login?.warn(`this HTTP login does not apply to net.tcp${forContract}; use auth.usernameToken, or tls.cert`);
  backend.get("proxy")?.warn(`a proxy does not apply to net.tcp, whose calls go straight to the service${forContract}`);
  backend.get("headers")?.warn(`this is for HTTP, and does not apply to net.tcp${forContract}; use soapHeaders`);
  backend.get("session")?.warn("a cookie session does not apply to net.tcp, which has no cookies");
  for (const key of ["charset", "declaration"] as const)
    backend.get("xml")?.get(key)?.warn("this does not apply to net.tcp, whose XML is binary");
  if (backend.value.addressing === false) backend.get("addressing")?.warn("net.tcp always has WS-Addressing");
}

/** The `user:password@` of a contract's URL also serves for calls to the same origin. */
function loginFor(url: string, wsdl: string): BackendAuth | undefined {
  if (!isUrl(wsdl) || !URL.canParse(wsdl) || !URL.canParse(url)) return undefined;
  const source = new URL(wsdl);
  const basic = loginIn(source);
  return basic && source.origin === new URL(url).origin ? { basic } : undefined;
}

export function isServiceUrl(url: string | undefined): url is string {
  return url !== undefined && /^(https?|net\.tcp):\/\/[^/]/i.test(url) && URL.canParse(url);
}

function readTo(backend: Setting<WrittenBackend> | undefined, port: Port, url: string): string | undefined {
  const to = backend?.get("to");
  if (!to) return undefined;
  if (!URL.canParse(to.value)) return to.error("must be an absolute URI, such as the address in the contract");
  if (!isTcpUrl(url) && !(backend?.value.addressing ?? port.policy.addressing))
    to.warn("this has no effect, since calls to this port have no WS-Addressing headers");
  return to.value;
}

function readUrl(mapping: Setting<WrittenMapping>, port: Port): string | undefined {
  const written = mapping.get("backend")?.get("url");
  if (!written) {
    if (isServiceUrl(port.address) || mapping.file.origins.has("/backend/url")) return port.address;
    return mapping.get("wsdl")?.error(`the port ${port.name} has no address that rinse can call; set backend.url`);
  }
  if (!isServiceUrl(written.value))
    return written.error("must be a URL that starts with http://, https:// or net.tcp://");
  const { username, password } = new URL(written.value);
  return username || password ? written.error("must not hold credentials; put them in backend.auth") : written.value;
}
