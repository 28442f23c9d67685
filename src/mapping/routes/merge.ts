import { type Field, type Place, findPlace, membersAt, placeOf, rootPlace } from "../../codec/paths.js";
import type { Member } from "../../codec/shapes/layout.js";
import type { OperationShapes } from "../../codec/soap/message.js";
import { type Type, lineageOf } from "../../contract/xsd/model.js";
import type { Setting } from "../files/setting.js";
import type { WrittenBackend, WrittenValues } from "../format.js";
import type { Merge, Route } from "../plan.js";
import { hasDefault } from "./defaults.js";
import type { RouteDraft } from "./draft.js";
import { queryPlaces, readInputs } from "./inputs.js";
import { wholeResult } from "../whole-result.js";
import { findHeader } from "./soap-headers.js";

/** When the same path's GET calls this operation, the read is that route's. Otherwise placeholders fill inputs by name. */
export function readMerge(
  draft: RouteDraft,
  operation: OperationShapes,
  siblings: readonly Route[],
  backend: Setting<WrittenBackend> | undefined,
): Merge | undefined {
  const { setting, method, pattern } = draft;
  const named = setting.get("merge");
  if (method !== "PATCH") return named?.keyError("merge is for PATCH routes");
  const getRoute = siblings.find(
    (route) =>
      route.method === "GET" &&
      route.pattern.shape === pattern.shape &&
      route.operation.operation === operation.operation,
  );
  const result = getRoute?.result ?? wholeResult(operation.response);
  if (!result || result.repeated || !(result.slot.shape.hasMembers || result.slot.shape.hasFreeKeys)) {
    return named?.error(`${named.value} gives no object to merge over`);
  }
  if (getRoute)
    return {
      operation: getRoute.operation,
      inputs: getRoute.inputs,
      result,
      pattern: getRoute.pattern,
      faults: getRoute.faults,
    };

  const [root, headers] = [rootPlace(operation.request.root), rootPlace(operation.request.headers)];
  const fitting = (values: WrittenValues = {}, from: Place, find = findPlace): WrittenValues =>
    Object.fromEntries(Object.entries(values).filter(([path]) => typeof find(from, path) !== "string"));
  const own = {
    operation: operation.operation.name,
    input: fitting(setting.value.input, root),
    defaults: fitting(setting.value.defaults, root),
    soapHeaders: fitting(setting.value.soapHeaders, headers, findHeader),
  };
  const spare = pattern.placeholders.filter((name) => typeof findPlace(root, name) === "string");
  const inputs = readInputs({ ...draft, method: "GET", setting: setting.with(own) }, operation.request, backend, spare);
  const hasOwnInput = inputs.assignments.some(({ place }) => !inputs.reserved.includes(place));
  const ignoresPath = !hasOwnInput && spare.length > 0 && membersAt(root).length > 0;
  // WCF marks every parameter optional. Without its key the read would give some other record to merge over.
  const isKey = ({ keys }: Place): boolean => /^(id|key)$|[a-z_](Id|ID|Key|_id)$/.test(keys.at(-1) ?? "");
  const lacking = queryPlaces(inputs).find(
    (place) => !hasDefault(inputs, place.keys) && (place.required || ignoresPath || isKey(place)),
  );
  if (lacking)
    named?.error(
      `the path does not fill "${lacking.keys.join(".")}" of ${named.value}; name a placeholder after it, or map a GET on this path`,
    );
  return { operation, inputs, result, pattern, faults: [] };
}

/** Finds the part of the read's reply that corresponds to the body: the one of the same type, or else the result. */
export function storedPlace({ operation, result }: Merge, body: Field): Place {
  const whole = wholeResult(operation.response) ?? result;
  const within = (parent: Place): Place[] => membersAt(parent).map((member) => placeOf(parent, member));
  const fits = ({ slot, repeated }: Place): boolean => !repeated && isSameKind(slot.type, body.slot.type);
  const inner = within(result).filter(fits);
  return [result, whole].find(fits) ?? (inner.length === 1 ? inner[0] : undefined) ?? result;
}

/** Whether one is the other, or derives from it. */
export function isSameKind(a: Type, b: Type): boolean {
  return a.kind !== "any" && b.kind !== "any" && (lineageOf(a).includes(b) || lineageOf(b).includes(a));
}

/** For a read and a write of different types: each member of the body, with the one of the read that fills it. */
export function counterparts(stored: Field, body: Field): [read: Member, written: Member][] {
  const read = membersAt(stored, true);
  const nameOf = ({ slot, key }: Member): string => slot.name.local.toLowerCase() || key;
  return membersAt(body, true).flatMap((written): [Member, Member][] => {
    const found = read.find(({ key }) => key === written.key) ?? read.find((each) => nameOf(each) === nameOf(written));
    return found ? [[found, written]] : [];
  });
}
