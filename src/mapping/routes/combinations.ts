import { effectOn } from "../../codec/hook-effects.js";
import { isObject } from "../../codec/json/value.js";
import { type Place, findPlace, itemOf, membersAt } from "../../codec/paths.js";
import { ObjectShape } from "../../codec/shapes/object.js";
import { takesTexts } from "../../codec/texts.js";
import type { Config } from "../config.js";
import type { Setting } from "../files/setting.js";
import type { WrittenRoute } from "../format.js";
import type { Route } from "../plan.js";
import { hasDefault } from "./defaults.js";
import { queryPlaces } from "./inputs.js";
import { counterparts, storedPlace } from "./merge.js";

/** Reports keys that are valid on their own but cannot work together on this route. */
export function checkCombinations(route: Route, setting: Setting<WrittenRoute>, { auth }: Config): void {
  const { method, inputs, result, rawResult, isAsync, service } = route;
  const isResultMistaken = setting.get("result") && !result;
  if (!rawResult && !inputs.rawBody && !isResultMistaken)
    setting
      .get("content")
      ?.error(
        "neither the result nor the body is binary; name a base64Binary member in result or body. Beside an object, attachments are in its $attachments",
      );
  if (method !== "GET") setting.get("cache")?.keyError("only a GET can be cached");
  if (isAsync) setting.get("cache")?.keyError("a job's result is not cached; take cache or async away");
  if (route.takesQuery && isAsync)
    setting.get("query")?.keyError("a job's result cannot be queried; take query or async away");
  if (route.takesQuery && !isResultMistaken && !(result && itemOf(result)))
    setting.get("query")?.keyError("query needs a result that is a list; result can pick one");
  checkMerge(route, setting);
  warnOfOmittedResult(route, setting);
  warnOfUnknownNames(route, setting);

  const unfillable = queryPlaces(inputs).find(
    (place) => place.required && !takesTexts(place) && !place.slot.shape.hasMembers && !place.slot.shape.hasFreeKeys,
  );
  if (unfillable && !hasDefault(inputs, unfillable.keys))
    setting.warn(
      `the required input "${unfillable.keys.join(".")}" does not fit a query string; take it in the body, or set it with input`,
    );
  const user = inputs.sources.find((source) => source.kind === "user" && !service.hookSources.includes(source));
  if (user && !auth) setting.warn(`${user.written} has no value until gateway.yaml has auth, so every call gets 403`);
}

function checkMerge({ merge, inputs: { body }, operation }: Route, setting: Setting<WrittenRoute>): void {
  const named = setting.get("merge");
  if (!merge || !named) return;
  const shape = body && !body.repeated ? body.slot.shape : undefined;
  if (!body || !(shape?.hasMembers || shape?.hasFreeKeys))
    return named.keyError("merge needs a body that is an object");
  const sameTypeInput =
    body.keys.length === 0 && operation.request.shape.members.find(({ slot }) => slot.type === merge.result.slot.type);
  if (sameTypeInput) return named.keyError(`say which input the patch is for: add body: ${sameTypeInput.key}`);
  const stored = storedPlace(merge, body);
  if (shape.hasMembers && stored.slot.type !== body.slot.type && counterparts(stored, body).length === 0)
    named.error(`what ${named.value} gives has no member of the body, so a patch would erase all that it leaves out`);
}

function warnOfOmittedResult({ result, operation, service }: Route, setting: Setting<WrittenRoute>): void {
  let shape = operation.response?.root.shape;
  for (const key of result?.keys ?? []) {
    const member = shape instanceof ObjectShape ? shape.member(key) : undefined;
    if (shape && member && effectOn(service.hooks, shape, member, "response").isOmitted) {
      (setting.get("result") ?? setting).warn(`a hook omits "${key}" from responses, so this route never has a result`);
    }
    shape = member?.slot.shape;
  }
}

/** An example of a success that names what the contract lacks is likely misspelt. A `run` hook may add members, though. */
function warnOfUnknownNames(route: Route, setting: Setting<WrittenRoute>): void {
  const { inputs, result, takesQuery, service } = route;
  const warn = (holder: Setting<unknown> | undefined, place: Place | undefined, noun: string): void => {
    if (!holder || !place || membersAt(place).length === 0 || !isObject(holder.value)) return;
    for (const [name, value] of holder.with(holder.value).entries()) {
      const isOwn =
        name === "_links" ||
        route.embeds.some((embed) => embed.name === name) ||
        (name.startsWith("$") && (takesQuery || noun === "member"));
      const found = findPlace(place, name, noun);
      if (typeof found === "string" && !isOwn && !inputs.sources.some((source) => source.name === name))
        value.warn(found);
    }
  };
  for (const example of setting.get("examples")?.items() ?? []) {
    if ((example.value.response?.status ?? route.status) >= 300) continue;
    warn(example.get("request")?.get("query"), inputs.root, "parameter");
    warn(example.get("request")?.get("body"), inputs.body, "member");
    if (!service.hooks.hasFunctions && !route.isAsync) warn(example.get("response")?.get("body"), result, "member");
  }
}
