import { type Place, findPlace, membersAt, rootPlace } from "../../codec/paths.js";
import { canCoexist } from "../../codec/shapes/layout.js";
import { ObjectShape } from "../../codec/shapes/object.js";
import { groupBy } from "../../collections.js";
import { childrenOf, nameOf } from "../inputs.js";
import type { OperationView } from "../view.js";
import { wordsOf } from "../words.js";
import {
  isAccessKey,
  isAccountName,
  isCredentialHolder,
  isPassword,
  isSessionName,
  isUserName,
  managesAccounts,
} from "./credential-names.js";
import { type Wish, membersOf, pathOf, wordsAt } from "./draft.js";
import { type Filling, type Variables, flowOf } from "./values.js";

export type Section = "input" | "soapHeaders";

/** A credential that the gateway gives one operation. */
export interface Fill extends Wish {
  readonly section: Section;
  readonly place: Place;
  readonly filling: Filling;
}

/** What a login gives to a place, as a source. */
export type SessionSource = (place: Place) => string | undefined;

const DEEPEST = 4;

export const rootOf = ({ shapes, root }: OperationView, section: Section): Place =>
  section === "input" ? root : rootPlace(shapes.request.headers);

export const fitsFill = (view: OperationView, { section, place }: Fill): boolean =>
  typeof findPlace(rootOf(view, section), pathOf(place)) !== "string";

/** The simple values near the top of a message. A credential is never deep within a call's own data. */
export function leavesOf(root: Place): Place[] {
  const isWorthOpening = (place: Place): boolean =>
    place.keys.length < 2 ||
    (place.keys.length < DEEPEST && (isCredentialHolder(place) || /header|context/i.test(nameOf(place))));
  const within = (holder: Place): Place[] =>
    membersOf(holder).flatMap((place) => {
      if (childrenOf(place).length === 0) return [place];
      return !place.slot.isAbstract && isWorthOpening(place) ? within(place) : [];
    });
  return within(root);
}

/** Finds the service's own credentials among the inputs and headers of a port's operations. */
export class Credentials {
  /** How many operations have each simple input, by its path within their request object. */
  private readonly counts: ReadonlyMap<string, readonly Place[]>;

  constructor(
    private readonly views: readonly OperationView[],
    private readonly variables: Variables,
    private readonly fromLogin: SessionSource = () => undefined,
  ) {
    const all = views.flatMap(({ root }) => leavesOf(root));
    this.counts = groupBy(all, shortPathOf);
  }

  /** With `isLogin` every password counts, and so does whatever the operation needs besides. */
  fillsOf(view: OperationView, isLogin = false): Fill[] {
    const rivals = new Set<string>();
    return (["input", "soapHeaders"] as const).flatMap((section) => {
      const root = rootOf(view, section);
      const isHeader = section === "soapHeaders";
      const leaves = leavesOf(root);
      const named = leaves.filter((place) => this.isSecret(place, view, isHeader || isLogin, isLogin));
      // Whatever a login's few inputs are called, they are what lets the gateway in.
      const secrets = isLogin && !isHeader && leaves.length <= (named.length > 0 ? 2 : 3) ? leaves : named;
      const search = { secrets, rivals, isHeader, isLogin };
      return [...this.within(root, search, isLogin && !isHeader)].flatMap(([place, filling]) =>
        place.keys.length > 0
          ? { view, section, place, filling, subject: `${section} ${pathOf(place)}`, line: flowOf(filling) }
          : [],
      );
    });
  }

  private isSecret(place: Place, view: OperationView, isTrusted: boolean, isLogin: boolean): boolean {
    if (!isLogin && this.fromLogin(place)) return true;
    const isInHolder = place.keys.slice(0, -1).some((key) => /auth(?!or)|credential|security/i.test(key));
    const isHeld = isInHolder && this.countOf(place) * 10 >= this.views.length;
    if (isSessionName(place)) return !isLogin && (isTrusted || isHeld || this.isUsual(place));
    if (isAccessKey(place)) return isTrusted || isHeld || this.isUsual(place) || this.isOutermost(place);
    if (!isPassword(place)) return false;
    if (!isTrusted && !isInHolder && opensAccount(view)) return false;
    const isAboutAccounts = managesAccounts(wordsOf(view.spelling.name));
    return (
      isTrusted ||
      this.isUsual(place, isAboutAccounts) ||
      (!isAboutAccounts && this.isOutermost(place)) ||
      (isHeld && this.countOf(place) > 1)
    );
  }

  /** What most operations take is no one operation's data. Among few, that shows only when not all are about accounts. */
  private isUsual(place: Place, needsWitness = false): boolean {
    const { views } = this;
    if (this.countOf(place) < Math.max(views.length / (views.length > 8 ? 3 : 2), Math.min(2, views.length)))
      return false;
    const takesIt = ({ root }: OperationView): boolean =>
      leavesOf(root).some((each) => shortPathOf(each) === shortPathOf(place));
    const readsOrOther = ({ spelling }: OperationView): boolean =>
      !managesAccounts(wordsOf(spelling.name)) || /get|list|find|search|delete/i.test(spelling.name);
    return !needsWitness || views.some((view) => readsOrOther(view) && takesIt(view));
  }

