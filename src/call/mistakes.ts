import { fromPointer, toPointer } from "../codec/json/value.js";
import { isMistake } from "../codec/mistake-texts.js";
import { startsWith } from "../codec/paths.js";
import type { Meter } from "../codec/scalars/scalar.js";
import type { Content } from "../codec/soap/envelope.js";
import type { CheckOptions } from "../codec/validator.js";
import { type Mistake, RinseError } from "../errors.js";
import type { Route } from "../mapping/plan.js";
import { loginUsesIn } from "../mapping/routes/inputs.js";
import type { Work } from "../turns.js";

/** What the contract refuses in bound inputs, at the places where the caller gave them. */
export function* mistakesIn(route: Route, { body }: Content, options?: CheckOptions): Work<Mistake[]> {
  const { root, encoded } = route.operation.request;
  const mistakes = yield* route.service.validator.check(root, body, encoded, options);
  const awaited = route.service.loginResult ? loginUsesIn(route.inputs.assignments) : [];
  const isAwaited = ({ pointer = "", detail }: Mistake): boolean =>
    isMistake(detail, "required", "noBranch") && awaited.some(({ keys }) => startsWith(keys, fromPointer(pointer)));
  return mistakes.filter((mistake) => !isAwaited(mistake)).map((mistake) => asCallerSeesIt(route, mistake));
}

/** Adds what numbers expand to, such as `1e999` as a decimal, to the size of a request's body. */
export function meterFor(size: number, limit: number): Meter {
  let total = size;
  return (bytes) => {
    if ((total += bytes) <= limit) return;
    throw new RinseError(
      "too-large",
      `With its numbers written out in full, the request is larger than the limit of ${limit} bytes.`,
    );
  };
}

export function asCallerSeesIt({ inputs }: Route, { pointer = "", detail }: Mistake): Mistake {
  const keys = fromPointer(pointer);
  const isHeader = keys[0] === "$soapHeader";
  const [assignments, own] = isHeader ? [inputs.soapHeaders, keys.slice(1)] : [inputs.assignments, keys];
  const [source] = assignments.find(({ place }) => startsWith(own, place.keys))?.sources ?? [];
  if (source) return { parameter: source.name, detail };
  if (!isHeader && inputs.body && startsWith(keys, inputs.body.keys))
    return { pointer: toPointer(keys.slice(inputs.body.keys.length)), detail };
  return { parameter: keys.filter((key) => !/^\d+$/.test(key)).join(".") || "(the query)", detail };
}
