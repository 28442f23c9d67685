import { asCallerSeesIt, mistakesIn } from "../call/mistakes.js";
import { type Value, type ValueObject, isObject, setAt, toPointer, valueAt } from "../codec/json/value.js";
import { MISTAKES } from "../codec/mistake-texts.js";
import { findPlace, startsWith } from "../codec/paths.js";
import type { Meter } from "../codec/scalars/scalar.js";
import type { Content } from "../codec/soap/envelope.js";
import { hiddenIn } from "../codec/views/hidden.js";
import { type Mistake, invalidInput, isKind } from "../errors.js";
import type { Route } from "../mapping/plan.js";
import { isInBody } from "../mapping/routes/body.js";
import { type Assignment, type Inputs, isAssigned } from "../mapping/routes/inputs.js";
import { isHidden } from "../mapping/routes/only.js";
import type { RequestContext } from "../mapping/sources.js";
import { addEmptyContainers, fillFromParameters } from "../formats/parameters.js";
import type { Work } from "../turns.js";
import { defaultsFor, fillDefaults } from "./defaults.js";
import { isOpenParameter, queryScreen, refuseHidden } from "./only.js";

/** Gathers an operation's inputs from the body, the query, the path and the mapping, in rising precedence, and checks them. */
export function* bind(
  route: Route,
  request: RequestContext,
  body: Value | undefined,
  maxDepth: number,
  meter: Meter,
): Work<Content> {
  const { inputs } = route;
  const mistakes: Mistake[] = [];
  const root = rootFrom(inputs, body);
  const parameters = Object.entries(request.query).filter(([name]) => !isClaimed(route, name));
  if (inputs.only) mistakes.push(...refuseHidden(route, root));
  const refusal = ({ keys }: { keys: readonly string[] }): string | undefined =>
    isInBody(inputs, keys) ? "belongs in the body" : undefined;
  mistakes.push(
    ...(yield* fillFromParameters(root, inputs.root, parameters, { screen: queryScreen(route), refusal, maxDepth })),
  );
  if (route.operation.request.carried) {
    for (const keys of yield* hiddenIn(inputs.root.slot, root))
      mistakes.push(asCallerSeesIt(route, { pointer: toPointer(keys), detail: MISTAKES.unknown }));
  }
  mistakes.push(...reservedIn(root, inputs));
  assign(root, inputs.assignments, request, mistakes);
  // What a patch leaves out is not absent before it is merged.
  const isMerged = (keys: readonly string[]): boolean => route.merge !== undefined && isInBody(inputs, keys);
  for (const each of inputs.defaults)
    collectMistakes(mistakes, () =>
      fillDefaults(
        root,
        defaultsFor(root, each, request).filter(({ keys }) => !isMerged(keys)),
      ),
    );
  for (const parent of inputs.only?.partial ?? [])
    addEmptyContainers(
      root,
      parent,
      (keys) => !isHidden(inputs.only, keys) || isMerged(keys) || isAssigned(inputs, keys),
    );
  if (!isInBody(inputs, []))
    addEmptyContainers(root, inputs.root, (keys) => isInBody(inputs, keys) || isAssigned(inputs, keys));
  if (inputs.bodyList) wrapBody(root, inputs.bodyList.keys);
  const headers = inputs.soapHeaders.length > 0 ? {} : undefined;
  if (headers) assign(headers, inputs.soapHeaders, request, mistakes);
  // A patch is checked once it is merged.
  const refused = route.merge ? [] : yield* mistakesIn(route, { body: root }, { meter });
  if (mistakes.length > 0) throw invalidInput(distinct([...mistakes, ...refused]));
  if (refused.length > 0) throw invalidInput(refused);
  return { body: root, headers };
}

/** What the caller gave of the inputs that `backend.input` fills. */
function reservedIn(root: ValueObject, { reserved, body }: Inputs): Mistake[] {
  const detail = "is set by the gateway; leave it out";
  return reserved
    .filter(({ keys }) => valueAt(root, keys) !== undefined)
    .map(({ keys }) =>
      body && startsWith(keys, body.keys)
        ? { pointer: toPointer(keys.slice(body.keys.length)), detail }
        : { parameter: keys.join("."), detail },
    );
}

/** Whether a query parameter is one that the mapping reads itself. */
function isClaimed({ inputs, takesQuery }: Route, name: string): boolean {
  return (
    (takesQuery && name.startsWith("$")) ||
    inputs.sources.some((source) => source.kind === "query" && source.name === name)
  );
}

function rootFrom({ body: place, assignments }: Inputs, body: Value | undefined): ValueObject {
  if (!place) return {};
  const needsObject =
    place.keys.length === 0 ||
    assignments.some(({ place: { keys } }) => keys.length > place.keys.length && startsWith(keys, place.keys));
  if (body === undefined && place.keys.length > 0) throw invalidInput([{ pointer: "", detail: MISTAKES.required }]);
  if (needsObject && body !== undefined && !isObject(body))
    throw invalidInput([{ pointer: "", detail: "must be an object" }]);
  if (place.keys.length === 0) return (body as ValueObject | undefined) ?? {};
  const root = {};
  setAt(root, place.keys, body);
  return root;
}

/** While the inputs are gathered, the list around the body is an object with the key "0". */
function wrapBody(root: ValueObject, list: readonly string[]): void {
  setAt(root, list, [valueAt(root, [...list, "0"]) ?? null]);
}

function assign(
  root: ValueObject,
  assignments: readonly Assignment[],
  request: RequestContext,
  mistakes: Mistake[],
): void {
  for (const { place, supply } of assignments)
    collectMistakes(mistakes, () => setAt(root, place.keys, supply(request)));
}

function collectMistakes(mistakes: Mistake[], fill: () => void): void {
  try {
    fill();
  } catch (error) {
    if (!isKind(error, "invalid-input")) throw error;
    mistakes.push(...(error.details.mistakes ?? []));
  }
}

/** One mistake for each parameter: a value that could not be read is also found missing. */
function distinct(mistakes: Mistake[]): Mistake[] {
  return mistakes.filter(
    ({ parameter }, index) => !parameter || mistakes.findIndex((other) => other.parameter === parameter) === index,
  );
}

/** Whether a route would take this query parameter. */
export function takesParameter(route: Route, name: string): boolean {
  if (isClaimed(route, name)) return true;
  const { root, only, reserved } = route.inputs;
  const place = findPlace(root, name);
  const isFree = typeof place !== "string" && !reserved.some(({ keys }) => startsWith(place.keys, keys));
  return isFree && isOpenParameter(only, name);
}
