import { type ValueObject, fromPointer, isObject, setAt, valueAt } from "../../codec/json/value.js";
import { type Place, findPlace, startsWith } from "../../codec/paths.js";
import type { Content } from "../../codec/soap/envelope.js";
import { invalidInput } from "../../errors.js";
import type { Route } from "../../mapping/plan.js";
import { storedPlace } from "../../mapping/routes/merge.js";
import { mistakesIn } from "../../call/mistakes.js";
import { isMistake } from "../../codec/mistake-texts.js";
import { MergePatch, asBody, isTouched, wouldErase } from "../../formats/merge-patch.js";
import { type Work, inTurns } from "../../turns.js";
import { defaultsFor, fillDefaults } from "../defaults.js";
import type { ReadRoute, RouteReader, RouteRequest, Step } from "../request.js";

/**
 * PATCH as RFC 7396, for a service that can only replace: read, merge over what it holds, write.
 *
 * @example
 * PATCH /books/{bookId}: { operation: UpdateBook, body: book, merge: GetBook }
 */
export function merge(route: Route, read: RouteReader): Step {
  const { body } = route.inputs;
  if (!route.merge || !body) return (next) => next;
  const { keys } = body;
  const result = storedPlace(route.merge, body);
  const source: ReadRoute = {
    ...route,
    ...route.merge,
    method: "GET",
    merge: undefined,
    givesStoredValue: true,
    result,
    responseHeaders: [],
  };
  return (next) => async (request) => {
    const patch = patchIn(request.content, body);
    const defaults = route.inputs.defaults.flatMap((each) => defaultsFor(request.content.body, each, request.context));
    const path = route.pattern.placeholders.map((name) => request.context.path[name] ?? "");
    const stored = asBody((await read(source, path, request)).value as ValueObject, result, body);
    const merging = new MergePatch(route.operation.request.encoded);
    const merged = await inTurns(merging.apply(stored, patch, body));
    if (keys.length > 0) setAt(request.content.body as ValueObject, keys, merged);
    const content = keys.length > 0 ? request.content : { ...request.content, body: merged };
    fillDefaults(content.body as ValueObject, defaults);
    const loss = await inTurns(merging.lossIn(merged, body.slot));
    if (loss) throw wouldErase(loss);
    // What the service holds may break its own contract. Only what the patch touches is the caller's to answer for.
    const counts = (pointer: string): boolean => {
      const path = fromPointer(pointer);
      return !startsWith(path, keys) || isTouched(path.slice(keys.length), patch, stored);
    };
    const mistakes = await inTurns(mistakesIn(route, content, { counts, meter: request.meter }));
    if (mistakes.length > 0) throw invalidInput(mistakes);
    return next({ ...request, content, stored: (object) => merging.origins.get(object) });
  };
}

/** Any other patch would replace the whole, and that must stay an object. */
function patchIn(content: Content, { keys }: Place): ValueObject {
  const patch = valueAt(content.body, keys);
  if (!isObject(patch)) throw invalidInput([{ pointer: "", detail: "must be an object" }]);
  return patch;
}

/** Checks a patch without the value that it is for: each member that it gives must be right, and none is required. */
export function* checkPatchAlone(route: Route, { content, meter }: RouteRequest): Work<void> {
  const { root, body } = route.inputs;
  if (!route.merge || !body) return;
  patchIn(content, body);
  const isGiven = (pointer: string): boolean => (valueAt(content.body, fromPointer(pointer)) ?? null) !== null;
  // A patch need not repeat `$type`, so it may have the members of any derived type.
  const isOfSubtype = (pointer = ""): boolean =>
    typeof findPlace(root, [...body.keys, ...fromPointer(pointer)].join(".")) !== "string";
  const mistakes = (yield* mistakesIn(route, content, { counts: isGiven, meter })).filter(
    ({ pointer, detail }) =>
      !isMistake(detail, "noBranch", "noType") && !(isMistake(detail, "unknown") && isOfSubtype(pointer)),
  );
  if (mistakes.length > 0) throw invalidInput(mistakes);
}
