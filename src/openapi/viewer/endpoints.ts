import { hash } from "node:crypto";
import { readdirSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { once } from "../../collections.js";
import type { Answer } from "../../formats/answer.js";
import { type Endpoint, OPEN, builtIn } from "../../server/endpoint.js";

const SCRIPTS = new URL("browser/", import.meta.url);

/** The page shows a contract's text and holds credentials, so it may make no markup of a string and call nobody else. */
const POLICY =
  "default-src 'none'; img-src data:; base-uri 'none'; form-action 'none'; " +
  "script-src 'self'; connect-src 'self'; require-trusted-types-for 'script'; trusted-types 'none'";

const SHEETS = ["base", "page", "operation", "widths"];

/** A browser makes line feeds of all line ends before it checks the style's hash. */
const style = once(async () => {
  const sheets = SHEETS.map((name) => readFile(new URL(`../../../assets/docs/${name}.css`, import.meta.url), "utf8"));
  return (await Promise.all(sheets)).join("").replaceAll("\r\n", "\n");
});

/** Links are relative, so that the page also works under a proxy's prefix. */
async function page(path: string, scripts: readonly string[]): Promise<Answer> {
  const folder = path.endsWith("/") ? "viewer" : "docs/viewer";
  const css = await style();
  const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>API documentation</title>
<link rel="icon" href="data:,">
<style>${css}</style>
${scripts.map((name) => `<link rel="modulepreload" href="${folder}/${name}">`).join("\n")}
<script type="module" src="${folder}/start.js"></script>
<body><p class="notice">Loading the API… <noscript>This page needs JavaScript.</noscript></p></body>
</html>
`;
  const headers = { "Content-Security-Policy": `${POLICY}; style-src 'sha256-${hash("sha256", css, "base64")}'` };
  return { status: 200, type: "text/html; charset=utf-8", bytes: Buffer.from(html), headers };
}

async function script(name: string): Promise<Answer> {
  return { status: 200, type: "text/javascript; charset=utf-8", bytes: await readFile(new URL(name, SCRIPTS)) };
}

/** `/docs` and its scripts. Each has a whole path of its own, which leaves the rest of `/docs/` to the mappings. */
export function viewerEndpoints(): Endpoint[] {
  const scripts = readdirSync(SCRIPTS).filter((name) => name.endsWith(".js"));
  return [
    builtIn("GET", "/docs", ({ path }) => page(path, scripts), OPEN),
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
