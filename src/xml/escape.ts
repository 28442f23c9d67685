import { RinseError } from "../errors.js";
import { quote } from "../text.js";

const ESCAPES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "\r": "&#13;",
  "\n": "&#10;",
  "\t": "&#9;",
};

const escapeOne = (char: string): string => ESCAPES[char] ?? `&#${char.charCodeAt(0)};`;

/* eslint-disable no-control-regex -- control characters are the subject here */
const SPECIAL_IN_TEXT = /[&<>\0-\x08\x0B-\x1F]/g;
const HAS_SPECIAL = new RegExp(SPECIAL_IN_TEXT.source);
const SPECIAL_IN_ATTRIBUTE = /[&<>"\0-\x1F]/g;
const FORBIDDEN = /[\0-\x08\x0B\x0C\x0E-\x1F\uFFFE\uFFFF\uD800-\uDFFF]/u;
/* eslint-enable no-control-regex */

export function escapeText(text: string): string {
  return HAS_SPECIAL.test(text) ? text.replace(SPECIAL_IN_TEXT, escapeOne) : text;
}

export function escapeAttribute(text: string): string {
  return text.replace(SPECIAL_IN_ATTRIBUTE, escapeOne);
}

/** The first character, as `U+000B`, that XML 1.0 has no way to carry. */
export function forbiddenCharacter(text: string): string | undefined {
  const found = FORBIDDEN.exec(text);
  return found ? `U+${found[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}` : undefined;
}

export const PREDEFINED_ENTITIES: ReadonlyMap<string, string> = new Map(
  Object.entries({ lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" }),
);

/** Replaces references. Those to control characters pass, because .NET writes them. */
export function unescape(text: string, entities = PREDEFINED_ENTITIES): string {
  const parts: string[] = [];
  let from = 0;
  for (let start = text.indexOf("&"); start >= 0; start = text.indexOf("&", from)) {
    const end = text.indexOf(";", start);
    const name = text.slice(start + 1, end < 0 ? start + 1 : end);
    const replacement = entities.get(name) ?? character(name);
    if (replacement === undefined) {
      throw new RinseError(
        "malformed",
        `${quote(text.slice(start, start + 12))} is not a reference; & is written &amp;`,
      );
    }
    if (start > from) parts.push(text.slice(from, start));
    parts.push(replacement);
    from = end + 1;
  }
  if (from === 0) return text;
  parts.push(text.slice(from));
  // Concatenating with + would build a rope, which takes several times the memory.
  return parts.join("");
}

const STRAY_AMPERSAND = /&(?!#\d+;|#x[0-9a-fA-F]+;|[A-Za-z_][\w.-]*;)/g;

/** Escapes each & that starts no reference. One to an unknown entity, such as `&nbsp;`, stays: it has two readings. */
export function escapeStrayAmpersands(text: string): string {
  return text.replace(STRAY_AMPERSAND, "&amp;");
}

function character(name: string): string | undefined {
  if (!/^#(?:\d+|x[0-9a-fA-F]+)$/.test(name)) return undefined;
  const code = name[1] === "x" ? parseInt(name.slice(2), 16) : Number(name.slice(1));
  return code <= 0x10ffff ? String.fromCodePoint(code) : undefined;
}

export function normalizeLineEnds(text: string): string {
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

export function attributeValue(raw: string, entities = PREDEFINED_ENTITIES): string {
  return unescape(raw.replace(/\r\n|[\r\n\t]/g, " "), entities);
}

export function isBlank(text: string): boolean {
  return !/[^ \t\r\n]/.test(text);
}
