import { type Place, itemOf, membersAt } from "../codec/paths.js";
import { groupBy } from "../collections.js";
import { listed } from "../text.js";
import type { Advice, RouteExtras } from "./advice.js";
import type { Call } from "./calls.js";
import { childrenOf, nameOf } from "./inputs.js";
import type { InferredRoute } from "./routes.js";
import { isRead } from "./verbs.js";
import { comment, literal, scalar } from "./yaml.js";

const MAX_MEMBERS_SHOWN = 12;
const MAX_CHOICES_SHOWN = 6;

/** The entries of `routes`, with an empty line between resources. */
export function routeLines(routes: readonly InferredRoute[], advice: Advice): string[] {
  const groups = groupBy(routes, ({ path }) => path.split("/")[1]);
  return [...groups.values()].flatMap((group, index) => [
    ...(index > 0 ? [""] : []),
    ...group.flatMap((route) => linesOf(route, advice.extrasOf(route.call))),
  ]);
}

function linesOf(
  { call, method, path, settings: { body, input, status, location } }: InferredRoute,
  extras: RouteExtras,
): string[] {
  const fromPath = Object.entries(input ?? {}).map(([key, source]): [string, string] => [key, scalar(source, true)]);
  const flow = (key: string, entries: RouteExtras["input"]): string =>
    entries.length > 0
      ? `${key}: { ${entries.map(([name, value]) => `${scalar(name, true)}: ${value}`).join(", ")} }`
      : "";
  const settings = [
    body && `body: ${literal(body)}`,
    flow("input", [...fromPath, ...extras.input]),
    flow("soapHeaders", extras.soapHeaders),
    status && `status: ${status}`,
    location && `location: ${scalar(location)}`,
    ...extras.lines,
  ].flatMap((setting) => (setting ? `    ${setting}` : []));
  const key = `  ${scalar(`${method} ${path}`)}:`;
  const operation = literal(call.name);
  return [
    ...inputComments(call),
    ...extras.comments.flatMap((text) => comment(text, "  ")),
    ...(isRead(call.intent) && method === "POST" ? ["  # A read, but its inputs do not belong in a URL."] : []),
    ...(settings.length > 0 ? [key, `    operation: ${operation}`, ...settings] : [`${key} ${operation}`]),
  ];
}

function inputComments({ root, shapes }: Call): string[] {
  const headers = membersAt({ slot: shapes.request.headers, repeated: false });
  const described = childrenOf(root)
    .map((place) => `${nameOf(place)} ${describe(place)}`)
    .join(", ");
  return [
    ...comment(described ? `Inputs: ${described}` : "No inputs", "  "),
    ...(headers.length > 0 ? comment(`SOAP headers: ${headers.map(({ key }) => key).join(", ")}`, "  ") : []),
  ];
}

/** `(int)`, `(list of string)`, `{ id, title }` or `[{ id, title }]`. */
function describe(field: Place): string {
  const item = itemOf(field);
  const slot = item ?? field.slot;
  const keys = item ? membersAt({ slot, repeated: false }).map(({ key }) => key) : childrenOf(field).map(nameOf);
  if (keys.length > 0) return `${item ? "[" : ""}{ ${listed(keys, MAX_MEMBERS_SHOWN)} }${item ? "]" : ""}`;
  const { type } = slot;
  const choices = type.kind === "simple" ? type.facets.enumeration : undefined;
  const name = type.kind === "simple" ? type.builtIn : slot.shapes.names.readable(type) || "object";
  return `(${item ? "list of " : ""}${choices?.length ? `one of ${listed(choices, MAX_CHOICES_SHOWN)}` : name})`;
}
