import type { Place } from "../../codec/paths.js";
import { takesText } from "../../codec/texts.js";
import { withoutTypePrefix } from "../inputs.js";
import { wordsAt } from "./draft.js";

const spelt = (place: Place): string => withoutTypePrefix(wordsAt(place)).join("");

const PASSWORD =
  /(pass(w(or)?d|phrase|code|wort)|pwd|psw|kennwort|contrasena|senha|haslo|motdepasse|wachtwoord)(hash|md5)?$|^(pass|pw|clave)$/;
/** These are what a call is about, and not what lets it in. */
const OTHER_PASSWORD = /^(new|old|current|confirm|repeat|temp|initial|is|has|change|reset|require|use)/;
const KEY =
  /(api|access|auth|authentication|app|application|licen[cs]e|security|developer|dev|subscription|consumer|partner|integration|service|secret|webservice|ws)(key|token|secret)$|(user|account|client|customer|vendor|merchant)(secret|token)$|^(licen[cs]e|secret|appid|apiid|authcert|credentials?|auth|authentication|(api)?accesscode|auth(entication)?(code|id|string|guid))$/;
const SESSION =
  /session(id|guid|handle|token|key|code|ticket|string)?$|(auth|authentication|access|security|login|user|sso)(token|ticket)$|^(token|ticket|sid|authenticator|logintoken|loginkey|loginid?token|tokenid|connection(id|handle|token))$/;
/** What goes with a password to say whose it is. */
const ACCOUNT =
  /^(api|ws|web|service|auth|login)?(user|usr|login|logon|account|acct|client|customer|merchant|partner|vendor|tenant|company|organi[sz]ation|requester|app|application|developer|dev|member|agent|usuario|benutzer|utilisateur)(name|id|login|code|number|no|key|guid)?$|^(uid|domain|realm|signature|sign|key|apiloginid|customeraccountid)$/;
const HOLDER =
  /auth(?!or(?!i[sz]))|credential|security|login|logon|account(info|data)?$|licen[cs]e|session|token|identity|access/;

const isText = (place: Place): boolean => {
  const { type } = place.slot;
  const isChoice = type.kind === "simple" && (type.builtIn === "boolean" || Boolean(type.facets.enumeration?.length));
  return !place.repeated && takesText(place.slot) && !isChoice && type.kind !== "any";
};

export const isPassword = (place: Place): boolean =>
  isText(place) && PASSWORD.test(spelt(place)) && !OTHER_PASSWORD.test(spelt(place));

/** A key that a service gives its customer once. */
export const isAccessKey = (place: Place): boolean => isText(place) && KEY.test(spelt(place));

/** What a login may have given. */
export const isSessionName = (place: Place): boolean => isText(place) && SESSION.test(spelt(place));

/** In a login's result, a name such as `sessionKeyValue` is enough. `sessionTimeout` is not. */
export const mentionsSession = (place: Place): boolean =>
  isText(place) &&
  /(session(id|guid|handle|token|key)|token|ticket)(value|part|string|str|text|data)$/.test(spelt(place));

export const isAccountName = (place: Place): boolean => isText(place) && ACCOUNT.test(spelt(place));

export const isUserName = (place: Place): boolean =>
  isAccountName(place) && /user|usr|login|logon|^uid$/.test(spelt(place));

/** Such as `carrierUserId`. Alone, it may be the company's own account there, or what the call is about. */
export const mayBeOwnAccount = (place: Place): boolean =>
  isText(place) && /(user|log[io]n|account)(name|id)$/.test(spelt(place));

export const isCredentialHolder = (place: Place): boolean =>
  !/(request|req|rq|input)$/.test(spelt(place)) && HOLDER.test(spelt(place));

const LOGIN =
  /(^| )(log ?[io]n|sign ?[io]n|authenticate|authentication|authori[sz]e user|connect|anmelden|zaloguj|inloggen)( |$)|(^| )((start|open|create|begin|new|init|get|request) (\w+ )?(session|token|ticket)( id)?|session (create|start|open))$/;

export const isLoginName = (words: readonly string[]): boolean =>
  LOGIN.test(words.join(" ").replace(/^(log[io]n)ex$/, "$1")) &&
  !/^(get|set|is|has|list|update|delete|remove|change|reset|create|add|check) .*log ?[io]n/.test(words.join(" "));

export const isLogoutName = (words: readonly string[]): boolean =>
  /(^| )(log ?(out|off)|sign ?(out|off)|disconnect|(end|close|terminate|destroy|invalidate|kill) (\w+ )?sessions?|session (close|end))$/.test(
    words.join(" "),
  );

/** An operation whose password is likely somebody's own, and not the service's. */
export const managesAccounts = (words: readonly string[]): boolean =>
  /(^| )(user|account|member|customer|login|pass ?word|credential|profile|register|registration|sign ?up|mailbox|employee)s?( |$)/.test(
    words.join(" "),
  );
