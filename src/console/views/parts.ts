import type { Traffic } from "../state.js";
import type { List } from "./choices.js";
import { counted, number } from "./format.js";
import { type Child, type ViewNode, h } from "./node.js";

export type Tone = "good" | "warning" | "error" | "info" | "plain";

export const badge = (tone: Tone, text: string): ViewNode => h("span", { class: `badge ${tone}` }, text);
export const soft = (text: string): ViewNode => h("span", { class: "soft" }, text);
export const small = (...children: Child[]): ViewNode => h("small", {}, children);
export const empty = (...children: Child[]): ViewNode => h("p", { class: "empty" }, children);
export const cell = (...children: Child[]): ViewNode => h("td", {}, children);
export const figure = (...children: Child[]): ViewNode => h("td", { class: "figure" }, children);
export const heading = (text: string): ViewNode => h("th", {}, text);
export const figureHeading = (text: string): ViewNode => h("th", { class: "figure" }, text);

export function statusBadge(status: number): ViewNode {
  if (status >= 500) return badge("error", String(status));
  return badge(status >= 400 ? "warning" : "good", String(status));
}

export function masthead(name: string, ...children: Child[]): ViewNode {
  return h("header", { class: "masthead" }, h("div", {}, h("h1", {}, "rinse ", soft(name)), children));
}

export function section(id: string, title: string, tools: Child[], ...children: Child[]): ViewNode {
  return h("section", { id, class: "card" }, h("header", {}, h("h2", {}, title), tools), children);
}

export function table(headings: ViewNode[], rows: ViewNode[]): ViewNode {
  return h("div", { class: "scroll" }, h("table", {}, h("thead", {}, h("tr", {}, headings)), h("tbody", {}, rows)));
}

export function tile(label: Child, value: Child, note: string): ViewNode {
  return h("div", { class: "tile" }, small(label), h("b", {}, value), small(note));
}

/** `line` is a method, a space and a path. */
export function requestLine(line: string): ViewNode {
  const end = line.indexOf(" ") + 1;
  return h("code", { class: "line" }, h("span", { class: "method" }, line.slice(0, end)), line.slice(end));
}

export function searchBox(list: List, label: string, value: string): ViewNode {
  return h("input", { type: "search", "data-search": list, placeholder: label, "aria-label": label, value });
}

/** Only so many rows are drawn, which keeps a long list quick. */
export function moreRows(list: List, shown: number, all: number): Child {
  if (shown >= all) return false;
  const button = h("button", { "data-action": "more", "data-value": list }, "Show more");
  return h("footer", {}, soft(`${number(shown)} of ${number(all)}`), button);
}

/** A bar for each minute, with its errors at the foot. One error among thousands still shows. */
export function plot({ requests, errors }: Traffic["minutes"]): ViewNode {
  const most = Math.max(...requests, 1);
  const bar = (count: number, minute: number): string =>
    count > 0 ? `M${minute} 100h.8v-${Math.max(Math.round((100 * count) / most), 8)}h-.8z` : "";
  const label = `The last hour, with at most ${counted(most, "request")} a minute`;
  return h(
    "svg",
    { class: "plot", viewBox: `0 0 ${requests.length} 100`, preserveAspectRatio: "none", role: "img" },
    h("title", {}, label),
    h("path", { class: "requests", d: requests.map(bar).join("") }),
    h("path", { class: "errors", d: errors.map(bar).join("") }),
  );
}
