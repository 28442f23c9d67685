import { type Child, element } from "./dom.js";
import { isJson } from "./inputs.js";
import { indentJson } from "./json.js";
import { disclosure, statusBadge } from "./widgets.js";

const MAX_SHOWN_BYTES = 200_000;

let download = "";

/** Only the latest answer is kept. It has no type of its own, so a browser never runs it as a page. */
function downloadLink(body: Blob, headers: Headers): HTMLElement {
  URL.revokeObjectURL(download);
  download = URL.createObjectURL(new Blob([body], { type: "application/octet-stream" }));
  const named = /filename="([^"]+)"/.exec(headers.get("content-disposition") ?? "")?.[1];
  const extension = /[/+](json|xml|pdf|png|jpeg|gif|csv|zip)\b/.exec(body.type)?.[1] ?? "bin";
  return element("a", { href: download, download: named ?? `answer.${extension}` }, "Download");
}

async function bodyView(body: Blob): Promise<Child[]> {
  if (body.size === 0 || !(isJson(body.type) || /^text\/|[/+]xml\s*(;|$)/.test(body.type))) return [];
  const text = await body.slice(0, MAX_SHOWN_BYTES).text();
  return [
    element("pre", { className: "answer-body", tabIndex: 0 }, isJson(body.type) ? indentJson(text) : text),
    body.size > MAX_SHOWN_BYTES && element("p", { className: "type" }, "This is the start. The download has it all."),
  ];
}

/** `started` is when the request left, by `performance.now()`. */
export async function answerView(response: Response, started: number): Promise<HTMLElement> {
  const body = await response.blob();
  const headers = [...response.headers].map(([name, value]) => `${name}: ${value}`).join("\n");
  const summary = element(
    "div",
    { className: "head" },
    statusBadge(String(response.status)),
    element("span", {}, response.statusText),
    element("span", { className: "type" }, `${Math.round(performance.now() - started)} ms, ${body.size} bytes`),
    body.size > 0 && downloadLink(body, response.headers),
  );
  const headersView = disclosure(["Headers"], () => [element("pre", {}, headers)]);
  return element("div", {}, summary, ...(await bodyView(body)), headersView);
}
