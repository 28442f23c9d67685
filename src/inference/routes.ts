import { type Place, startsWith } from "../codec/paths.js";
import { cached, groupBy } from "../collections.js";
import { firstFree } from "../text.js";
import type { WrittenRoute } from "../mapping/format.js";
import { METHODS, type Method, takesBody } from "../mapping/routes/pattern.js";
import type { Call } from "./calls.js";
import { type Key, childrenOf, keyAt, keysIn, nameOf } from "./inputs.js";
import { type Proposal, proposalsFor } from "./proposals.js";
import { type Reference, type Resource, Resources, type Step } from "./resources.js";
import { RouteSpace } from "./route-space.js";
import { camel, wordsOf } from "./words.js";

export interface InferredRoute {
  readonly call: Call;
  readonly method: Method;
  readonly path: string;
  readonly settings: Pick<WrittenRoute, "body" | "status" | "location"> & { input?: Record<string, string> };
}

interface PlacedProposal extends Proposal {
  readonly call: Call;
  /** The placeholders' names. */
  readonly names: ReadonlyMap<Reference, string>;
}

const referencesIn = (steps: readonly Step[]): Reference[] => steps.filter((step) => typeof step !== "string");

const pathOf = (steps: readonly Step[], fill: (reference: Reference) => string | undefined): string =>
  steps.map((step) => (typeof step === "string" ? `/${step}` : `/{${fill(step) ?? ""}}`)).join("");

/** One route for each call, none colliding, in the order of their paths. */
export function inferRoutes(calls: readonly Call[], hasPlural: (word: string) => boolean): InferredRoute[] {
  const resources = new Resources(calls, hasPlural);
  const placed = place(calls, resources);
  const items = groupBy(placed, ({ item }) => item);
  const order = ({ steps, method }: PlacedProposal): string =>
    `${steps.map((step) => (typeof step === "string" ? step : "!")).join(" ")}  ${METHODS.indexOf(method)}`;
  return placed
    .map((route) => ({ route, order: order(route) }))
    .sort((a, b) => (a.order < b.order ? -1 : 1))
    .map(({ route }) => {
      const { call, method, steps, names, creates } = route;
      const isCreated = creates && call.shapes.response;
      const locations = isCreated ? (items.get(creates) ?? []).map((item) => locationOf(route, item, resources)) : [];
      const settings = {
        body: bodyOf(route),
        input: inputOf(route),
        status: isCreated && 201,
        location: locations.find(Boolean),
      };
      return { call, method, path: pathOf(steps, (reference) => names.get(reference)), settings };
    });
}

function place(calls: readonly Call[], resources: Resources): PlacedProposal[] {
  const space = new RouteSpace();
  const placed = new Map<Call, PlacedProposal>();
  const namesByShape = new Map<string, string[]>();
  const wishes = calls
    .flatMap((call) => proposalsFor(call, resources).map((proposal) => ({ call, proposal })))
    .sort(
      (a, b) => a.proposal.rank - b.proposal.rank || +(b.proposal.method === "GET") - +(a.proposal.method === "GET"),
    );
  const take = (call: Call, proposal: Proposal): void => {
    if (placed.has(call) || !space.claim(proposal)) return;
    const references = referencesIn(proposal.steps);
    // OpenAPI wants one path to have the same placeholders for every method.
    const shape = pathOf(proposal.steps, () => "");
    const names = cached(namesByShape, shape, () => placeholdersFor(references));
    placed.set(call, { ...proposal, call, names: new Map(references.map((each, at) => [each, names[at] ?? ""])) });
  };
  for (const { call, proposal } of wishes) take(call, proposal);
  for (const { call, proposal } of wishes.toReversed()) {
    for (let count = 2; !placed.has(call); count++)
      take(call, { ...proposal, steps: [`${proposal.steps[0]}-${count}`] });
  }
  return [...placed.values()];
}

function placeholdersFor(references: readonly Reference[]): string[] {
  const names: string[] = [];
  for (const { resource, key } of references) {
    const own = nameOf(key.place);
    const isVague = own === "_this" || (key.place.keys.length > 1 && /^(id|number|code|name|key)$/i.test(own));
    const name = key.name ?? (isVague ? camel([...resource.noun, own === "_this" ? "id" : own.toLowerCase()]) : own);
    names.push(firstFree(name, (taken) => names.includes(taken), ""));
  }
  return names;
}

function inputOf({ names }: PlacedProposal): Record<string, string> | undefined {
  const entries = [...names]
    .map(([{ key }, name]) => [key.place.keys.join("."), name])
    .filter(([input, name]) => input !== name);
  return entries.length > 0 ? Object.fromEntries(entries.map(([input, name]) => [input, `$path.${name}`])) : undefined;
}

/** The one input that the path leaves, when that is an object or a list. With more, none may slip into the query. */
function bodyOf({ call, method, steps }: PlacedProposal): string | undefined {
  const filled = referencesIn(steps).map(({ key }) => key.place.keys);
  const isFilled = (place: Place): boolean =>
    filled.some((keys) => startsWith(keys, place.keys)) && childrenOf(place).every(isFilled);
  const [only, second] = childrenOf(call.root).filter((place) => !isFilled(place));
  if (!takesBody(method) || !only || second || call.root.slot.isAbstract || /^\$|\./.test(nameOf(only)))
    return undefined;
  const { shape } = only.slot;
  const isStructure = only.repeated || shape.item || shape.hasFreeKeys || childrenOf(only).length > 0;
  return isStructure ? nameOf(only) : undefined;
}

/** The item's path in terms of what the creating route knows: its own placeholders, and its result. */
function locationOf(route: PlacedProposal, item: PlacedProposal, resources: Resources): string | undefined {
  const references = referencesIn(item.steps);
  const fills = references.map((reference, index) => {
    const own = [...route.names].find(([{ resource }]) => resource === reference.resource)?.[1];
    return own ?? resultKey(route, reference, index === references.length - 1, resources);
  });
  return fills.every(Boolean) ? pathOf(item.steps, (reference) => fills[references.indexOf(reference)]) : undefined;
}

function resultKey(
  { call, names }: PlacedProposal,
  wanted: Reference,
  isNew: boolean,
  resources: Resources,
): string | undefined {
  const { result } = call;
  if (!result) return undefined;
  const whole = keyAt(result, []);
  if (whole) {
    const isId = whole.isNumber === wanted.key.isNumber && !/status|message|error|success/i.test(nameOf(result));
    return isNew && isId ? firstFree("id", (name) => [...names.values()].includes(name), "") : undefined;
  }
  const pick = (resource: Resource, keys: Key[]): Key | undefined =>
    resources.keyAmong(resource, isNew ? keys : keys.filter(({ words }) => words.length > 1)) ??
    (isNew ? keys.find(({ place }) => nameOf(place) === nameOf(wanted.key.place)) : undefined);
  const inner = childrenOf(result).filter((place) => resources.find(wordsOf(nameOf(place))) === wanted.resource);
  const key = [result, ...inner].map((holder) => pick(wanted.resource, keysIn(holder))).find(Boolean);
  return key?.place.keys.slice(result.keys.length).join(".");
}
