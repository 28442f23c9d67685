import { readFileSync } from "node:fs";

export const pageAt = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");

/** A text's code blocks. One whose first line is a comment with a file's name has that as `file`. */
export function blocksIn(text) {
  return [...text.matchAll(/^```(\w+)\n(.*?)^```/gms)].map(([, language, code]) => ({
    language,
    code,
    file: /^(?:#|\/\/) (\S+\.\w+)\n/.exec(code)?.[1],
  }));
}

/** The commands of a console block, each with a pattern of what it prints. In the manual, "…" stands for any text. */
export function stepsIn(code) {
  return code
    .split(/^\$ /m)
    .slice(1)
    .map((step) => {
      const [command, ...shown] = step.trimEnd().split("\n");
      const escaped = shown.join("\n").replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
      return { command, prints: new RegExp(`^${escaped.replace(/\n?…\n?/g, ".*")}\\s*$`, "s") };
    });
}
