import type { Api, Message, Operation } from "./api.js";
import { callForm } from "./call-form.js";
import { type Child, element } from "./dom.js";
import type { Credentials } from "./gateway.js";
import { compactJson, indentJson } from "./json.js";
import { memberView, schemaView } from "./schema-view.js";
import { disclosure, methodBadge, prose, statusBadge } from "./widgets.js";

/** A route's media types all carry the same members, so the first stands for them. */
function contentView(api: Api, { content = {} }: Message): Child[] {
  const [media] = Object.values(content);
  if (!media) return [];
  const examples = api
    .examplesOf(media)
    .map(([name, value]) =>
      disclosure([`Example: ${name}`], () => [element("pre", {}, indentJson(compactJson(value)))]),
    );
  return [schemaView(api, media.schema, Object.keys(content)), ...examples];
}

function headersView(api: Api, { headers = {} }: Message): Child {
  const rows = Object.entries(headers).map(([name, header]) => {
    const { schema, description } = api.resolve(header);
    return memberView(api, name, { ...schema, ...(description && { description }) });
  });
  const caption = element("div", { className: "caption" }, "Headers");
  return rows.length > 0 && element("div", { className: "schema" }, caption, ...rows);
}

function responseView(api: Api, status: string, response: Message): HTMLElement {
  const content = (): Child[] => [
    ...contentView(api, response),
    !response.content && element("p", { className: "type" }, "It has no body."),
    headersView(api, response),
  ];
  const view = disclosure([statusBadge(status), response.description], content, status.startsWith("2"));
  view.className = "response";
  return view;
}

function accessNote({ security }: Operation): Child {
  if (!security) return undefined;
  const schemes = new Set(security.flatMap((each) => Object.keys(each)));
  const roles = new Set(security.flatMap((each) => Object.values(each).flat()));
  const anyOf = (names: Set<string>): string => [...names].join(" or ");
  const role = roles.size > 0 ? `, with the role ${anyOf(roles)}` : "";
  const text = schemes.size > 0 ? `Needs a sign-in by ${anyOf(schemes)}${role}.` : "Needs no sign-in.";
  return element("p", { className: "type" }, text);
}

export function operationView(api: Api, operation: Operation, credentials: Credentials): HTMLElement {
  const { id, summary = id, method, path, description, requestBody, responses = {} } = operation;
  const reference = element(
    "section",
    {},
    ...(requestBody ? [element("h2", {}, "Request body"), ...contentView(api, api.resolve(requestBody))] : []),
    element("h2", {}, "Responses"),
    ...Object.entries(responses).map(([status, response]) => responseView(api, status, api.resolve(response))),
  );
  const call = element("section", {}, element("h2", {}, "Make a call"), callForm(api, operation, credentials));
  return element(
    "article",
    {},
    element("h1", {}, summary),
    element("p", { className: "route" }, methodBadge(method), element("code", {}, path)),
    prose(description),
    accessNote(operation),
    element("div", { className: "columns" }, call, reference),
  );
}
