import { stringifyJson } from "../codec/json/stringify.js";
import { type ValueObject, entriesOf, isNumber } from "../codec/json/value.js";
import { hashKey } from "./hashes.js";
import type { Identity } from "./scheme.js";

const oneOf = (...names: string[]): RegExp => new RegExp(`^(${names.join("|")})$`);

/** Claims that name a person, in the order in which they are taken for `$user.name`. */
const NAMES = ["upn", "preferred_username", "unique_name", "nameid", "email", "winaccountname", "oid", "primarysid"];
/** Claims that no two people share, the most stable first. */
const UNIQUE = ["oid", "primarysid", "upn", "preferred_username"];

/** ADFS writes a claim under its URI or under a short name, which mostly is the URI's last part. */
const CLAIM_URI = /^http:\/\/schemas\.(?:xmlsoap\.org|microsoft\.com)\/(?:.*\/)?claims\/(\w+)$/;
const SHORT_NAMES = new Map([
  ["name", "unique_name"],
  ["nameidentifier", "nameid"],
  ["emailaddress", "email"],
  ["windowsaccountname", "winaccountname"],
  ["objectidentifier", "oid"],
]);

/** Claims that may be new in each token of one caller. */
const PER_TOKEN = oneOf("exp|iat|nbf|jti|uti|aio|rh|nonce|at_hash|c_hash|cnf|auth_time|pwd_exp|ipaddr|xms_.*");
/** Claims that an app's own token has too. Any other may be what tells the app's users apart. */
const IMPERSONAL = oneOf(
  "iss|aud|typ|ver|tid|idp|acr|token_use|client.*|azp(acr)?|appid(acr)?|apptype|authmethod",
  "scope|scp|roles?|permissions|realm_access|resource_access",
);

/**
 * Whom a token stands for. `jwt:` is for a subject or an app, and all other ids start with `token:` and their kind.
 * The name is empty when the token gives none.
 */
export function subjectOf(claims: ValueObject, rolesClaim: string): Pick<Identity, "id" | "name"> {
  const subject = textOf(claims.sub);
  if (subject) return { id: `jwt:${subject}`, name: subject };
  const short = new Map(entriesOf(claims).map(([name, value]) => [shortNameOf(name), value]));
  const given = (names: string[]): [string, string][] =>
    names.map((name): [string, string] => [name, textOf(short.get(name))]).filter(([, text]) => text);
  const names = given(NAMES);
  const [session] = given(["sid", "session_state"]);
  const signIn = isAdfsUser(claims) ? textOf(claims.auth_time) : undefined;
  const lasting = [...short].filter(([name]) => !PER_TOKEN.test(name)).sort(([a], [b]) => (a < b ? -1 : 1));
  const roles = [shortNameOf(rolesClaim), rolesClaim.split(".")[0]];
  const isImpersonal = signIn === undefined && lasting.every(([name]) => IMPERSONAL.test(name) || roles.includes(name));
  // Keycloak gives every person's token a session, however little else it holds.
  const isServiceAccount = claims.typ === "Bearer" && !session && names.length === 0;
  const app = given(["client_id", "azp", "appid"])[0]?.[1];
  if (app && (isImpersonal || isServiceAccount || saysApp(claims, app))) return { id: `jwt:${app}`, name: app };

  // The other names count only together: ADFS can put a display name in unique_name, and people share mailboxes.
  const marks = given(UNIQUE)[0] ?? (names.length > 0 ? names.flat() : session);
  const id = marks ? JSON.stringify(marks) : hashKey(stringifyJson([lasting, signIn ?? null]));
  return { id: `token:${id}`, name: names[0]?.[1] ?? "" };
}

function saysApp({ idtyp, gty, clientHost, preferred_username: user }: ValueObject, app: string): boolean {
  const isKeycloakApp =
    user === `service-account-${app.toLowerCase()}` || (clientHost && /^service-account-/.test(textOf(user)));
  return Boolean(idtyp === "app" || gty === "client-credentials" || isKeycloakApp);
}

/** ADFS says how the caller signed in, and an app does so with a secret or a certificate. */
function isAdfsUser({ apptype, authmethod }: ValueObject): boolean {
  const asApp = /\/authenticationmethod\/(password|tlsclient|x509)$/;
  return apptype === "Public" || [authmethod ?? []].flat().some((method) => !asApp.test(textOf(method)));
}

function shortNameOf(name: string): string {
  const last = CLAIM_URI.exec(name)?.[1]?.toLowerCase();
  return last ? (SHORT_NAMES.get(last) ?? last) : name;
}

function textOf(claim: ValueObject[string]): string {
  return typeof claim === "string" || isNumber(claim) ? String(claim) : "";
}
