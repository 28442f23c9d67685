import { type Document, type YAMLError, visit } from "yaml";

export interface SyntaxMistake {
  readonly offset: number;
  readonly message: string;
}

export const BACKSLASH = "a backslash starts an escape inside double quotes; use single quotes, or /";
const INDENT = "this line is not indented like the keys beside it";
const COLON = "a key needs a colon and a space after it";

const ADVICE: Partial<Record<YAMLError["code"], string>> = {
  TAB_AS_INDENT: "a tab cannot indent YAML; use spaces",
  DUPLICATE_KEY: "this key is there twice",
  MULTIPLE_DOCS: "a file holds one document; move what follows --- to a file of its own",
  BAD_DQ_ESCAPE: BACKSLASH,
  MULTILINE_IMPLICIT_KEY: COLON,
  RESOURCE_EXHAUSTION: "this is nested too deeply",
};

function lineAt(text: string, offset: number): string {
  const start = offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
  const end = text.indexOf("\n", offset);
  return text.slice(start, end < 0 ? undefined : end);
}

/** Rewords the parser's errors. Most errors after the first are caused by it, and are left out. */
export function syntaxMistakesIn(document: Document, text: string): SyntaxMistake[] {
  const first = document.errors.find(({ code }) => code !== "DUPLICATE_KEY");
  return document.errors
    .filter((error) => error === first || error.code === "DUPLICATE_KEY" || error.code === "TAB_AS_INDENT")
    .map((error) => explain(error, document, text));
}

function explain({ code, message, pos: [offset] }: YAMLError, document: Document, text: string): SyntaxMistake {
  const line = lineAt(text, offset);
  const at = (advice: string, place = offset): SyntaxMistake => ({ offset: place, message: advice });
  if (code === "DUPLICATE_KEY" || code === "TAB_AS_INDENT") return at(ADVICE[code] ?? message);
  if (/^Missing closing ["']/.test(message)) return at("this quote is never closed", openQuoteIn(document, offset));
  if (/^\s*\t/.test(line) && !/^\s*\{/.test(text)) return at(ADVICE.TAB_AS_INDENT ?? message);
  if (/^\s*\{[^}]*\}\S*:/.test(line)) return at("a key that starts with { needs quotes around it");
  if (/[{[][^"']*[$/]\{/.test(line))
    return at("inside { } or [ ], a value with braces of its own needs quotes around it");
  if (code === "BLOCK_AS_IMPLICIT_KEY") {
    const rest = text.slice(offset);
    const colon = rest.search(/:(\s|$)/);
    const lineStart = rest.lastIndexOf("\n", colon);
    return lineStart < 0
      ? at('a value with ": " in it needs quotes around it')
      : at(INDENT, offset + lineStart + rest.slice(lineStart).search(/\S/));
  }
  if (code === "BAD_INDENT" && message.includes("same column"))
    return at(INDENT, offset + text.slice(offset).search(/\S|$/));
  return at(ADVICE[code] ?? (message.startsWith("Implicit map keys") ? COLON : `this is not valid YAML: ${message}`));
}

/** The parser reports an open quote where the text ends. */
function openQuoteIn(document: Document, end: number): number {
  let start = end;
  visit(document, {
    Scalar(_, { range, type }) {
      if (type?.startsWith("QUOTE") && range?.[1] === end) start = range[0];
    },
  });
  return start;
}

/** `"..\new\test.wsdl"` is valid YAML, and holds a line break and a tab. */
export function isMangledPath(text: string): boolean {
  return /\p{Cc}/u.test(text) && /\.(wsdl|xsd|[cm]?js#\w+|pem|crt|key)$/i.test(text);
}

/** Web pages and word processors put no-break spaces where YAML needs plain ones. Inside a value they are data. */
export function withPlainSpaces(text: string): string {
  return text.replace(/^[ \u00a0]*(?:-[ \u00a0]+)?(?:[^\s"'#][^\n"'#:]*:[ \u00a0]+)?/gm, (start) =>
    start.replaceAll("\u00a0", " "),
  );
}
