import type { Headers } from "../../transport.js";

/** The size limit for the body of a 401, in bytes. */
export const MAX_CHALLENGE_PAGE = 1024 * 1024;

/** One offer of a WWW-Authenticate header. */
export interface Challenge {
  /** As the server spells it. */
  readonly scheme: string;
  /** What NTLM and Negotiate have in place of parameters. */
  token?: string;
  /** By lower-case name. */
  readonly parameters: Map<string, string>;
}

const ITEM = /(?:"(?:[^"\\]|\\.)*"|[^,"])+/g;
const SCHEME = /^([\w!#$%&'*+.^`|~-]+)(?:\s+(?![\s=])(.*))?$/;
const TOKEN68 = /^[\w.~+/-]+=*$/;
const PARAMETER = /^([^\s=]+)\s*=\s*(?:"(.*)"|(.*))$/;

/** A comma ends a parameter or a whole challenge, unless it is in quotes. */
function itemsIn(header: Headers[string]): string[] {
  return [header ?? []].flat().flatMap((line) => (line.match(ITEM) ?? []).map((item) => item.trim()));
}

function parameterIn(item: string): [name: string, value: string][] {
  const [, name, quoted, bare = ""] = PARAMETER.exec(item) ?? [];
  return name ? [[name.toLowerCase(), quoted?.replace(/\\(.)/g, "$1") ?? bare]] : [];
}

export const parametersIn = (header: Headers[string]): Map<string, string> =>
  new Map(itemsIn(header).flatMap(parameterIn));

export function challengesIn(headers: Headers): Challenge[] {
  const challenges: Challenge[] = [];
  for (const item of itemsIn(headers["www-authenticate"])) {
    const [, scheme, rest = ""] = SCHEME.exec(item) ?? [];
    const token = TOKEN68.test(rest) ? rest : undefined;
    if (scheme) challenges.push({ scheme, token, parameters: new Map() });
    if (token) continue;
    for (const [name, value] of parameterIn(scheme ? rest : item)) challenges.at(-1)?.parameters.set(name, value);
  }
  return challenges;
}
