import { isUrl } from "../contract/fetch.js";
import type { Setting } from "./files/setting.js";
import type { BackendAuth } from "./format.js";
import { readKerberos } from "./kerberos.js";
import { readKeyPair } from "./key-pairs.js";
import { type Source, looksLikeSource, parseSource } from "./sources.js";

/** The kinds of `backend.auth` that use the Authorization header, of which a request has one. */
export const HTTP_SCHEMES = ["basic", "bearer", "digest", "kerberos", "ntlm", "oauth2"] as const;
export type HttpScheme = (typeof HTTP_SCHEMES)[number];

const LOGIN_PARTS = ["basic.user", "basic.password", "bearer", "usernameToken.user", "usernameToken.password"] as const;
/** A value under `backend.auth` that callers may bring. */
export type LoginPart = (typeof LOGIN_PARTS)[number];

export interface LoginSource {
  readonly part: LoginPart;
  readonly source: Source;
}

export interface Credentials {
  readonly auth?: BackendAuth;
  /** The values of `auth` that come from each caller. In `auth` itself they are empty. */
  readonly loginSources?: readonly LoginSource[];
}

const NEARLY_A_SOURCE = /^\$(path|query|header|user|client)s?\./i;

export function httpSchemeOf(auth: BackendAuth | undefined): HttpScheme | undefined {
  return HTTP_SCHEMES.find((scheme) => auth?.[scheme] !== undefined);
}

/** Returns a source only if the whole value is one, so that a password may start with `$`. Variables never count. */
export function exactSource({ origin, value }: Setting<unknown>): Source | undefined {
  const written = origin?.written;
  const source = looksLikeSource(written) && written === value ? parseSource(written) : undefined;
  return typeof source === "object" ? source : undefined;
}

/** What is wrong with a text for this part of a login, whoever gives it. */
export function loginMistake(part: LoginPart, text: string): string | undefined {
  if (part === "bearer" && /[^ -~]/.test(text)) return "has a character that a header cannot hold, such as a line end";
  if (part === "basic.user" && text.includes(":")) return "has a colon, which HTTP Basic cannot carry in a name";
  return undefined;
}

/** The same `auth`, with these values in their places. */
export function withParts(auth: BackendAuth, parts: Partial<Record<LoginPart, string>>): BackendAuth {
  const filled = { ...auth, bearer: parts.bearer ?? auth.bearer };
  for (const kind of ["basic", "usernameToken"] as const) {
    const account = auth[kind];
    if (!account) continue;
    const { [`${kind}.user` as const]: user = account.user, [`${kind}.password` as const]: password } = parts;
    filled[kind] = { ...account, user, password: password ?? account.password };
  }
  return filled;
}

export function readCredentials(auth: Setting<BackendAuth> | undefined): Credentials {
  if (!auth) return {};
  const [first, ...rivals] = HTTP_SCHEMES.filter((scheme) => auth.get(scheme));
  for (const rival of rivals)
    auth.get(rival)?.keyError(`a request has one Authorization header, so use either ${first} or ${rival}`);
  checkTokenUrl(auth.get("oauth2")?.get("tokenUrl"));
  const loginSources = valuesIn(auth).flatMap(readLoginSource);
  const signature = auth.get("signature");
  const kerberos = auth.get("kerberos");
  const own = {
    ...auth.value,
    ...(kerberos && { kerberos: readKerberos(kerberos) }),
    ...(signature && { signature: readKeyPair(signature) }),
  };
  if (loginSources.length === 0) return { auth: own };
  return { auth: withParts(own, Object.fromEntries(loginSources.map(({ part }) => [part, ""]))), loginSources };
}

function valuesIn(setting: Setting<unknown>): Setting<unknown>[] {
  const { value } = setting;
  if (typeof value !== "object" || value === null) return [setting];
  const members = setting.with(value as Record<string, unknown>).entries();
  return members.flatMap(([, member]) => valuesIn(member));
}

function readLoginSource(setting: Setting<unknown>): LoginSource[] {
  const part = LOGIN_PARTS.find((each) => setting.path.join(".") === `backend.auth.${each}`);
  const source = exactSource(setting);
  if (source && part) return [{ part, source }];
  const mistake = source
    ? "cannot be a source; callers can bring their own login in basic, bearer and usernameToken only"
    : part && loginMistake(part, String(setting.value));
  if (mistake) setting.error(mistake);
  else if (part && NEARLY_A_SOURCE.test(setting.origin?.written ?? ""))
    setting.warn("this looks like a source such as $header.x but is not one, so it is sent as it is written");
  return [];
}

function checkTokenUrl(setting: Setting<string> | undefined): void {
  if (!setting || exactSource(setting)) return;
  const url = isUrl(setting.value) ? URL.parse(setting.value) : null;
  if (!url) setting.error("must be a URL that starts with http:// or https://");
  else if (url.username || url.password) setting.error("must not hold credentials; use clientId and clientSecret");
}
