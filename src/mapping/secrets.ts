import { unescape } from "node:querystring";
import { basicAuthorization, loginIn } from "../basic-login.js";
import { exactSource } from "./backend-auth.js";
import { expand } from "./files/environment.js";
import { Setting, scalarsIn } from "./files/setting.js";
import type { SourceFile } from "./files/source-file.js";
import { looksLikeSource } from "./sources.js";

const CREDENTIAL = new RegExp(
  [
    "pass(w(or)?d|[-_]?(phrase|code))|pwd|secret|token|authorization|credential|session[-_]?(id|guid|handle)",
    "(api|app|application|access|auth|client|consumer|developer|encryption|functions|licen[cs]e|master|private|service|session|shared|signing|subscription)[-_]?key",
    // In bookkeeping, an account key's id is ordinary data. A GUID may be the key itself.
    "account[-_]?key(?![\\w-]{0,20}(?<!u)id(field)?($|\\.))",
    "auth[-_]?(code|ticket|cert)|access[-_]?code|(^|\\.)auth(entication)?\\.",
    // These are parts of too many other words to count there.
    "(^|\\.)(x-)?(key|pass|pw|pin|pincode|sig|bearer|jwt|cookie)($|\\.)|^x-auth$",
  ].join("|"),
  "i",
);

/** Whether a member, header or parameter is named like a credential. In a dotted path, any step counts. */
export function isCredentialName(name: string): boolean {
  return CREDENTIAL.test(name);
}