  /** In a large contract, a password that a few operations take is for something else, such as a device that they set up. */
  private isOutermost(place: Place): boolean {
    const depth = place.keys.length - (isWrapperName(place.keys[0]) ? 1 : 0);
    const isHeld = depth === 2 && /auth(?!or)|credential|security|login/i.test(place.keys.at(-2) ?? "");
    return (depth === 1 || isHeld) && this.countOf(place) * (isPassword(place) ? 6 : 30) >= this.views.length;
  }

  private countOf(place: Place): number {
    return this.counts.get(shortPathOf(place))?.length ?? 0;
  }

  /** The places under a holder that the gateway fills. An object that holds only credentials is filled whole. */
  private within(holder: Place, search: Search, isWhole: boolean): Map<Place, Filling> {
    const found = new Map<Place, Filling>();
    const leads = (place: Place): boolean =>
      search.secrets.some(({ keys }) => place.keys.every((key, at) => keys[at] === key));
    const members = membersOf(holder);
    const own = members.filter((place) => search.secrets.some((secret) => pathOf(secret) === pathOf(place)));
    const hasAccount = own.some((place) => !isSessionName(place) && !this.fromLogin(place)) || search.isLogin;
    for (const place of members) {
      if ([...found].some(([other, filling]) => filling !== null && !goTogether(holder, place, other))) {
        if (own.includes(place) && !isWhole && !place.slot.declaration.nillable) found.set(place, null);
        continue;
      }
      const isNeeded = isWhole && isRequired(holder, place);
      const isCompanion =
        (hasAccount || isWhole) &&
        isAccountName(place) &&
        (isWhole || search.isHeader || this.isCompanion(place, own, members));
      const source = search.isLogin ? undefined : this.fromLogin(place);
      if (source) found.set(place, source);
      else if (childrenOf(place).length > 0) {
        if (leads(place) || isNeeded) for (const entry of this.object(place, search, isWhole)) found.set(...entry);
      } else if (own.includes(place) || isCompanion || isNeeded) {
        const filling = this.variables.for(place, search.rivals, this.wordsFor(place, search, members));
        if (filling !== undefined) found.set(place, filling);
      }
    }
    return found;
  }

  private object(place: Place, search: Search, isInWhole: boolean): Map<Place, Filling> {
    if (place.keys.length > DEEPEST + 2) return new Map();
    const isWhole = isInWhole || search.isHeader || isCredentialHolder(place);
    const inner = this.within(place, search, isWhole);
    const isAll = membersOf(place).every((member) => [...inner.keys()].some((each) => pathOf(each) === pathOf(member)));
    if (!isWhole && !(isAll && !isWrapperName(nameOf(place)))) return inner;
    return new Map([[place, new Map([...inner].map(([member, filling]) => [nameOf(member), filling]))]]);
  }

  /** A user's name beside a password says whose it is. Other names do only when they come as often as the secret does. */
  private isCompanion(place: Place, secrets: readonly Place[], siblings: readonly Place[]): boolean {
    const [count, usual] = [this.countOf(place), Math.max(...secrets.map((each) => this.countOf(each)))];
    if (isUserName(place) && secrets.some(isPassword) && !/id$/i.test(nameOf(place))) return true;
    const isAlone = !siblings.some(isUserName);
    return (
      count >= 0.9 * usual &&
      count <= usual / 0.9 &&
      (usual > 2 || isUserName(place) || (isAlone && secrets.some(isPassword)))
    );
  }

  /** Axis calls a login's inputs in0 and in1. */
  private wordsFor(place: Place, { isLogin }: Search, siblings: readonly Place[]): readonly string[] | undefined {
    if (!isLogin || !/^(in|arg|string) ?\d$/.test(wordsAt(place).join(" "))) return undefined;
    return [["user", "password"][siblings.length - siblings.indexOf(place) > 1 ? 0 : 1] ?? ""];
  }
}

interface Search {
  readonly secrets: readonly Place[];
  readonly rivals: Set<string>;
  readonly isHeader: boolean;
  readonly isLogin: boolean;
}

/** CreateUser(userName, password) has nothing else that could be the new user. */
function opensAccount({ spelling, root }: OperationView): boolean {
  const isOpening = /^(create|add|new|register|sign ?up)( (new )?(user|account|member|customer|login))?$/.test(
    wordsOf(spelling.name).join(" "),
  );
  const others = leavesOf(root).filter((place) => place.keys.length > 1 || /user|login|pass|pwd/i.test(nameOf(place)));
  return isOpening && others.length <= 2;
}

const isWrapperName = (name = ""): boolean => /(request|req|rq|input|param(eter)?s|args)(type)?$/i.test(name);

/** Each operation has its own name for its request object, so only what is within that is compared. */
const shortPathOf = ({ keys }: Place): string =>
  keys
    .slice(-2)
    .filter((key, at, all) => at === all.length - 1 || !isWrapperName(key))
    .join(".")
    .toLowerCase();

function isRequired(holder: Place, place: Place): boolean {
  const member = membersAt(holder).find(({ key }) => key === nameOf(place));
  return member?.required === true && member.slot.declaration.fixed === undefined;
}

/** False for two branches of a choice. */
function goTogether({ slot: { shape }, keys }: Place, a: Place, b: Place): boolean {
  if (!(shape instanceof ObjectShape)) return true;
  const [first, second] = [a, b].map((place) =>
    shape.leaves.find(({ member }) => member.key === place.keys[keys.length]),
  );
  return !first || !second || canCoexist(first, second);
}
