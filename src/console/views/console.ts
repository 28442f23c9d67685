import type { State } from "../state.js";
import type { Choices } from "./choices.js";
import { exchangesSection } from "./exchanges.js";
import { counted, time } from "./format.js";
import { migrationSection } from "./migration.js";
import { type Child, type ViewNode, h } from "./node.js";
import { backendsSection, problemsSection, totals } from "./overview.js";
import { badge, empty, masthead, small, soft } from "./parts.js";
import { routesSection } from "./routes.js";
import { traceDialog } from "./trace.js";

const SECTIONS = { backends: "Back ends", routes: "Routes", exchanges: "Exchanges", migration: "Migration" };

/** The state of the page's connection to the gateway. */
export interface Connection {
  latest?: { state: State; at: Date };
  /** Why the last refresh gave nothing. */
  failure?: string;
  needsSignIn: boolean;
}

function signInForm(failure: string | undefined): ViewNode {
  return h(
    "form",
    { class: "card sign-in" },
    h("h2", {}, "Sign in"),
    h("label", {}, "API key or bearer token", h("input", { name: "secret", type: "password", required: true })),
    h("button", { class: "primary" }, "Open the console"),
    h("output", { class: "bad" }, failure),
    small("It is kept only until you leave or reload this page."),
  );
}

function verdict({ problems }: State, failure: string | undefined): Child {
  if (failure) return badge("error", "Out of date");
  return problems[0] && badge(problems[0].severity, counted(problems.length, "problem"));
}

export function consoleView({ latest, failure, needsSignIn }: Connection, choices: Choices): Child[] {
  if (needsSignIn) return [masthead("console"), signInForm(failure)];
  if (!latest) return [masthead("console"), empty(failure ?? "Loading…")];
  const { state, at } = latest;
  const links = Object.entries(SECTIONS).map(([id, name]) => h("a", { href: `#${id}` }, name));
  const status = h(
    "div",
    { class: "status" },
    h("a", { href: "#" }, verdict(state, failure)),
    soft(`As of ${time(at)}`),
    h("button", { "data-action": "pause" }, choices.isPaused ? "Resume" : "Pause"),
  );
  return [
    masthead("console", h("nav", {}, links), status),
    h(
      "main",
      { class: failure && "stale" },
      failure &&
        h(
          "p",
          { class: "callout error", role: "alert" },
          h("strong", {}, failure),
          ` This is how it was at ${time(at)}.`,
        ),
      problemsSection(state),
      totals(state),
      backendsSection(state),
      routesSection(state, choices),
      exchangesSection(state.traces, choices),
      migrationSection(state.migration, choices),
      small(`rinse ${state.version}. Traffic and exchanges are this replica's own. Latencies are estimates.`),
    ),
    traceDialog(choices.opened),
  ];
}
