// JSON.parse rounds 9007199254740993 and drops the last digit of 12.50, so numbers stay text here.

const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
const STRING_OR_NUMBER = new RegExp(String.raw`${STRING}|-?\d[\d.eE+-]*`, "g");
const TOKEN = new RegExp(String.raw`${STRING}|\{\s*\}|\[\s*\]|[{}[\],:]|[^\s{}[\],:"]+|".*`, "gs");

/** No XML name or text has this character, so no contract can imitate the mark. */
const MARK = String.raw`\u0000`;
const MARKED_NUMBER = /\{"\\u0000":"([^"]+)"\}/g;

/** A number that JavaScript would change becomes an object, which `compactJson` writes as the same digits. */
export function parseJson(text: string): unknown {
  const keepDigits = (token: string): string =>
    token.startsWith('"') || String(Number(token)) === token ? token : `{"${MARK}":"${token}"}`;
  return JSON.parse(text.replace(STRING_OR_NUMBER, keepDigits));
}

export const compactJson = (value: unknown): string => JSON.stringify(value).replace(MARKED_NUMBER, "$1");

/** A value as it is written in a path, a query or a header. */
export const plainText = (value: unknown): string => (typeof value === "string" ? value : compactJson(value));

/** Changes only the space between tokens. The text may be cut short. */
export function indentJson(text: string): string {
  let depth = 0;
  const newLine = (): string => `\n${"  ".repeat(Math.max(depth, 0))}`;
  const spaced = (token: string): string => {
    if (token === "{" || token === "[") depth++;
    if (token === "}" || token === "]") depth--;
    if (token === "{" || token === "[" || token === ",") return token + newLine();
    if (token === "}" || token === "]") return newLine() + token;
    return token === ":" ? ": " : token;
  };
  return (text.match(TOKEN) ?? []).map(spaced).join("");
}
