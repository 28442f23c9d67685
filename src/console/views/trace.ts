import type { ShownExchange, ShownMessage, Trace } from "../../telemetry/traces/trace.js";
import type { Choices } from "./choices.js";
import { counted, duration, time } from "./format.js";
import { type Child, type ViewNode, h } from "./node.js";
import { empty, requestLine, small, soft, statusBadge } from "./parts.js";

const XML_TAGS = /(<[^<>]*>)/;
const JSON_KEYS = /^( *"(?:[^"\\\n]|\\.)*":)/m;

/** Dims what is structure, so that the values stand out. */
function highlighted(body: string): Child[] {
  return body
    .split(body.startsWith("<") ? XML_TAGS : JSON_KEYS)
    .map((piece, index) => (index % 2 === 1 ? h("span", { class: "syntax" }, piece) : piece));
}

function content({ headers, body, isCut, attachments = [] }: ShownMessage): Child[] {
  const lines = Object.entries(headers).map(([name, value]) => h("div", {}, soft(`${name}: `), value));
  return [
    lines.length > 0 && h("details", {}, h("summary", {}, counted(lines.length, "header")), h("code", {}, lines)),
    body ? h("pre", { tabindex: 0 }, highlighted(body)) : empty("No body."),
    isCut && small("Only the start of the body was kept."),
    ...attachments.map(({ id, type, bytes }) =>
      small(`Attachment ${id}: ${type ?? "no type"}, ${counted(bytes, "byte")}`),
    ),
  ];
}

function pane(title: string, summary: Child, message: ShownMessage | undefined, otherwise = ""): ViewNode {
  return h(
    "section",
    { class: `pane ${title.toLowerCase().replace(" ", "-")}`, "aria-label": title },
    h("header", {}, h("h3", {}, title), summary),
    message ? content(message) : empty(otherwise),
  );
}

function soapPanes(exchange: ShownExchange | undefined): ViewNode[] {
  if (!exchange)
    return [
      pane("SOAP out", false, undefined, "No service was called for this request."),
      pane("SOAP in", false, undefined, "So nothing came back."),
    ];
  const { url, ms, request, reply, error } = exchange;
  const ending = h(
    "span",
    {},
    reply && statusBadge(reply.status),
    soft(` after ${duration(ms)} `),
    reply && error && h("span", { class: "bad" }, error),
  );
  return [
    pane("SOAP out", h("code", {}, url), request, "The call failed before its request was written."),
    pane("SOAP in", ending, reply, `No reply came. ${error ?? ""}`),
  ];
}

const hasFailed = ({ error, reply }: ShownExchange): boolean => error !== undefined || (reply?.status ?? 0) >= 400;

function exchangePicker(exchanges: ShownExchange[], chosen: number): Child {
  const button = (exchange: ShownExchange, index: number): ViewNode =>
    h(
      "button",
      { "data-action": "exchange", "data-value": index, "aria-pressed": String(index === chosen) },
      `${index + 1}. ${exchange.operation}`,
      hasFailed(exchange) && h("span", { class: "bad" }, " failed"),
    );
  const label = soft(counted(exchanges.length, "call"));
  return exchanges.length > 1 && h("div", { class: "picker" }, label, exchanges.map(button));
}

function traceBody(trace: Trace, picked: number | undefined): Child[] {
  const { request, response, exchanges, status, error, cause, notes } = trace;
  // The last failure is what explains a failed request.
  const failed = status >= 400 ? exchanges.findLastIndex(hasFailed) : -1;
  const chosen = picked ?? (failed < 0 ? exchanges.length - 1 : failed);
  const tone = status >= 500 ? "error" : "warning";
  return [
    (error ?? cause) &&
      h("div", { class: `callout ${tone}` }, h("strong", {}, error), cause && h("code", { class: "detail" }, cause)),
    notes.length > 0 &&
      h(
        "ul",
        { class: "notes" },
        notes.map((note) => h("li", {}, note)),
      ),
    exchangePicker(exchanges, chosen),
    h(
      "div",
      { class: "panes" },
      pane("REST in", requestLine(`${request.method} ${request.target}`), request),
      soapPanes(exchanges[chosen]),
      pane("REST out", statusBadge(status), response),
    ),
  ];
}

export function traceDialog(opened: Choices["opened"]): ViewNode {
  const dialog = (title: Child[], facts: string, ...body: Child[]): ViewNode => {
    const close = h("button", { "data-action": "close" }, "Close");
    const header = h("header", {}, h("div", {}, h("h2", {}, title), small(facts)), close);
    return h("dialog", { "aria-label": "Exchange" }, header, h("div", { class: "body" }, body));
  };
  if (!opened) return h("dialog", {});
  if ("error" in opened) return dialog(["Exchange"], "", empty(opened.error));
  const { id, at, ms, route, caller, status } = opened.trace;
  const facts = [time(at), duration(ms), caller && `caller ${caller}`, `request id ${id}`].filter(Boolean).join(" · ");
  return dialog([statusBadge(status), " ", requestLine(route)], facts, ...traceBody(opened.trace, opened.exchange));
}
