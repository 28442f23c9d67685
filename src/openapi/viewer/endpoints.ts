import { readdirSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { once } from "../../collections.js";
import type { Answer } from "../../formats/answer.js";
import { type Endpoint, OPEN, builtIn } from "../../server/endpoint.js";
import { OWN_SCRIPTS, pageMaker } from "../../server/page.js";

const SCRIPTS = new URL("browser/", import.meta.url);

const page = pageMaker("docs", ["base", "page", "operation", "widths"]);

/** Links are relative, so that the page also works under a proxy's prefix. */
function viewerPage(path: string, scripts: readonly string[]): Promise<Answer> {
  const folder = path.endsWith("/") ? "viewer" : "docs/viewer";
  const content = `${scripts.map((name) => `<link rel="modulepreload" href="${folder}/${name}">`).join("\n")}
<script type="module" src="${folder}/start.js"></script>
<body><p class="notice">Loading the API… <noscript>This page needs JavaScript.</noscript></p></body>`;
  return page({ title: "API documentation", content, policy: [OWN_SCRIPTS] });
}

async function script(name: string): Promise<Answer> {
  return { status: 200, type: "text/javascript; charset=utf-8", bytes: await readFile(new URL(name, SCRIPTS)) };
}

/** `/docs` and its scripts. Each has a whole path of its own, which leaves the rest of `/docs/` to the mappings. */
export function viewerEndpoints(): Endpoint[] {
  const scripts = readdirSync(SCRIPTS).filter((name) => name.endsWith(".js"));
  return [
    builtIn("GET", "/docs", ({ path }) => viewerPage(path, scripts), OPEN),
    ...scripts.map((name) =>
      builtIn(
        "GET",
        `/docs/viewer/${name}`,
        once(() => script(name)),
        OPEN,
      ),
    ),
  ];
}
