import type { SideReport } from "../../migration/counts.js";
import type { Migration, MigrationRow, Stage } from "../state.js";
import { type Choices, matching } from "./choices.js";
import { counted, duration, number, percent } from "./format.js";
import { type Child, type ViewNode, h } from "./node.js";
import {
  type Tone,
  badge,
  cell,
  empty,
  figure,
  figureHeading,
  heading,
  moreRows,
  requestLine,
  searchBox,
  section,
  small,
  soft,
  table,
  tile,
} from "./parts.js";

/** Further differences are collapsed. */
const OPEN_DIFFERENCES = 10;

const STAGES: Record<Stage, { tone: Tone; name: string; meaning: string }> = {
  soap: { tone: "plain", name: "SOAP", meaning: "not started" },
  shadow: { tone: "warning", name: "Shadow", meaning: "being compared" },
  split: { tone: "info", name: "Split", meaning: "some callers moved" },
  moved: { tone: "good", name: "Moved", meaning: "all callers moved" },
};

function share(part: number, whole: number, note: Child): ViewNode {
  if (whole === 0) return cell(soft("–"), note);
  const bar = h("progress", { value: part, max: whole });
  return cell(percent(part, whole), bar, small(`${number(part)} of ${number(whole)}`), note);
}

function side(report: SideReport | undefined): ViewNode {
  if (!report?.calls) return cell(soft("–"));
  const { calls, errors, latency } = report;
  return h(
    "td",
    { class: "side" },
    h("span", { class: errors > 0 && "bad" }, `${percent(errors, calls)} errors`),
    small(`${number(errors)} of ${counted(calls, "call")}`),
    small(`median ${duration(latency?.median)}`),
    small(`95th ${duration(latency?.p95)}`),
  );
}

function differencesCell({ differences }: MigrationRow): ViewNode {
  const lines = differences.map(({ pointer, count }) =>
    h("div", {}, h("code", {}, pointer || "(the body)"), soft(` × ${number(count)}`)),
  );
  const rest = lines.splice(OPEN_DIFFERENCES);
  const more = rest.length > 0 && h("details", {}, h("summary", {}, `${rest.length} more`), rest);
  return h("td", { class: "differences" }, lines.length > 0 ? lines : soft("–"), more);
}

function routeRow(row: MigrationRow): ViewNode {
  const { route, operation, stage, legacy, successor, fallbacks, compared, matched, notCompared, sides } = row;
  const { tone, name } = STAGES[stage];
  return h(
    "tr",
    { "data-key": route },
    cell(requestLine(route), small(operation)),
    cell(badge(tone, stage === "split" ? `${name} ${row.percent}%` : name)),
    share(
      successor,
      legacy + successor,
      fallbacks > 0 && h("small", { class: "bad" }, `${number(fallbacks)} fell back`),
    ),
    side(sides?.legacy),
    side(sides?.successor),
    share(matched, compared, notCompared > 0 && small(`${number(notCompared)} not compared`)),
    differencesCell(row),
  );
}

function stageTiles(routes: MigrationRow[]): ViewNode {
  const tiles = Object.entries(STAGES).map(([stage, { tone, name, meaning }]) =>
    tile(badge(tone, name), number(routes.filter((row) => row.stage === stage).length), meaning),
  );
  return h("div", { class: "stages" }, tiles);
}

function oldClients(soap: Migration["soap"]): ViewNode {
  const rows = soap.map(({ operation, mapping, calls }) =>
    h("tr", {}, cell(h("code", {}, operation)), cell(mapping), figure(number(calls))),
  );
  if (rows.length === 0) return h("footer", {}, soft("No old SOAP client has called through this gateway."));
  return table([heading("Operations that old SOAP clients call"), heading("Mapping"), figureHeading("Calls")], rows);
}

/** Without `choices` it is for a page with no script, and shows every route. */
export function migrationSection(migration: Migration | undefined, choices?: Choices): ViewNode {
  const card = (tools: Child[], ...children: Child[]): ViewNode =>
    section("migration", "Migration", tools, ...children);
  if (!migration) return card([], empty("Its counts are in Redis, which cannot be reached."));
  const { routes, soap } = migration;
  if (choices && !routes.some(({ sides }) => sides)) {
    const advice = empty("No route has a ", h("code", {}, "successor"), " yet.");
    return card([], advice, soap.length > 0 && oldClients(soap));
  }
  const found = matching(routes, choices?.search.migration ?? "", ({ route, operation }) => `${route} ${operation}`);
  const shown = found.slice(0, choices?.rows.migration);
  const headings = ["Route", "Stage", "Moved requests", "SOAP side", "Successor", "Shadow matches", "Differences"];
  return card(
    [soft("Since counting began"), choices && searchBox("migration", "Search the migration", choices.search.migration)],
    stageTiles(routes),
    shown.length > 0 ? table(headings.map(heading), shown.map(routeRow)) : empty("No route matches."),
    moreRows("migration", shown.length, found.length),
    oldClients(soap),
  );
}