// These read URLs that do not parse too. A port is no password, unless Redis's URL has an @ after it.
const URL_PASSWORD = /(?:rediss?:\/\/[^:/\s[]*:|:\/\/[^:/\s[]*:(?!\d+(?:[/?\s"']|$)))(.+)@/gi;
// A message may go on after the URL with a colon, or a line and column.
const URL_PARAMETER = /[?&;]([\w.%-]+)=(\S*?)(?=[&#"]|(?::\d+:\d+)?[:;,']?(?:\s|$))/g;

/** The passwords and credential-named query values of the URLs in a text, as they are written there. */
export function secretsInUrls(text: string): string[] {
  return [
    ...[...text.matchAll(URL_PASSWORD)].map(([, password = ""]) => password),
    ...[...text.matchAll(URL_PARAMETER)].flatMap(([, name = "", value = ""]) => (isCredentialName(name) ? value : [])),
  ];
}

/** Those of one URL, as written, as sent and decoded. */
export function secretsOfUrl(text: string): string[] {
  const url = URL.parse(text);
  const login = url && loginIn(url);
  return [
    ...[text, url?.href ?? ""].flatMap(secretsInUrls).flatMap((secret) => [secret, unescape(secret)]),
    ...[...(url?.searchParams ?? [])].flatMap(([name, value]) => (isCredentialName(name) ? value : [])),
    ...(login?.password ? secretsOfAuthorization(basicAuthorization(login)) : []),
  ];
}

const asInQuery = (text: string): string => new URL(`x:?${text}`).search.slice(1);

function secretsOfAuthorization(header: string): string[] {
  const [, scheme = "", token] = /^\s*(basic|bearer)\s+(\S+)/i.exec(header) ?? [];
  if (!token) return [];
  const password = /basic/i.test(scheme) && /:(.+)/s.exec(Buffer.from(token, "base64").toString())?.[1];
  return password ? [token, password] : [token];
}

// Places in a mapping and in gateway.yaml, as keys joined by line ends, which no key holds.
const place = (pattern: string): RegExp => new RegExp(`^(?:${pattern.replaceAll("/", "\n").replaceAll("*", ".*")})`);
const URLS = place(
  "(wsdl|backend/(url|proxy|login/(wsdl|url)|auth/oauth2/tokenUrl)|routes/*/successor/url|redis|mappings|auth/jwt/jwksUrl)$",
);
const AUTH = place("backend/auth/(bearer|*/password|oauth2/clientSecret)$");
const HEADERS = place("(backend|routes/*/successor)/headers/");
const MEMBERS = place("(backend|backend/login|routes/*)/(input|soapHeaders)/|types/*/*/*/(set|default)/");
const LOGIN = place("backend/login/(input|soapHeaders)/");
const USER_NAME = /(^|\.)(user(_?name|_?id)?|login|name|domain)$/i;
const ACCOUNT_NAME =
  /(user|log[io]n|account|client|customer|tenant|merchant|partner|(?<!para)meter)(field)?[-_.]?(name|id|no|number|code)?(field)?(\.value(field)?)?$/i;
/** Such a text would be found in a fault by chance. */
const TOO_SHORT = /^(.{0,3}|\d{0,5})$/s;

/** The secrets in a mapping or in `gateway.yaml`. The file need not have passed its schema. */
export function secretsOf(file: SourceFile): string[] {
  const found = scalarsIn(new Setting(file, [], file.data)).flatMap((scalar) => {
    const [where, written] = [scalar.path.join("\n"), scalar.origin?.written ?? String(scalar.value)];
    if (AUTH.test(where) && exactSource(scalar)) return [];
    if (AUTH.test(where)) return [typeof scalar.value === "string" ? scalar.value : written, ...expand(written).values];
    if (URLS.test(where)) {
      // A variable may hold the very characters at which a URL's part ends.
      const given = secretsInUrls(written).flatMap(textsFromEnvironment);
      return [...secretsOfUrl(String(scalar.value)), ...given, ...given.map(asInQuery)];
    }
    if (HEADERS.test(where) && isCredentialName(String(scalar.path.at(-1))) && !looksLikeSource(written)) {
      const { text, values } = expand(written, true);
      return [text, ...values, ...secretsOfAuthorization(text)];
    }
    const holder = MEMBERS.exec(where)?.[0];
    const keys = holder ? where.slice(holder.length).split("\n") : [];
    // A login's password is one however it is written.
    if (LOGIN.test(where) && isSecretPath(keys)) return [expand(written, true).text, ...secretsOfMember(scalar, keys)];
    return holder ? secretsOfMember(scalar, keys) : [];
  });
  const basic = (file.data as { backend?: { auth?: { basic?: { user: string; password: string } } } } | undefined)
    ?.backend?.auth?.basic;
  if (basic?.password && found.includes(String(basic.password)))
    found.push(...secretsOfAuthorization(basicAuthorization(basic)));
  return [...new Set(found)].filter((secret) => secret.trim());
}

/** What the environment gives to members that say whose account a call is on. */
export function accountNamesOf(file: SourceFile): string[] {
  return scalarsIn(new Setting(file, [], file.data))
    .filter(({ path }) => MEMBERS.test(path.join("\n")) && ACCOUNT_NAME.test(path.join(".")))
    .flatMap(({ origin }) => textsFromEnvironment(origin?.written ?? ""))
    .filter((text) => !TOO_SHORT.test(text));
}

/** What the environment gives to the credential-named members of a value, at any depth. */
export function secretsOfMembers(setting: Setting<unknown>): string[] {
  return scalarsIn(setting).flatMap((scalar) => secretsOfMember(scalar, scalar.path.slice(setting.path.length)));
}

function secretsOfMember({ origin }: Setting<unknown>, keys: readonly (string | number)[]): string[] {
  return isSecretPath(keys) ? textsFromEnvironment(origin?.written ?? "") : [];
}

/** All within a member such as `credentials` is secret, but for the user's name. */
function isSecretPath(keys: readonly (string | number)[]): boolean {
  const name = keys.join(".");
  return isCredentialName(name) && !USER_NAME.test(name);
}

function textsFromEnvironment(written: string): string[] {
  const { text, values } = expand(written, true);
  return values.some(Boolean) ? [text, ...values] : [];
}
