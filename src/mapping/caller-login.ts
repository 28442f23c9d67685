import { isUtf8 } from "node:buffer";
import { basicAuthorization } from "../basic-login.js";
import { RinseError, invalidInput } from "../errors.js";
import { type Credentials, type LoginPart, type LoginSource, loginMistake, withParts } from "./backend-auth.js";
import type { BackendAuth } from "./format.js";
import { type RequestContext, textsOf } from "./sources.js";

/** What one caller brings to `backend.auth`. It is plain data, so that a job can take it along. */
export type CallerLogin = Readonly<Partial<Record<LoginPart, string>>>;

export const isSecretPart = (part: string): boolean => !part.endsWith(".user");

/** Returns undefined when the mapping takes no login from callers. Throws when the caller leaves out a part. */
export function callerLoginOf({ loginSources }: Credentials, request: RequestContext): CallerLogin | undefined {
  return loginSources && Object.fromEntries(loginSources.map((each) => [each.part, partFrom(each, request)]));
}

function partFrom({ part, source }: LoginSource, request: RequestContext): string {
  const [given = "", ...more] = textsOf(source, request);
  const decoded = source.kind === "header" ? fromHeader(given) : given;
  const text = part === "bearer" ? decoded.replace(/^bearer( +|$)/i, "") : decoded;
  const detail = more.length > 0 ? "must be given once" : mistakeIn(part, text);
  if (!detail) return text;
  if (source.kind === "user") throw new RinseError("forbidden", `The caller's ${source.written} ${detail}.`);
  throw invalidInput([{ parameter: source.name, detail }]);
}

function mistakeIn(part: LoginPart, text: string): string | undefined {
  // Some directories take an empty password for an anonymous login.
  if (text === "") return "is required";
  return /[\p{Cc}\p{Cs}\uFFFE\uFFFF]/u.test(text) ? "must not have a control character" : loginMistake(part, text);
}

/** Node reads headers as Latin-1, and most clients write them as UTF-8. */
function fromHeader(text: string): string {
  const bytes = Buffer.from(text, "latin1");
  return isUtf8(bytes) ? bytes.toString() : text;
}

/** The credentials of one call. Without a caller, as for a probe or a contract, the kinds that need one are left out. */
export function authFor({ auth, loginSources }: Credentials, login: CallerLogin | undefined): BackendAuth | undefined {
  if (!auth || !loginSources) return auth;
  const lacking = loginSources.filter(({ part }) => login?.[part] === undefined).map(({ part }) => part.split(".")[0]);
  return Object.fromEntries(Object.entries(withParts(auth, login ?? {})).filter(([kind]) => !lacking.includes(kind)));
}

/** Whether a refusal by HTTP, or by WS-Security, is about what the caller brought and not about the gateway's own. */
export function isCallersLogin({ auth, loginSources = [] }: Credentials, layer: "http" | "message"): boolean {
  const isInLayer = (kind: string): boolean => /^(usernameToken|signature)/.test(kind) === (layer === "message");
  const hasLayer = Object.entries(auth ?? {}).some(([kind, value]) => value !== undefined && isInLayer(kind));
  return loginSources.some(({ part }) => !hasLayer || isInLayer(part));
}

/** The secrets in a request's login, or none if that login is invalid. */
export function callerSecretsOf(credentials: Credentials, request: RequestContext): string[] {
  try {
    return secretsOfLogin(credentials, callerLoginOf(credentials, request));
  } catch (error) {
    // Such a login was never sent, so nothing can repeat it.
    if (error instanceof RinseError) return [];
    throw error;
  }
}

/** A caller's passwords and tokens, as they came and as they are sent. */
export function secretsOfLogin(credentials: Credentials, login: CallerLogin | undefined): string[] {
  if (!login) return [];
  const basic = authFor(credentials, login)?.basic;
  return [
    ...Object.entries(login).flatMap(([part, text]) => (isSecretPart(part) ? text : [])),
    ...(basic ? [basicAuthorization(basic).slice("Basic ".length)] : []),
  ];
}

/** The headers, parameters and placeholders that hold callers' passwords and tokens, in lower case. */
export function secretSourceNames({ loginSources = [] }: Credentials): string[] {
  return loginSources.filter(({ part }) => isSecretPart(part)).map(({ source }) => source.name.toLowerCase());
}
