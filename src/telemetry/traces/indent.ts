/** A comment, a CDATA section, a tag, or text. It also matches truncated XML, and text that is not XML. */
export const TOKENS =
  /<!--[^]*?(?:-->|$)|<!\[CDATA\[[^]*?(?:\]\]>|$)|<[^<>"']*(?:(?:"[^"<]*"|'[^'<]*')[^<>"']*)*>|<[^<]*|[^<]+/g;

const DEEPEST = 40;

const isTag = (token = ""): boolean => /^<[^!]/.test(token) && token.endsWith(">");
export const isStartTag = (token = ""): boolean => isTag(token) && !/^<[/?]/.test(token) && !token.endsWith("/>");
export const isEndTag = (token = ""): boolean => token.startsWith("</");

/** Whether a line may end between two tokens without changing an element's own text. */
const mayBreak = (before?: string, after?: string): boolean =>
  isTag(before) && isTag(after) && !(isStartTag(before) && isEndTag(after));

/** XML for people, with a line for each element. */
export function indented(xml: string): string {
  let depth = 0;
  const tokens = unindented(xml).match(TOKENS) ?? [];
  return tokens
    .map((token, index) => {
      if (isEndTag(token)) depth = Math.max(depth - 1, 0);
      const start = mayBreak(tokens[index - 1], token) ? `\n${"  ".repeat(Math.min(depth, DEEPEST))}` : "";
      if (isStartTag(token)) depth++;
      return start + token;
    })
    .join("");
}

/** Takes out the line ends and indents between elements. */
export function unindented(xml: string): string {
  const tokens = xml.trim().match(TOKENS) ?? [];
  const isLayout = (token: string, index: number): boolean =>
    token.includes("\n") && !token.trim() && mayBreak(tokens[index - 1], tokens[index + 1]);
  return tokens.filter((token, index) => !isLayout(token, index)).join("");
}
