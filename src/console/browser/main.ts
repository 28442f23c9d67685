import type { Trace } from "../../telemetry/traces/trace.js";
import type { State } from "../state.js";
import { type Choices, FIRST_ROWS, type List, type RouteOrder } from "../views/choices.js";
import { type Connection, consoleView } from "../views/console.js";
import { read, useSecret } from "./api.js";
import { patch } from "./patch.js";

const REFRESH_MS = 5000;
const MORE_ROWS = 50;

const root = document.getElementById("console") as HTMLElement;
const connection: Connection = { needsSignIn: !root.hasAttribute("data-signed-in") };
const choices: Choices = {
  search: { routes: "", traces: "", migration: "" },
  rows: { routes: FIRST_ROWS, traces: FIRST_ROWS, migration: FIRST_ROWS },
  routeOrder: "errors",
  traceRoute: "",
  failuresOnly: false,
  isPaused: false,
};
let isRefreshing = false;

function draw(): void {
  const focused = document.activeElement;
  patch(root, consoleView(connection, choices));
  // A row that moves loses the focus.
  if (focused instanceof HTMLElement && focused !== document.activeElement) focused.focus({ preventScroll: true });
  const dialog = root.querySelector("dialog");
  if (!choices.opened) dialog?.close();
  else if (!dialog?.open) dialog?.showModal();
  const problems = connection.latest?.state.problems.length;
  document.title = `${problems ? `(${problems}) ` : ""}rinse console`;
}

async function refresh(): Promise<void> {
  isRefreshing = true;
  const reply = await read<State>("state");
  isRefreshing = false;
  if ("value" in reply) {
    connection.latest = { state: reply.value, at: new Date() };
    [connection.failure, connection.needsSignIn] = [undefined, false];
  } else {
    connection.failure = reply.error;
    connection.needsSignIn ||= reply.status === 401 || reply.status === 403;
  }
  draw();
}

/** A page that nobody looks at costs the gateway and its services nothing. */
function refreshIfWatched(): void {
  if (!(isRefreshing || connection.needsSignIn || choices.isPaused || document.hidden)) void refresh();
}

function showExchanges(route: string, failuresOnly: boolean): void {
  [choices.traceRoute, choices.failuresOnly, choices.search.traces] = [route, failuresOnly, ""];
  draw();
  document.getElementById("exchanges")?.scrollIntoView();
}

const ACTIONS: Record<string, (value: string) => unknown> = {
  more: (list) => (choices.rows[list as List] += MORE_ROWS),
  order: (order) => (choices.routeOrder = order as RouteOrder),
  route: (route) => showExchanges(route, false),
  failures: (route) => showExchanges(route, true),
  close: () => (choices.opened = undefined),
  pause() {
    choices.isPaused = !choices.isPaused;
    refreshIfWatched();
  },
  async open(number) {
    const reply = await read<Trace>(`traces/${number}`);
    choices.opened = "value" in reply ? { trace: reply.value } : reply;
  },
  exchange(index) {
    if (choices.opened && "trace" in choices.opened) choices.opened.exchange = Number(index);
  },
};

root.addEventListener("click", async ({ target }) => {
  const { action, value = "" } = (target as Element).closest<HTMLElement>("[data-action]")?.dataset ?? {};
  if (!action) return;
  await ACTIONS[action]?.(value);
  draw();
});

root.addEventListener("input", ({ target }) => {
  const { name, value, checked, dataset } = target as HTMLInputElement;
  if (dataset.search) choices.search[dataset.search as List] = value;
  else if (name === "route") choices.traceRoute = value;
  else if (name === "failures") choices.failuresOnly = checked;
  draw();
});

root.addEventListener("submit", (event) => {
  event.preventDefault();
  useSecret(String(new FormData(event.target as HTMLFormElement).get("secret")).trim());
  void refresh();
});

// Escape closes the dialog. Its event does not bubble.
root.addEventListener("cancel", () => (choices.opened = undefined), { capture: true });

document.addEventListener("visibilitychange", refreshIfWatched);
setInterval(refreshIfWatched, REFRESH_MS);
draw();
if (!connection.needsSignIn) void refresh();
