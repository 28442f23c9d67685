import type { Port } from "../../contract/model.js";
import { childrenOf } from "../inputs.js";
import type { OperationView } from "../view.js";
import { wordsOf } from "../words.js";
import { isLogoutName } from "./credential-names.js";
import { Credentials, type Fill } from "./credentials.js";
import { type Login, findLogin, isNamedLikeLogin, loginsAmong } from "./login.js";
import type { Variables } from "./values.js";

/** How the gateway gets into one port's service. */
export interface SignInPlan {
  readonly login?: Login;
  readonly loginFills: readonly Fill[];
  /** A login whose result no operation takes. */
  readonly cookieLogin?: OperationView;
  /** The operations that get a route. */
  readonly routed: readonly OperationView[];
  /** The others, but for the login, each with the reason. */
  readonly leftOut: ReadonlyMap<string, string>;
  readonly fills: readonly Fill[];
}

/** `ports` has the operations of every port type, this one's first. */
export function planSignIn(
  all: readonly OperationView[],
  ports: readonly [Port, OperationView[]][],
  variables: Variables,
): SignInPlan {
  const login = findLogin(all, ports);
  const others = all.filter((view) => view !== login?.view);
  const leftOut = new Map(login ? others.flatMap((view) => reasonToLeaveOut(view, login)) : []);
  const routed = others.filter(({ name }) => !leftOut.has(name));
  const credentials = new Credentials(routed, variables, login?.sourceFor);
  const loginFills = login ? credentials.fillsOf(login.view, true) : [];
  // With the service's password filled in, a login's route would give sessions to anyone. A lone one is the service itself.
  const givesSessions = (view: OperationView): boolean => !login && routed.length > 1 && isNamedLikeLogin(view);
  const fills = routed.flatMap((view) => (givesSessions(view) ? [] : credentials.fillsOf(view)));
  const mayUseCookies = !login && fills.length * 2 <= routed.length;
  const cookieLogin = mayUseCookies
    ? loginsAmong(all).find((view) => credentials.fillsOf(view, true).length > 0)
    : undefined;
  return { login, loginFills, cookieLogin, routed, leftOut, fills };
}

function reasonToLeaveOut(view: OperationView, login: Login): [string, string][] {
  if (isLogoutName(wordsOf(view.spelling.name))) return [[view.name, "it would end the gateway's own session"]];
  const needsSession = childrenOf(view.root).some((place) => place.required && login.sourceFor(place));
  return isNamedLikeLogin(view) && !needsSession ? [[view.name, "the gateway signs in itself"]] : [];
}
