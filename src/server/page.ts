import { hash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { once } from "../collections.js";
import type { Answer } from "../formats/answer.js";

const CLOSED = "default-src 'none'; img-src data:; base-uri 'none'; form-action 'none'";
/** With trusted types and no policy, the browser itself refuses to make markup of a string. */
export const OWN_SCRIPTS =
  "script-src 'self'; connect-src 'self'; require-trusted-types-for 'script'; trusted-types 'none'";
const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><circle cx="8" cy="8" r="7" fill="#2a6fdb"/></svg>`;

export interface Page {
  readonly title: string;
  /** The markup that follows the style. */
  readonly content: string;
  /** What the page's Content-Security-Policy has beyond a policy that allows nothing. */
  readonly policy: readonly string[];
}

/** Makes the gateway's own pages, styled with the shared theme and these sheets of a folder in `assets/`. */
export function pageMaker(folder: string, sheets: readonly string[]): (page: Page) => Promise<Answer> {
  const style = once(async () => {
    const texts = ["theme", ...sheets.map((name) => `${folder}/${name}`)].map((path) =>
      readFile(new URL(`../../assets/${path}.css`, import.meta.url), "utf8"),
    );
    // A browser makes line feeds of all line ends before it checks the style's hash.
    return (await Promise.all(texts)).join("").replaceAll("\r\n", "\n");
  });
  return async ({ title, content, policy }) => {
    const css = await style();
    const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(ICON)}">
<style>${css}</style>
${content}
</html>
`;
    const whole = [CLOSED, ...policy, `style-src 'sha256-${hash("sha256", css, "base64")}'`].join("; ");
    const headers = { "Content-Security-Policy": whole };
    return { status: 200, type: "text/html; charset=utf-8", bytes: Buffer.from(html), headers };
  };
}
