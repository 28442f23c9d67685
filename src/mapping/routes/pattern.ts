import { suggestion } from "../../text.js";

export const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"] as const;
export type Method = (typeof METHODS)[number];

/** A path with `{placeholders}`. */
export interface PathPattern {
  readonly text: string;
  /** The texts before, between and after the placeholders. */
  readonly literals: readonly string[];
  readonly placeholders: readonly string[];
  /** The path with every placeholder as `{}`: two routes with one shape are one route. */
  readonly shape: string;
}

export function takesBody(method: Method): boolean {
  return method === "POST" || method === "PUT" || method === "PATCH";
}

/** The pattern under `base`, or what is wrong with it. */
export function parsePattern(path: string, base: string): PathPattern | string {
  if (path.includes("\\")) return "a path's segments are separated by /, not by a backslash";
  if (!path.startsWith("/")) return `the path must start with /; did you mean "/${path}"?`;
  if (/[?#]/.test(path))
    return "a path cannot hold a query; inputs that are left over come from the query by themselves";
  if (/\p{Surrogate}/u.test(path)) return "a path cannot hold half a character (a lone surrogate)";
  const colon = /\/:(\w+)/.exec(path)?.[1];
  if (colon) return `a placeholder is written {${colon}}, not :${colon}`;
  const text = (base + path).replace(/\/+$/, "") || "/";
  const pieces = text.split(/\{([^{}/]+)\}/);
  const literals = pieces.filter((_, index) => index % 2 === 0);
  const placeholders = pieces.filter((_, index) => index % 2 === 1);
  if (literals.some((literal) => /[{}]/.test(literal))) return "a placeholder is written {name}";
  if (literals.slice(1, -1).includes("")) return "two placeholders need something between them";
  if (/\/\.\.?(\/|$)/.test(text)) return "a path cannot have a step of . or .., which clients take out";
  if (text.includes("//")) return "a path cannot have an empty step (//)";
  return { text, literals, placeholders, shape: literals.join("{}") };
}

/** `GET /books/{id}`, in any letter case of the method. */
export function parseRequestLine(line: string, base: string): { method: Method; pattern: PathPattern } | string {
  const [, word = "", path] = /^\s*(\S*)(?:\s+(.*?))?\s*$/s.exec(line) ?? [];
  if (path === undefined || word.startsWith("/"))
    return `a route is written METHOD /path, such as "GET ${word.startsWith("/") ? word : "/books"}"`;
  const method = METHODS.find((each) => each === word.toUpperCase());
  if (!method) return `unknown method "${word}"${suggestion(word, METHODS)}`;
  const pattern = parsePattern(path, base);
  return typeof pattern === "string" ? pattern : { method, pattern };
}

/** A literal as it stands in a URL, whether or not the mapping has it escaped. */
export function encodeLiteral(literal: string): string {
  return encodeURI(literal).replace(/%25([0-9a-f]{2})/gi, (_, hex: string) => `%${hex.toUpperCase()}`);
}

export function fillPattern({ literals }: PathPattern, values: readonly string[]): string {
  return literals.map((literal, index) => encodeLiteral(literal) + encodeURIComponent(values[index] ?? "")).join("");
}

export function noSuchPlaceholder(name: string, { placeholders }: PathPattern): string {
  return `the path has no {${name}}${suggestion(name, placeholders)}`;
}
