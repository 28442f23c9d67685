import type { Place } from "../../codec/paths.js";
import { takesText } from "../../codec/texts.js";
import type { Port } from "../../contract/model.js";
import { misfitOf } from "../../mapping/login-sources.js";
import { childrenOf, nameOf } from "../inputs.js";
import { type OperationView, isPositionalText } from "../view.js";
import { wordsOf } from "../words.js";
import {
  isAccessKey,
  isLoginName,
  isPassword,
  isSessionName,
  managesAccounts,
  mentionsSession,
} from "./credential-names.js";
import { type SessionSource, leavesOf, rootOf } from "./credentials.js";
import { membersOf, pathOf, phraseAt } from "./draft.js";

/** An operation whose result the others take. */
export interface Login {
  readonly view: OperationView;
  readonly port: Port;
  readonly sourceFor: SessionSource;
  /** The member of its result that has the address for later calls. */
  readonly serviceUrl?: string;
}

const allLeavesOf = (view: OperationView): Place[] => [
  ...leavesOf(view.root),
  ...leavesOf(rootOf(view, "soapHeaders")),
];

const takesSecret = (view: OperationView): boolean =>
  allLeavesOf(view).some((place) => isPassword(place) || isAccessKey(place) || isPositionalText(place));

export const isNamedLikeLogin = ({ spelling }: OperationView): boolean => isLoginName(wordsOf(spelling.name));

/** The one that a person would pick: Login before LoginWithCertificate. */
export function loginsAmong(views: readonly OperationView[]): OperationView[] {
  const withPassword = views.filter((view) => allLeavesOf(view).some(isPassword));
  // In any language, a login is the one operation of many that takes a password.
  const [lone] = withPassword.length === 1 && views.length > 2 ? withPassword : [];
  const isUnnamed = (view: OperationView): boolean =>
    view === lone && !managesAccounts(wordsOf(view.name)) && leavesOf(view.root).length <= 4;
  const worth = (view: OperationView): number =>
    (withPassword.includes(view) ? 100 : 0) + (takesSecret(view) ? 200 : 0) - view.name.length;
  return views.filter((view) => isNamedLikeLogin(view) || isUnnamed(view)).sort((a, b) => worth(b) - worth(a));
}

/** `candidates` are the operations of every port, those of `views` first: a service of its own may give the sessions. */
export function findLogin(
  views: readonly OperationView[],
  candidates: readonly [Port, OperationView[]][],
): Login | undefined {
  for (const [port, all] of candidates) {
    for (const view of loginsAmong(all)) {
      const others = views.filter((other) => other.name !== view.name && !isNamedLikeLogin(other));
      const sourceFor = view.result && sessionSource(view, view.result, others);
      if (!sourceFor || leavesOf(view.root).some((place) => place.required && isSessionName(place))) continue;
      const takers = others.filter((other) => [...allLeavesOf(other), ...objectsOf(other)].some(sourceFor));
      if (takers.length === 0 || takers.length * 4 < others.length) continue;
      const address = membersOf(view.result).find((place) =>
        /^(server|service|endpoint) (url|uri|address)$/.test(phraseAt(place)),
      );
      return { view, port, sourceFor, serviceUrl: address && sourceOf(address, view.result) };
    }
  }
  return undefined;
}

const objectsOf = (view: OperationView): Place[] =>
  [...membersOf(view.root), ...membersOf(rootOf(view, "soapHeaders"))].filter((place) => childrenOf(place).length > 0);

const sourceOf = (given: Place, result: Place): string => ["$login", ...given.keys.slice(result.keys.length)].join(".");

const spelt = (place: Place): string => nameOf(place).toLowerCase().replaceAll("_", "");

function sessionSource(
  login: OperationView,
  result: Place,
  others: readonly OperationView[],
): SessionSource | undefined {
  const isSimple = !result.repeated && takesText(result.slot);
  if (isSimple && result.slot.type.kind === "simple" && result.slot.type.builtIn === "boolean") return undefined;
  const offered = isSimple
    ? [result]
    : leavesOf({ ...result, keys: [] }).map((each) => ({ ...each, keys: [...result.keys, ...each.keys] }));
  const token = isSimple ? result : (offered.find(isSessionName) ?? offered.find(mentionsSession));
  const ownInputs = new Set(allLeavesOf(login).map(spelt));
  const isFirstEverywhere =
    others.filter(({ root }) => isPositionalText(childrenOf(root)[0])).length >= 0.8 * others.length;
  const takers = (name: string): number =>
    others.filter((view) => leavesOf(view.root).some((each) => spelt(each) === name)).length;
  const isKey = (place: Place): boolean =>
    /^(\w*key|handle|guid|hash)$/.test(spelt(place)) && takers(spelt(place)) >= 0.8 * others.length;
  return (place) => {
    if (childrenOf(place).length > 0) {
      const same = [result, ...membersOf(result)].find(
        ({ slot, repeated }) => slot.type === place.slot.type && !repeated,
      );
      const isSession =
        same &&
        !place.repeated &&
        (/session|token|ticket|auth/i.test(pathOf(place)) || membersOf(place).some(isSessionName));
      return isSession ? sourceOf(same, result) : undefined;
    }
    const isPositional =
      isFirstEverywhere && place.keys.length === 1 && isPositionalText(place) && /0$|_1$/.test(nameOf(place));
    const isSession = isSessionName(place) || isPositional || (!ownInputs.has(spelt(place)) && isKey(place));
    if (!isSession) return undefined;
    const given = offered.find((each) => spelt(each) === spelt(place)) ?? token;
    return given && !misfitOf(given, place) ? sourceOf(given, result) : undefined;
  };
}
